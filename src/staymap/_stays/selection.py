"""Choose the individuals, and the parts of their tracks, that a search looks at."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from staymap._errors import StaymapError
from staymap._stays.settings import Season, Settings
from staymap._track import Track, part

Members = dict[str, Track]
"""Tracks that are searched as one, by id. Mostly there is a single one."""


def chosen_ids(known: Iterable[str], ids: str | Sequence[str] | None) -> list[str]:
    """Return the known ids that were asked for, or all of them."""
    known = list(known)
    if ids is None:
        return known
    wanted = {str(name) for name in ([ids] if isinstance(ids, str | int) else ids)}
    if not wanted or (wanted - set(known)):
        shown = ", ".join(map(repr, known[:12])) + (", ..." if len(known) > 12 else "")
        missing = ", ".join(map(repr, sorted(wanted - set(known)))) or "an empty list"
        raise StaymapError(f"No individual matches {missing}. Choose from {shown}.")
    return [name for name in known if name in wanted]


def subjects(tracks: Mapping[str, Track], together: bool) -> list[Members]:
    """Return each individual alone, or all as one group."""
    return [dict(tracks)] if together else [{name: track} for name, track in tracks.items()]


def name_of(members: Members) -> str:
    """Return the id of an individual, or of a group."""
    return "+".join(members)


def periods_of(members: Members, settings: Settings) -> list[Members]:
    """Return the members' fixes within the chosen period: once, or once for each season that has any."""
    start = max(min(track.seconds[0] for track in members.values()), _or(settings.start, -np.inf))
    end = min(max(track.seconds[-1] for track in members.values()), _or(settings.end, np.inf))
    windows = _seasons(settings.season, start, end) if settings.season else [(start, end)]
    parts = [
        {name: piece for name, track in members.items() if (piece := _fixes_within(track, *window))}
        for window in windows
    ]
    return [group for group in parts if group]


def _or(value: float | None, default: float) -> float:
    return default if value is None else value


def _fixes_within(track: Track, start: float, end: float) -> Track | None:
    first, stop = track.seconds.searchsorted(start), track.seconds.searchsorted(end, side="right")
    if stop - first == len(track):
        return track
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
