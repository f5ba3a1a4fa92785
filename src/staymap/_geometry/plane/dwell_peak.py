"""Close in on the square with the most dwell in a long track, by sums that take no heed of absences."""

import heapq
from typing import NamedTuple

import numpy as np

from staymap._foundations.arrays import Floats
from staymap._geometry.boxes import Box
from staymap._geometry.edges import Edges
from staymap._geometry.plane.best_stay import NEARBY, narrowed
from staymap._geometry.plane.dwell_bound import QUARTERS, most_dwell_by_quarter

_FINEST = 1 / 128
"""A cell is split while it is wider than this share of the side."""

_MOST_SPLITS = 100
"""Where dwell is flat, more would gain nothing."""

_DOUBT = 1e-5
"""The dwell of a cell's middle square may be too high by this share."""


class Peak(NamedTuple):
    """A square has this dwell or more only if its corner lies from ``low`` to ``high``."""

    low: Floats
    high: Floats
    dwell: float


class _Cell(NamedTuple):
    """The squares whose centers are within ``half`` of ``x, y`` along each axis."""

    minus_ceiling: float  # The heap puts the least first.
    x: float
    y: float
    half: float
    edges: np.ndarray


def dwell_peak(edges: Edges, side: float) -> Peak | None:
    """Return a small box of corners, and a dwell that some square in it is likely to reach; or else None."""
    origin, near = edges.tail[len(edges.start) // 2], np.zeros(len(edges.start), NEARBY)
    near["start"], near["end"], furthest = edges.start, edges.end, 0.0
    for name, values in zip(("x0", "y0", "x1", "y1"), (*edges.tail.T, *edges.head.T), strict=True):
        near[name] = values = values - origin["xy".index(name[0])]
        furthest = max(furthest, -values.min(), values.max())
    waiting, dwell, reach = [_Cell(-np.inf, 0.0, 0.0, furthest + side, near)], 0.0, side / 2
    finest: list[_Cell] = []
    for _ in range(_MOST_SPLITS):
        if not waiting or -waiting[0].minus_ceiling < dwell:
            break
        _, x, y, half, near = heapq.heappop(waiting)
        inner, outer = (
            Box(x - by, y - by, x + by, y + by) for by in (reach - 1.01 * half, reach + 1.01 * half)
        )
        near = narrowed(near, inner, outer)
        quarters, half = most_dwell_by_quarter(near, x, y, half, side).tolist(), half / 2
        for (east, north), (anywhere, in_the_middle, outer_box) in zip(QUARTERS, quarters, strict=True):
            dwell = max(dwell, (1 - _DOUBT) * in_the_middle * (half < side))
            cell = _Cell(-min(anywhere, outer_box), x + east * half, y + north * half, half, near)
            if 2 * half <= _FINEST * side:
                finest.append(cell)
            else:
                heapq.heappush(waiting, cell)
    cells = waiting + finest
    dwell = min(dwell, max(-cell.minus_ceiling for cell in cells))
    left = np.array([(cell.x, cell.y, cell.half) for cell in cells if -cell.minus_ceiling >= dwell])
    corners, room = origin + left[:, :2] - reach, 1.01 * left[:, 2:]
    low, high = (corners - room).min(axis=0), (corners + room).max(axis=0)
    return Peak(low, high, dwell) if (high - low).max() < side / 2 else None
