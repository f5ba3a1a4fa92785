"""Choose the individuals, and the parts of their tracks, that a search looks at."""

import warnings
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from staymap._foundations.errors import StaymapError, StaymapWarning
from staymap._foundations.units import Moment, spell_moment
from staymap._tracks.options import Season, Settings, period_for
from staymap._tracks.track import Track, part

Members = dict[str, Track]
"""Tracks that are searched as one, by id. Mostly there is a single one."""


def is_member(name: str, group: str) -> bool:
    """Return whether an id is among those of a group's name, such as ``a+b``."""
    return f"+{name}+" in f"+{group}+"


def chosen_ids(known: Iterable[str], ids: str | Sequence[str] | None) -> list[str]:
    """Return the known ids that were asked for, or all of them."""
    known = list(known)
    if ids is None:
        return known
    wanted = {
        str(name) for name in (ids if isinstance(ids, Iterable) and not isinstance(ids, str) else [ids])
    }
    if not wanted or (wanted - set(known)):
        missing = ", ".join(map(repr, sorted(wanted - set(known)))) or "an empty list"
        raise StaymapError(f"No individual matches {missing}. Choose from {listed(known)}.")
    return [name for name in known if name in wanted]


def within_period(
    tracks: Mapping[str, Track],
    ids: Sequence[str] | None,
    start: Moment | None,
    end: Moment | None,
    *,
    interpolate: bool = False,
) -> dict[str, Track]:
    """Return the chosen tracks cut to a period: at its very ends, or else at the outermost fixes in it."""
    chosen = {name: tracks[name] for name in chosen_ids(tracks, ids)}
    like, parts = next(iter(chosen.values())), {}
    first, last = period_for(like, start, end)
    first, last = _or(first, -np.inf), _or(last, np.inf)
    for name, track in chosen.items():
        if track.seconds[0] <= last and track.seconds[-1] >= first:
            parts[name] = part(track, first, last) if interpolate else _fixes_within(track, first, last)
    kept = {name: piece for name, piece in parts.items() if piece}
    if not kept:
        ends = [spell_moment(time, dated=like.is_dated) for time in extent(chosen)]
        raise StaymapError(f"No fixes lie in that period. Choose one between {ends[0]} and {ends[1]}.")
    if left_out := [name for name in chosen if name not in kept]:
        warnings.warn(f"No fixes in that period for {listed(left_out)}.", StaymapWarning, stacklevel=2)
    return kept


def extent(members: Members) -> tuple[float, float]:
    """Return the time of the first fix and of the last."""
    return min(t.seconds[0] for t in members.values()), max(t.seconds[-1] for t in members.values())


def listed(names: Sequence[str]) -> str:
    """Join the first few of many names."""
    return ", ".join(names[:10]) + (f" and {len(names) - 10:,} more" if len(names) > 10 else "")


def subjects(tracks: Mapping[str, Track], together: bool) -> list[Members]:
    """Return each individual alone, or all as one group."""
    return [dict(tracks)] if together else [{name: track} for name, track in tracks.items()]


def name_of(members: Members) -> str:
    """Return the id of an individual, or of a group."""
    return "+".join(members)


def periods_of(members: Members, settings: Settings) -> list[Members]:
    """Return the members' fixes within the chosen period: once, or once for each season that has any."""
    first, last = extent(members)
    start, end = max(first, _or(settings.start, first)), min(last, _or(settings.end, last))
    windows = _seasons(settings.season, start, end) if settings.season else [(start, end)]
    parts = [
        {name: piece for name, track in members.items() if (piece := _fixes_within(track, *window))}
        for window in windows
    ]
    return [group for group in parts if group]


def _or(value: float | None, default: float) -> float:
    return default if value is None else value


def _fixes_within(track: Track, start: float, end: float) -> Track | None:
    if start <= track.seconds[0] and track.seconds[-1] <= end:
        return track
    first, stop = track.seconds.searchsorted(start), track.seconds.searchsorted(end, side="right")
    return part(track, track.seconds[first], track.seconds[stop - 1]) if first < stop else None


def _seasons(season: Season, start: float, end: float) -> list[tuple[float, float]]:
    first_year, last_year = (np.datetime64(int(t), "s").astype("datetime64[Y]") for t in (start, end))
    years = np.arange(first_year - 1, last_year + 1)
    opens = _midnights(years, *season.first)
    # In a common year, a season that ends on 29 February ends with the 28th.
    ending = years + (season.last < season.first)
    closes = np.minimum(
        _midnights(ending, season.last[0], season.last[1] + 1), _midnights(ending, season.last[0] + 1, 1)
    )
    return [(max(a, start), min(b - 1e-6, end)) for a, b in zip(opens, closes, strict=True)]


def _midnights(years: np.ndarray, month: int, day: int) -> np.ndarray:
    days = (years.astype("datetime64[M]") + (month - 1)).astype("datetime64[D]") + (day - 1)
    return days.astype("datetime64[s]").astype(float)
