"""The options of a search for stays, checked once."""

import re
from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from staymap import _units
from staymap._defaults import GAP, MAX_OUTAGE, MIN_DURATION, SIDE
from staymap._errors import StaymapError
from staymap._outages import OutageRule, outage_rule
from staymap._track import Track, column_names, seconds_for
from staymap._units import Duration, Length, Moment, Seconds


class Season(NamedTuple):
    """The first and the last day, as month and day. The last may come before the first."""

    first: tuple[int, int]
    last: tuple[int, int]

    def __str__(self) -> str:
        return "{:02}-{:02}:{:02}-{:02}".format(*self.first, *self.last)


class Settings(NamedTuple):
    """Lengths in metres, durations in seconds, and the ends of the period on the tracks' clock."""

    side: float
    gap: float
    min_duration: float
    rule: OutageRule
    together: bool
    start: float | None
    end: float | None
    season: Season | None
    max_speed: float | None
    cycle: float | None
    is_dated: bool
    is_lonlat: bool
    ids: list[str] | None = None
    """The individuals, if they were chosen."""

    def recorded(self) -> dict[str, Any]:
        """Return the settings as plain values that `find_stays` takes again."""
        period = {"start": self.start, "end": self.end}
        if self.is_dated:
            period = {name: t and _units.datetimes([t])[0].isoformat() for name, t in period.items()}
        return {
            "side": self.side,
            "gap": Seconds(self.gap),
            "min_duration": Seconds(self.min_duration),
            **self.rule.keywords(),
            "together": self.together,
            "ids": self.ids,
            **period,
            "season": self.season and str(self.season),
            "max_speed": self.max_speed,
            "cycle": self.cycle and Seconds(self.cycle),
        }


def settings_for(
    tracks: Sequence[Track],
    side: Length = SIDE,
    gap: Duration = GAP,
    min_duration: Duration = MIN_DURATION,
    *,
    outages: str = "pause",
    max_step: Duration | None = None,
    max_outage: Duration = MAX_OUTAGE,
    together: bool = False,
    start: Moment | None = None,
    end: Moment | None = None,
    season: str | None = None,
    max_speed: float | str | None = None,
    cycle: Duration | None = None,
) -> Settings:
    """Check the options of `find_stays` for tracks like these."""
    like = tracks[0]
    if like.points.shape[1] != 2:
        raise StaymapError(
            f"Finding stays needs two coordinates, and these tracks have {', '.join(column_names(like))}. "
            "Name two with --x-column and --y-column, or use stay_map, which takes any number."
        )
    sample = tracks[:8]
    first, last = period_for(like, start, end)
    if season is not None and not like.is_dated:
        raise StaymapError("A season needs dated tracks, and these are timed in seconds. Use start and end.")
    return Settings(
        side=_units.length(side, "side"),
        gap=seconds_for(sample, gap, "gap"),
        min_duration=seconds_for(sample, min_duration, "min_duration"),
        rule=outage_rule(sample, outages, max_step, max_outage),
        together=bool(together),
        start=first,
        end=last,
        season=None if season is None else _season(season),
        max_speed=None if max_speed is None else _units.speed(max_speed, "max_speed"),
        cycle=None if cycle is None else seconds_for(sample, cycle, "cycle"),
        is_dated=like.is_dated,
        is_lonlat=like.is_lonlat,
    )


def period_for(like: Track, start: Moment | None, end: Moment | None) -> tuple[float | None, float | None]:
    """Check the ends of a period, and return them on a track's clock."""
    first, last = (
        None if value is None else _units.moment(value, name, dated=like.is_dated)
        for name, value in (("start", start), ("end", end))
    )
    if first is not None and last is not None and first >= last:
        raise StaymapError(f"The period ends ({end}) no later than it starts ({start}). Swap its two ends.")
    return first, last


def _season(text: str) -> Season:
    match = re.fullmatch(r"\s*(\d\d?)-(\d\d?)\s*:\s*(\d\d?)-(\d\d?)\s*", str(text))
    try:
        numbers = [int(number) for number in match.groups()] if match else []
        first, last = date(2000, *numbers[:2]), date(2000, *numbers[2:])
    except (TypeError, ValueError):
        raise StaymapError(
            f"season {text!r} is not two days of the year. Write month-day:month-day, like 04-01:08-15."
        ) from None
    return Season((first.month, first.day), (last.month, last.day))
