"""Search many individuals in threads, and gather their outcomes and notes."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import TYPE_CHECKING, Any

from staymap._errors import StaymapError
from staymap._stays.obstacle import obstacle
from staymap._stays.outcome import Outcome, outcome_for
from staymap._stays.selection import Members, chosen_ids, listed, subjects
from staymap._stays.settings import Settings, settings_for
from staymap._stays.table import stays_table
from staymap._track import Track, as_group
from staymap._units import HOUR, option_duration, spell_count

if TYPE_CHECKING:
    import geopandas as gpd

Progress = Callable[[int, int], None]
"""Is told how many of how many individuals are done."""


def find_in(
    tracks: Mapping[str, Track],
    options: Mapping[str, Any],
    ids: str | Sequence[str] | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    explain: bool = True,
) -> tuple["gpd.GeoDataFrame", list[str]]:
    """Return the stays of tracks that are in memory, and those of the notes that deserve a warning."""
    chosen = {name: tracks[name] for name in chosen_ids(tracks, ids)}
    settings = settings_for(as_group(list(chosen.values())), **options)
    settings = settings._replace(ids=None if ids is None else list(chosen))
    groups = subjects(chosen, settings.together)
    outcomes = _in_threads(groups, settings, threads, progress)
    return concluded(
        outcomes, settings, (lambda index: obstacle(groups[index], settings)) if explain else None
    )


def concluded(
    outcomes: Sequence[Outcome], settings: Settings, obstacle_of: Callable[[int], str] | None
) -> tuple["gpd.GeoDataFrame", list[str]]:
    """Return the table of all outcomes with its notes, and those of the notes that deserve a warning."""
    cautions = [f"Skipped {each.name}: {each.problem}." for each in outcomes if each.problem]
    if len(cautions) > 10:
        cautions[8:] = [
            f"Skipped {len(cautions) - 8:,} more individuals with too few fixes or too short a track."
        ]
    if spikes := {each.name: each.spikes for each in outcomes if each.spikes}:
        counts = listed([f"{name}: {count:,}" for name, count in spikes.items()])
        total = spell_count(sum(spikes.values()), "spike")
        cautions.append(f"Dropped {total} faster than {settings.max_speed:.4g} m/s ({counts}).")
    if unseen := {each.name: each.usual_outage for each in outcomes if each.usual_outage}:
        step = option_duration(HOUR * math.ceil(1.1 * max(unseen.values()) / HOUR))
        cautions.append(
            f"Outages take over 95 % of the time of {listed(list(unseen))}, so dwell and rank say little. "
            f"If that is the tag's schedule, pass --max-step {step}."
        )
    notes = list(cautions)
    if without := [index for index, each in enumerate(outcomes) if not (each.rows or each.problem)]:
        notes.append(f"No stay for {listed([outcomes[index].name for index in without])}.")
        if obstacle_of and not any(each.rows for each in outcomes):
            notes += map(obstacle_of, sorted(without, key=lambda index: -outcomes[index].fixes)[:3])
    return stays_table(outcomes, settings, notes), cautions


def _in_threads(
    groups: list[Members], settings: Settings, threads: int | None, progress: Progress | None
) -> list[Outcome]:
    # Even a single individual goes to a thread, which leaves this one free to hear Ctrl-C.
    pool = ThreadPoolExecutor(_thread_count(threads))
    try:
        futures = [pool.submit(outcome_for, members, settings) for members in groups]
        for done, future in enumerate(as_completed(futures), start=1):
            future.result()
            if progress:
                progress(done, len(futures))
        return [future.result() for future in futures]
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _thread_count(threads: int | None) -> int:
    if threads is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not isinstance(threads, int) or threads < 1:
        raise StaymapError(f"threads must be a whole number of at least 1, not {threads!r}.")
    return threads
