"""`find_stays`: where and when each individual stayed."""

import os
import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import TYPE_CHECKING, Any

from staymap._errors import StaymapError, StaymapWarning
from staymap._outages import MAX_OUTAGE, Outages
from staymap._read import load, warning_for
from staymap._stays.obstacle import obstacle
from staymap._stays.outcome import Outcome, outcome_for
from staymap._stays.selection import Members, chosen_ids, listed, subjects
from staymap._stays.settings import GAP, MIN_DURATION, SIDE, Settings, settings_for
from staymap._stays.table import stays_table
from staymap._track import Track, as_group
from staymap._units import Duration, Length, Moment, spell_count

if TYPE_CHECKING:
    import geopandas as gpd

Progress = Callable[[int, int], None]
"""Is told how many of how many individuals are done."""


def find_stays(
    source: Any,
    side: Length = SIDE,
    gap: Duration = GAP,
    min_duration: Duration = MIN_DURATION,
    *,
    outages: Outages = "pause",
    max_step: Duration | None = None,
    max_outage: Duration = MAX_OUTAGE,
    together: bool = False,
    ids: str | Sequence[str] | None = None,
    start: Moment | None = None,
    end: Moment | None = None,
    season: str | None = None,
    max_speed: float | str | None = None,
    cycle: Duration | None = None,
    threads: int | None = None,
) -> "gpd.GeoDataFrame":
    """Find each individual's stays: a square, and a maximal period with no absence from it over the gap.

    Parameters
    ----------
    source
        Anything that `read` takes or returns, a `Track`, or a Dask DataFrame.
    side, gap, min_duration
        The side of the square, the longest absence within a stay, and the shortest stay.
    outages, max_step, max_outage
        What time without fixes means; see `stay_map`. By default it is neither absence nor dwell.
    together
        Search the individuals as one group, which attends a square while any member is in it.
    ids, start, end, season
        Use only these individuals, the fixes between these times, and these days of each year, such as
        ``"04-01:08-15"``. Each year's season is searched by itself.
    max_speed
        Drop spikes that imply more than this, such as ``"30m/s"`` or ``"110km/h"``.
    cycle
        The length of a nesting cycle. Adds the column ``cycle``: "full", "ended early" or "unknown".
    threads
        How many individuals to search at once. The default is the number of cores.

    Returns
    -------
    One row a stay, ranked within each individual by how much it is like a nest. ``geometry`` is the center,
    ``square`` the square, and ``stay_map`` the centers of all squares that pass over the stay's period.
    ``attrs["parameters"]`` holds the settings; ``attrs["notes"]`` says what was left out, and which setting
    was in the way if nothing was found.

    Examples
    --------
    >>> from staymap import simulate
    >>> best = find_stays(simulate.season(lon=6.58, lat=53.0).track).iloc[0]
    >>> print(f"{best.lon:.4f} {best.lat:.4f}")
    6.5800 53.0000
    """
    options = {
        **{"side": side, "gap": gap, "min_duration": min_duration, "together": together, "cycle": cycle},
        **{"outages": outages, "max_step": max_step, "max_outage": max_outage, "max_speed": max_speed},
        **{"start": start, "end": end, "season": season},
    }
    if isinstance(source, getattr(sys.modules.get("dask.dataframe"), "DataFrame", ())):
        from staymap._cluster import find_in_frame

        stays, cautions, _ = find_in_frame(source, options, ids)
    else:
        tracks = load(source)
        stays, cautions = find_in(tracks, options, ids, threads)
        cautions.insert(0, "" if tracks is source else warning_for(tracks))
    for caution in filter(None, cautions):
        warnings.warn(caution, StaymapWarning, stacklevel=2)
    return stays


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
