"""What the track says about one stay: the values of its row."""

import math
from functools import cached_property
from itertools import compress

import numpy as np

from staymap._foundations.arrays import Flags, Floats
from staymap._foundations.units import DAY, HOUR
from staymap._parallel.job import Row
from staymap._stays import ranking
from staymap._stays.search import Search, Stay
from staymap._stays.shapes import square_and_map
from staymap._stays.tallies import Tally, tally
from staymap._tracks.options import Settings
from staymap._tracks.projection import GEOD, one_in_space
from staymap._tracks.selection import Members, extent
from staymap._tracks.tag_faults import Halt
from staymap._tracks.time_spans import Spans, observed, union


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
            self.accounted = union(*np.array([track.seconds[[0, -1]] for track in members.values()]).T)
        self.last_fix = extent(members)[1]

    def row(self, stay: Stay) -> Row:
        """Return all of a stay's row that does not depend on other stays."""
        settings, run = self.settings, stay.run
        start, end = run.arrival + self.line.epoch, run.departure + self.line.epoch
        if settings.is_dated:
            start, end = round(start, 6), round(end, 6)
        # First, as they need the most memory.
        shapes = square_and_map(self.members, stay.center, start, end, settings.gap, settings)
        halted = [self._halted(halt, stay) for halt in self.halts]
        stopped, has_sun = min(halted) < end, settings.is_lonlat and settings.is_dated
        (x, y), member, dwells = stay.center, self.line.member, np.array([-1.0] * len(halted))
        counted = Tally(
            *tally(
                self.ground,
                x,
                y,
                settings.side,
                run,
                self._weights,
                member,
                np.array(halted),
                has_sun,
                dwells,
            )
        )
        watched = self.observed.within(start, end)
        accounted = self.accounted.within(start, end) if self.accounted else watched
        ongoing = self.last_fix - end <= self.search.demands.limit  # On the real clock, which never pauses.
        row = {
            "center": stay.center,
            "start": start,
            "end": end,
            "days": (end - start) / DAY,
            "dwell_h": run.dwell / HOUR,
            "visits": counted.visits,
            "longest_absence_h": counted.longest_absence / HOUR,
            "score": counted.score,
            "share_inside": _share(run.dwell, accounted),
            "share_observed": _share(watched, end - start),
            "fixes_inside": int(run.fixes),
            "typical_absence_h": counted.typical_absence / HOUR,
            "furthest_trip_m": self._furthest(stay, counted.furthest_fix),
            "night_share": counted.night_share,
            "ongoing": bool(ongoing),
            "tag_stopped": stopped,
            **shapes,
        }
        if settings.cycle is not None:
            whole = not stopped and not ongoing and self._both_ends_seen(stay, dwells >= 0, start, end)
            full = (counted.lively_until if stopped else end) - start >= settings.cycle
            row["cycle"] = "full" if full else "ended early" if whole else "unknown"
        if settings.together:
            row["members"] = self._shares(dwells.clip(0))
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

    def _halted(self, halt: Halt | None, stay: Stay) -> float:
        """Return since when a tag has lain still at a stay's place; infinity if it has not."""
        if halt and math.dist(halt.place, one_in_space(*stay.center, self.settings.is_lonlat)) <= halt.radius:
            return halt.since
        return math.inf

    def _furthest(self, stay: Stay, fix: int) -> float:
        point = self.line.points[fix].tolist()
        return GEOD.inv(*stay.center, *point)[2] if self.settings.is_lonlat else math.dist(stay.center, point)

    @cached_property
    def _watches(self) -> list[Spans]:
        """For each member, the times at which it is in no outage."""
        return [observed({name: track}, self.settings.rule) for name, track in self.members.items()]

    def _both_ends_seen(self, stay: Stay, attends: Flags, start: float, end: float) -> bool:
        """Return whether each attendant's tag watched for most of a gap before the stay, and after it."""
        gap, line = self.settings.gap, self.line
        if stay.run.begin <= gap:
            return False
        moments = np.array([stay.run.begin - gap, stay.run.end + gap])
        before, after = moments + line.lag[line.start.searchsorted(moments, side="right") - 1] + line.epoch
        watches = compress(self._watches, attends)
        return all(2 * min(own.within(before, start), own.within(end, after)) >= gap for own in watches)

    def _shares(self, dwell: Floats) -> str:
        shares = dwell / (dwell.sum() or 1)
        return "; ".join(f"{name} {share:.0%}" for name, share in zip(self.members, shares, strict=True))


def _share(amount: float, whole: float) -> float:
    return min(amount / whole, 1.0) if whole > 0 else np.nan
