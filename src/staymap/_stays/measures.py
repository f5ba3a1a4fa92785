"""What the track says about one stay: the values of its row."""

import math
from functools import cached_property

import numpy as np

from staymap._edges.in_space import during
from staymap._foundations.arrays import Floats
from staymap._foundations.units import DAY, HOUR
from staymap._parallel.job import Row
from staymap._stays import ranking
from staymap._stays.proposals import Search, Stay
from staymap._stays.shapes import square_and_map
from staymap._stays.tallies import furthest_fix, night_share, visits_and_absences
from staymap._tracks.options import Settings
from staymap._tracks.projection import GEOD, Vector, one_in_space
from staymap._tracks.selection import Members, extent
from staymap._tracks.sun import daylight
from staymap._tracks.tag_faults import Halt
from staymap._tracks.time_spans import Spans, observed


class Evidence:
    """Describes the stays of one search."""

    def __init__(
        self, search: Search, members: Members, halts: dict[str, Halt | None], settings: Settings
    ) -> None:
        self.search, self.members, self.settings = search, members, settings
        self.line, self.ground, self.halts = search.line, search.ground, [halts[name] for name in members]
        self.observed = observed(members, settings.rule)
        self.accounted: Spans | None = None  # The time that counts, where it is more than that.
        if settings.rule.outages in ("interpolate", "present"):
            self.accounted = Spans(*np.array([track.seconds[[0, -1]] for track in members.values()]).T)
        self.last_fix = extent(members)[1]

    def row(self, stay: Stay) -> Row:
        """Return all of a stay's row that does not depend on other stays."""
        settings, run = self.settings, stay.run
        start, end = period = run.arrival + self.line.epoch, run.departure + self.line.epoch
        if settings.is_dated:
            start, end = round(start, 6), round(end, 6)
        # First, as they need the most memory.
        shapes = square_and_map(self.members, stay.center, start, end, settings.gap, settings)
        span, center = during(self.ground, run.begin, run.end), one_in_space(*stay.center, settings.is_lonlat)
        visits, longest, typical = visits_and_absences(stay.passages)
        has_sun = settings.is_lonlat and settings.is_dated
        sun = daylight(*stay.center, start, end) if has_sun else np.empty((2, 0))
        halted = self._halted(center)
        stopped = min(halted) < end
        lively, lively_until = self._lively(stay.passages, halted, start) if stopped else (stay.passages, end)
        watched = self.observed.within(start, end)
        accounted = self.accounted.within(start, end) if self.accounted else watched
        ongoing = self.last_fix - end <= self.search.demands.limit  # On the real clock, which never pauses.
        row = {
            "center": stay.center,
            "start": start,
            "end": end,
            "days": (end - start) / DAY,
            "dwell_h": run.dwell / HOUR,
            "visits": visits,
            "longest_absence_h": longest / HOUR,
            "score": ranking.score(self.ground, self._weights, lively, span.start, span.stop, sun),
            "share_inside": _share(run.dwell, accounted),
            "share_observed": _share(watched, end - start),
            "fixes_inside": stay.fixes,
            "typical_absence_h": typical / HOUR,
            "furthest_trip_m": self._furthest(stay, center, span, period),
            "night_share": night_share(self.ground, stay.passages, sun) if has_sun else np.nan,
            "ongoing": bool(ongoing),
            "tag_stopped": stopped,
            **shapes,
        }
        if settings.cycle is not None:
            whole = not stopped and not ongoing and self._both_ends_seen(stay, start, end)
            full = lively_until - start >= settings.cycle
            row["cycle"] = "full" if full else "ended early" if whole else "unknown"
        if settings.together:
            row["members"] = self._shares(stay)
        return row

    @cached_property
    def _weights(self) -> Floats:
        """How long each fix stands for."""
        line = self.line
        weights = ranking.time_stood_for(self.ground, line.member, len(self.members))
        if self.settings.rule.outages == "present":  # A fix before such an outage stands for all of it.
            waits = (line.end - line.start) * (line.head == np.arange(len(weights)))
            return np.maximum(weights, waits)
        return weights

    def _halted(self, center: Vector) -> list[float]:
        """Return for each member since when its tag has lain still at a place; infinity if it has not."""
        return [
            halt.since if halt and math.dist(halt.place, center) <= halt.radius else math.inf
            for halt in self.halts
        ]

    def _lively(self, passages: np.ndarray, halted: list[float], start: float) -> tuple[np.ndarray, float]:
        """Return the passages of the tags that do not lie still, and when the last of them ends."""
        leave = passages["leave"] + (self.line.lag[passages["edge"]] + self.line.epoch)
        kept = leave <= np.take(halted, self.line.member[passages["edge"]])
        return passages[kept], float(leave[kept].max(initial=start))

    def _furthest(self, stay: Stay, center: Vector, span: slice, period: tuple[float, float]) -> float:
        fix, apart = furthest_fix(self.ground, center, span.start, span.stop, *period)
        return (
            GEOD.inv(*stay.center, *self.line.points[fix].tolist())[2] if self.settings.is_lonlat else apart
        )

    @cached_property
    def _watches(self) -> list[Spans]:
        """For each member, the times at which it is in no outage."""
        return [observed({name: track}, self.settings.rule) for name, track in self.members.items()]

    def _both_ends_seen(self, stay: Stay, start: float, end: float) -> bool:
        """Return whether each attendant's tag watched for most of a gap before the stay, and after it."""
        gap, line = self.settings.gap, self.line
        if stay.run.begin <= gap:
            return False
        moments = np.array([stay.run.begin - gap, stay.run.end + gap])
        before, after = moments + line.lag[line.start.searchsorted(moments, side="right") - 1] + line.epoch
        watches = (self._watches[member] for member in np.unique(line.member[stay.passages["edge"]]))
        return all(2 * min(own.within(before, start), own.within(end, after)) >= gap for own in watches)

    def _shares(self, stay: Stay) -> str:
        member = self.line.member[stay.passages["edge"]]
        dwell = np.bincount(
            member, stay.passages["leave"] - stay.passages["enter"], minlength=len(self.members)
        )
        shares = dwell / (dwell.sum() or 1)
        return "; ".join(f"{name} {share:.0%}" for name, share in zip(self.members, shares, strict=True))


def _share(amount: float, whole: float) -> float:
    return min(amount / whole, 1.0) if whole > 0 else np.nan
