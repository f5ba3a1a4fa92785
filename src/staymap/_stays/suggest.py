"""Propose a side and a gap from what the tags deliver, and show how much the answer hangs on them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from staymap._arrays import Floats
from staymap._defaults import GAP, MAX_OUTAGE, MIN_DURATION, SIDE
from staymap._errors import StaymapError
from staymap._outages import Outages, outage_steps
from staymap._read import read
from staymap._stays.find import Progress, find_in
from staymap._stays.ground import in_space
from staymap._stays.selection import chosen_ids, periods_of
from staymap._stays.settings import Settings, settings_for
from staymap._track import Track, as_group, column_names
from staymap._units import DAY, Duration, Moment, Seconds, duration, length, spell_duration, spell_length

SCATTERS_A_SIDE = 4
"""A square this many standard deviations wide holds nine in ten of the fixes taken at its center."""

FIXES_A_GAP = 12
"""With fewer fixes in a gap, a parent that is there a fifth of the time often goes unseen."""

MOST_COMPARED = 20


@dataclass(frozen=True)
class Suggestion:
    """Settings for `find_stays`, in metres and seconds, with the reasons for them.

    ``grid`` has a row for each individual at half, once and twice the side and the gap: its best stay
    there, and in ``moved_m`` how far that lies from its best stay at the suggested settings.
    """

    side: float
    gap: float
    reasons: tuple[str, ...]
    grid: pd.DataFrame


def suggest(
    source: Any,
    *,
    min_duration: Duration = MIN_DURATION,
    outages: Outages = "pause",
    max_step: Duration | None = None,
    max_outage: Duration = MAX_OUTAGE,
    ids: str | Sequence[str] | None = None,
    start: Moment | None = None,
    end: Moment | None = None,
    season: str | None = None,
) -> Suggestion:
    """Propose a side and a gap for `find_stays`, whose options these are.

    The defaults stand unless the fixes are too scattered or too sparse for them. The result has ``side``,
    ``gap``, ``reasons`` and a ``grid`` of best stays for up to 20 individuals, those with the most fixes.
    """
    options = {
        "min_duration": min_duration,
        "outages": outages,
        "max_step": max_step,
        "max_outage": max_outage,
    }
    return suggestion_for(read(source), {**options, "start": start, "end": end, "season": season}, ids)


def suggestion_for(
    tracks: Mapping[str, Track],
    options: Mapping[str, Any],
    ids: str | Sequence[str] | None,
    progress: Progress | None = None,
) -> Suggestion:
    """`suggest` for tracks in memory."""
    chosen = {name: tracks[name] for name in chosen_ids(tracks, ids)}
    settings = settings_for(as_group(list(chosen.values())), **options)
    usable = [track for period in periods_of(chosen, settings) for track in period.values() if len(track) > 2]
    if not usable:
        raise StaymapError("No individual has three fixes to judge the tags by. Choose more fixes.")
    side, side_reason = _side(usable)
    gap, gap_reasons = _gap(usable, settings)
    compared = sorted(sorted(chosen, key=lambda name: -len(chosen[name]))[:MOST_COMPARED])
    grid = _grid({name: chosen[name] for name in compared}, options, side, gap, progress)
    return Suggestion(side, gap, (side_reason, *gap_reasons), grid)


def scatter(track: Track) -> float | None:
    """Estimate the position error along one axis from the steps at rest, or None if there are none.

    Those are the cluster of shortest steps. It grows from the shortest until it ends at twice its median,
    and counts only if its steps tend to turn back, as those of noise do.
    """
    moves = np.diff(in_space(track.points[:200_000], track.is_lonlat), axis=0)
    steps = np.linalg.norm(moves, axis=1)
    ordered = np.sort(steps[steps > 0])
    if not len(ordered):
        return 0.0
    count = len(ordered) // 20 + 1
    while (grown := int(ordered.searchsorted(2 * ordered[count // 2], side="right"))) > count:
        count = grown
    at_rest = steps <= ordered[count - 1]
    if (moves[1:] * moves[:-1])[at_rest[1:] & at_rest[:-1]].sum() >= 0:
        return None
    return float(ordered[count // 2] / _MEDIAN_STEP)


_MEDIAN_STEP = 1.58  # Between two fixes with unit Gaussian error, of the steps up to twice this.


def _side(tracks: list[Track]) -> tuple[float, str]:
    default, noises = length(SIDE, "side"), [noise for noise in map(scatter, tracks) if noise is not None]
    if not noises:
        return default, f"No rest shows how the fixes scatter, so the side stays {spell_length(default)}."
    noise = float(np.median(noises))
    seen = f"At rest the fixes scatter by about {spell_length(noise)}"
    if SCATTERS_A_SIDE * noise <= default:
        return default, f"{seen}. The default side of {spell_length(default)} holds them well."
    unit = 10 ** math.floor(math.log10(SCATTERS_A_SIDE * noise))
    side = float(math.ceil(SCATTERS_A_SIDE * noise / unit) * unit)
    return side, f"{seen}. A side of {spell_length(side)} holds nine in ten of those taken at one spot."


def _gap(tracks: list[Track], settings: Settings) -> tuple[float, list[str]]:
    interval, gap = float(np.median([track.fix_interval for track in tracks])), duration(GAP, "gap")
    seen = f"A fix comes every {spell_duration(interval)}"
    if FIXES_A_GAP * interval <= gap:
        reasons = [
            f"{seen}, often enough to see daily returns, so the default gap of {spell_duration(gap)} stands."
        ]
    else:
        gap = math.ceil(FIXES_A_GAP * interval / DAY) * DAY
        reasons = [f"{seen}. A gap of {spell_duration(gap)} holds {FIXES_A_GAP}, so few returns go unseen."]
    outages = np.concatenate([np.diff(track.seconds)[outage_steps(track, settings.rule)] for track in tracks])
    if not len(outages):
        return gap, [*reasons, "There are no outages, so the outage rule makes no difference."]
    usual = float(np.median(outages))
    share = outages.sum() / sum(np.ptp(track.seconds[[0, -1]]) for track in tracks)
    seen = f"Outages, typically of {spell_duration(usual)}, take {share:.0%} of the time"
    if settings.rule.outages == "absent":
        gap += math.ceil(usual / (DAY / 4)) * DAY / 4
        return gap, [*reasons, f"{seen}. They count as absence, so the gap grows to {spell_duration(gap)}."]
    advice = {
        "pause": "They are paused and need no longer gap. For a tag that goes silent at the nest itself, "
        "as in a burrow, try --outages present.",
        "interpolate": "They count as straight moves, which can invent visits; --outages pause is safer.",
        "present": "They count as time at the last fix, which favours wherever the tag falls asleep.",
    }
    return gap, [*reasons, f"{seen}. {advice[settings.rule.outages]}"]


def _grid(
    tracks: dict[str, Track], options: Mapping[str, Any], side: float, gap: float, progress: Progress | None
) -> pd.DataFrame:
    like = next(iter(tracks.values()))
    place, trials, bests = (
        column_names(like),
        [(a * side, b * gap) for a in (0.5, 1, 2) for b in (0.5, 1, 2)],
        [],
    )
    for done, (one_side, one_gap) in enumerate(trials, start=1):
        stays, _ = find_in(tracks, {**options, "side": one_side, "gap": Seconds(one_gap)}, explain=False)
        best = pd.DataFrame(stays.loc[stays["rank"] == 1, ["id", *place, "start", "end", "days", "dwell_h"]])
        asked = pd.DataFrame({"id": list(tracks), "side_m": one_side, "gap_h": one_gap / 3600})
        bests.append(asked.merge(best.astype({"id": asked["id"].dtype}), how="left"))
        if progress:
            progress(done, len(trials))

    def space(best: pd.DataFrame) -> Floats:
        return in_space(best[place].to_numpy(), like.is_lonlat)

    middle = space(bests[trials.index((side, gap))])
    for best in bests:
        best["moved_m"] = np.linalg.norm(space(best) - middle, axis=1)
    return pd.concat(bests).sort_values("id", kind="stable", ignore_index=True)
