"""A track or a group, laid out so that many places can each be asked about quickly."""

import math
from collections.abc import Sequence

import numpy as np

from staymap._edges.in_space import BLOCK, lifted
from staymap._edges.presence import Presence, presence
from staymap._edges.timeline import timeline
from staymap._foundations.arrays import Floats, Indices
from staymap._foundations.kernel import kernel, per_edge
from staymap._geometry.edges import Edges
from staymap._tracks.outages import OutageRule
from staymap._tracks.projection import RADIUS, in_space
from staymap._tracks.track import Track
from staymap._visits.site_shapes import Place


class EdgeIndex:
    """The edges of a group in space, with a box around each block of them.

    Longitude and latitude become earth-centered metres, where nearness has no seams. Only the edges
    that pass near a place are then put on its plane, so one on the far side of the earth cannot cross it.
    """

    def __init__(self, group: Sequence[Track], rule: OutageRule) -> None:
        self.line = line = timeline(group, rule)
        self.lonlat, self.dated = group[0].is_lonlat, group[0].is_dated
        self.start, self.end = line.epoch, float(max(track.seconds[-1] for track in group))
        self.fix_times = line.start + line.lag + line.epoch
        if self.dated:
            self.fix_times = self.fix_times.round(6)
        # The working clock stops and starts only at fixes.
        self._real = np.concatenate([[self.start], self.fix_times, [self.end]])
        self._working = np.concatenate([[0.0], line.start, [line.duration]])
        self._ground = lifted(line, self.lonlat)
        # A geodesic rises above its chord by less than the square of the chord over four radii.
        self._bulge = 1 / (4 * RADIUS) if self.lonlat else 0.0

    def working(self, real: Floats) -> Floats:
        """Return real times on the working clock. Those beyond the route move to its ends."""
        return np.interp(real, self._real, self._working)

    def presence(self, place: Place, start: float, end: float) -> Presence:
        """Return the visits to a place, cut to a period in real seconds."""
        line, since = self.line, self.working(np.array(start - 2 * self._slack)) - self._slack
        near = self._near(
            place,
            int(self._ground.ended.searchsorted(since)),
            self.fixes_between(start, end + self._slack).stop,
        )
        tail, head = np.split(
            np.array(place.flatten(line.points.take(np.append(near, line.head[near]), axis=0))), 2
        )
        edge, enter, leave = place.times_inside(
            Edges(line.start[near], line.end[near], tail, head, line.duration)
        )
        edge = near[edge]
        _cut(enter, leave, line.lag[edge], float(start - line.epoch), float(end - line.epoch), self._slack)
        return presence(line, edge, enter, leave)

    def absences(self, visits: Presence, start: float, end: float) -> Floats:
        """Return the absence before each visit in a period, and the one after the last."""
        low, high = self.working(np.array([start, end]))
        lengths = np.append(visits.arrive, high) - np.append(low, visits.depart)
        lengths[[0, -1]] *= lengths[[0, -1]] > self._slack
        return lengths.clip(0)

    def fixes_between(self, start: float, end: float) -> slice:
        """Return the fixes of a period, as positions in the timeline."""
        first = np.searchsorted(self.fix_times, start - self._slack)
        return slice(int(first), int(np.searchsorted(self.fix_times, end + self._slack, side="right")))

    def fixes_inside(self, place: Place, fixes: slice) -> Indices:
        """Return those of some fixes that lie in a place."""
        near = self._near(place, fixes.start, fixes.stop)
        points, never = np.array(place.flatten(self.line.points[near])), np.zeros(len(near))
        return near[place.times_inside(Edges(never, never, points, points, 0.0))[0]]

    @property
    def _slack(self) -> float:
        """How far the ends of a period may have been rounded: some files keep times to the millisecond."""
        return 1e-3 if self.dated else 1e-12 * max(abs(self.start), abs(self.end))

    def _near(self, place: Place, first: int, stop: int) -> Indices:
        center = in_space(place.center, self.lonlat)[0]
        space, head, boxes = self._ground.space, self._ground.head, self._ground.blocks
        return _edges_near(
            space, head, self._bulge, boxes, center, 1.01 * place.reach, first, max(first, stop)
        )


@kernel
def _cut(enter: Floats, leave: Floats, lag: Floats, start: float, end: float, slack: float) -> None:
    """Cut times inside a place to a period. Those beyond it become misses."""
    for k in range(len(lag)):
        low, high = start - lag[k], end - lag[k]
        if leave[k] < low - slack or enter[k] > high + slack:
            enter[k], leave[k] = np.inf, -np.inf
        else:
            enter[k] = min(low, leave[k]) if enter[k] < low - slack else enter[k]
            leave[k] = max(high, enter[k]) if leave[k] > high + slack else leave[k]


@kernel
def _edges_near(
    points: Floats,
    head: Indices,
    bulge: float,
    boxes: Floats,
    center: Floats,
    reach: float,
    first: int,
    stop: int,
) -> Indices:
    """Return those of the edges ``first:stop`` that may come within reach of a center."""
    found, count = np.empty(stop - first, np.int64), 0
    for block in range(first // BLOCK, (stop + BLOCK - 1) // BLOCK):
        apart = diagonal2 = 0.0
        for axis in range(3):
            middle, half = boxes[block, 0, axis], boxes[block, 1, axis]
            apart, diagonal2 = max(apart, abs(middle - center[axis]) - half), diagonal2 + 4 * half * half
        if apart <= reach + bulge * diagonal2:
            for i in range(max(first, block * BLOCK), min(stop, (block + 1) * BLOCK)):
                if _passes_near(points, i, head[i], bulge, center, reach):
                    found[count] = i
                    count += 1
    return found[:count]


@per_edge
def _passes_near(points: Floats, tail: int, head: int, bulge: float, center: Floats, reach: float) -> bool:
    x, y, z = center[0] - points[tail, 0], center[1] - points[tail, 1], center[2] - points[tail, 2]
    dx, dy, dz = (
        points[head, 0] - points[tail, 0],
        points[head, 1] - points[tail, 1],
        points[head, 2] - points[tail, 2],
    )
    length2 = dx * dx + dy * dy + dz * dz
    share = min(max((x * dx + y * dy + z * dz) / length2, 0.0), 1.0) if length2 > 0 else 0.0
    x, y, z = x - share * dx, y - share * dy, z - share * dz
    return math.sqrt(x * x + y * y + z * z) <= reach + bulge * length2
