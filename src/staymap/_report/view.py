"""One square and one period, with all that pictures show of them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from staymap._edges.lonlat_shapes import to_degrees
from staymap._edges.on_plane import PlaneEdges, on_plane
from staymap._edges.presence import presence_in_square, times_in_square
from staymap._foundations.arrays import Flags, Floats
from staymap._foundations.units import DAY, HOUR, MINUTE, spell_moment
from staymap._geometry.edges import allowed
from staymap._tracks.outages import OutageRule
from staymap._tracks.projection import Plane
from staymap._tracks.selection import Members, extent
from staymap._tracks.sun import daylight
from staymap._tracks.time_spans import observed, union
from staymap._tracks.track import Track, part

SEASON = 60 * DAY
"""An attempt is shown with so much on either side."""


class Absences(NamedTuple):
    """When each absence begins and ends in real time, and how long it counts for under the outage rule."""

    begin: Floats
    end: Floats
    length: Floats


class Attendance(NamedTuple):
    """Shares of each hour of the day (rows) on each day (columns). The rest of an hour has no data."""

    inside: Floats
    away: Floats
    start: float
    end: float

    def tints(self) -> tuple[Floats, Floats]:
        """Return how much of the colours of inside and away each cell takes.

        Inside takes the root of its share, or else a feeding visit of a minute or two would not show.
        """
        strength = np.sqrt(self.inside)
        return strength, self.away / (1 + strength)  # The rest is shared as before: 1 - s² = (1 - s)(1 + s).


@dataclass(frozen=True, eq=False)
class View:
    """A stay, an attempt, or the best square of a stay map. Positions are in the input's coordinates."""

    name: str
    rank: int | None
    members: Members
    rule: OutageRule
    side: float
    gap: float
    center: Floats
    start: float
    end: float
    region: Any
    """The stay map as centers: a shape, or rows of intervals in one dimension. None is everywhere."""
    is_attempt: bool = False

    @property
    def noun(self) -> str:
        """What the period is called."""
        return "attempt" if self.is_attempt else "stay"

    @property
    def like(self) -> Track:
        """A member, to ask about the coordinates and the clock."""
        return next(iter(self.members.values()))

    @property
    def is_line(self) -> bool:
        """Whether the tracks have one dimension."""
        return len(self.center) == 1

    @property
    def short_name(self) -> str:
        """As much of the name as fits a heading."""
        return self.name if len(self.name) <= 40 else f"{self.name[:39]}…"

    @property
    def title(self) -> str:
        """Whose square this is, in a few words."""
        word = "rank" if self.is_attempt else "stay"  # "Attempt 1" would be read as the first clutch.
        return f"{self.short_name}, {word} {self.rank}" if self.rank else self.short_name

    @property
    def period(self) -> str:
        """The period in words."""
        start, end = (spell_moment(time, dated=self.like.is_dated) for time in (self.start, self.end))
        return f"{start} to {end}{' UTC' * self.like.is_dated}"

    @property
    def position(self) -> str:
        """The center, as map applications take it: latitude first."""
        if self.like.is_lonlat:
            return f"{self.center[1]:.6f}, {self.center[0]:.6f}"
        digits = max(0, 3 - int(np.floor(np.log10(self.side))))
        return ", ".join(f"{round(value, digits) + 0:.{digits}f}" for value in self.center)

    @cached_property
    def plane(self) -> Plane | None:
        """The plane around the center of a lon/lat square."""
        return Plane(*self.center) if self.like.is_lonlat else None

    @property
    def middle(self) -> Floats:
        """The center in metres: on that plane, or in planar coordinates."""
        return np.zeros(2) if self.plane else self.center

    @property
    def is_empty(self) -> bool:
        """Whether no square passes the gap over the period."""
        return self.region is not None and (not len(self.region) if self.is_line else self.region.is_empty)

    @property
    def square(self) -> shapely.Geometry:
        """The square, in two dimensions."""
        low = self.middle - self.side / 2
        box = shapely.box(*low, *(low + self.side))
        return to_degrees(box, self.plane) if self.plane else box

    @cached_property
    def window(self) -> tuple[float, float]:
        """The period, and enough on either side to show how it began and ended: of a nest, the season."""
        first, last = extent(self.members)
        margin = SEASON if self.is_attempt else max((self.end - self.start) / 6, 3 * self.gap)
        start, end = max(self.start - margin, first), min(self.end + margin, last)
        if self.is_attempt:  # A tag that was off over the winter would leave half of the season blank.
            seconds = self.like.seconds
            start = min(seconds[seconds.searchsorted(start)], self.start)
            end = max(seconds[seconds.searchsorted(end, side="right") - 1], self.end)
        return start, end

    @property
    def frame(self) -> tuple[float, float]:
        """The window, made wider if it is a single moment."""
        start, end = self.window
        return (start, end) if start < end else (start - self.gap / 2, end + self.gap / 2)

    @cached_property
    def reach(self) -> float:
        """How far from the center a close-up shows: the whole stay map, or for a stay at most three sides.

        The map of a stay may run for kilometres along a flight path, which would leave the square a speck.
        """
        if self.region is None:
            return self.side
        points = self.region.reshape(-1, 1) if self.is_line else shapely.get_coordinates(self.region)
        reach = max(self.side, 1.15 * np.abs(self.local(points)).max(initial=0))
        return min(reach, 3 * self.side) if self.rank else reach

    @property
    def zone(self) -> int:
        """The whole hours by which the sun's time at the square is ahead of UTC."""
        return round(self.center[0] / 15) if self.plane and self.like.is_dated else 0

    @property
    def hour_label(self) -> str:
        """What the hours of `attendance` are."""
        zone = f"UTC{self.zone:+}" if self.zone else "UTC"
        return f"Hour of day ({zone if self.like.is_dated else 'h'})"

    @property
    def has_days(self) -> bool:
        """Whether there is enough time for a chart of days by hours."""
        return bool(self.window[1] - self.window[0] >= 2 * DAY)

    def local(self, points: Floats) -> Floats:
        """Return positions as metres east and north of the center."""
        return self.plane.to_metres(points) if self.plane else points - self.center

    def during(self, seconds: Floats) -> Flags:
        """Return which times lie in the period."""
        return (seconds >= self.start - self._hair) & (seconds <= self.end + self._hair)

    def parts(self, start: float, end: float) -> list[Track]:
        """Return what the members' tracks have of a time, its very ends included."""
        start, end = start - self._hair, end + self._hair
        tracks = self.members.values()
        return [
            part(each, start, end) for each in tracks if each.seconds[0] <= end and each.seconds[-1] >= start
        ]

    def on_plane(self, start: float, end: float) -> PlaneEdges:
        """Lay out a time, on the square's plane if it has one."""
        return on_plane(self.parts(start, end), self.rule, self.plane)

    def outages(self) -> tuple[Floats, Floats]:
        """Return the beginnings and ends of the times at which no member is observed."""
        seen = observed(self.members, self.rule)
        return seen.ends[:-1], seen.begins[1:]

    def absences(self) -> Absences:
        """Return the absences in the window. One that the window cuts short is kept if it is over the gap."""
        laid_out = self.on_plane(*self.window)
        line, visits = laid_out.timeline, presence_in_square(laid_out, self.middle, self.side)
        length = np.append(visits.arrive, line.duration) - np.append(0, visits.depart)
        whole = np.ones(len(length), bool)
        for index, time, limit in zip((0, -1), self.window, extent(self.members), strict=True):
            whole[index] &= time == limit
        keep = (length > 0) & (whole | (length > allowed(self.gap)))
        begin, end = np.append(self.window[0], visits.departure), np.append(visits.arrival, self.window[1])
        return Absences(begin[keep], end[keep], length[keep])

    def tallest(self, absences: Absences) -> float:
        """Return how far up a chart of absences must go, to hold the gap and all of those in the period."""
        within = self.during((absences.begin + absences.end) / 2)
        return 1.25 * max(self.gap, absences.length[within].max(initial=0))

    def attendance(self, most_columns: int = 1500) -> Attendance:
        """Return the window by day and hour. If there are too many days, a column is the mean of several."""
        first, last = ((time + self.zone * HOUR) // DAY for time in self.window)
        days = -int(-(last - first + 1) // most_columns)
        columns = -int(-(last - first + 1) // days)
        marks = first * DAY + (np.arange(columns * days * 24 + 1) - self.zone) * HOUR
        laid_out = self.on_plane(marks[0], marks[-1])
        line = laid_out.timeline
        edge, enter, leave = times_in_square(laid_out, self.middle, self.side)
        lag = line.lag + line.epoch
        inside, counted = (
            np.diff(spans.until(marks)).reshape(columns, days, 24).mean(axis=1).T / HOUR
            for spans in (
                union(enter + lag[edge], leave + lag[edge]),
                union(line.start + lag, line.end + lag),
            )
        )
        return Attendance(inside.clip(0, 1), (counted - inside).clip(0, 1), marks[0], marks[-1])

    def sun(self) -> tuple[Floats, Floats, Floats]:
        """Return some noons in the window, and the hours of sunrise and sunset; NaN where there are none."""
        if not (self.plane and self.like.is_dated):
            return np.empty(0), np.empty(0), np.empty(0)
        rise, fall = (t[:: len(t) // 200 + 1] for t in daylight(self.plane.lon, self.plane.lat, *self.window))
        noon = (rise + fall) / 2
        midnight = (noon + self.zone * HOUR) // DAY * DAY - self.zone * HOUR
        midnight[(fall - rise < 1) | (fall - rise > DAY - 1)] = np.nan
        return noon, (rise - midnight) / HOUR, (fall - midnight) / HOUR

    @property
    def _hair(self) -> float:
        # A table's times are rounded, and a stay may begin or end on a lone fix.
        return 1e-5 if self.like.is_dated else 1e-9 * self.gap


def time_unit(seconds: float) -> tuple[str, float]:
    """Return the name and size of the unit for an axis that is this long."""
    units = (("d", DAY), ("h", HOUR), ("min", MINUTE))
    return next(((name, size) for name, size in units if seconds >= 4 * size), ("s", 1.0))
