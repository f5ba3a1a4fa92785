"""The plane graph of some strokes: a vertex where they cross, and two sides for each piece in between."""

import math

import numpy as np

from staymap._foundations.arrays import Floats
from staymap._foundations.kernel import helper, inner_loop
from staymap._foundations.sorting import order_by
from staymap._geometry.plane.candidates import Segment, point_on, segment_at
from staymap._geometry.plane.strokes import LOOSE

SIDE = np.dtype(
    [(name, np.float64) for name in ("x", "y", "length")]
    + [(name, np.int64) for name in ("stroke", "beside", "next", "ring", "is_drawn")]
)
"""A piece of a stroke, as it leaves the vertex at ``x, y`` with a face on its right.

Side ``k ^ 1`` is the same piece the other way. ``beside`` is the next side counterclockwise at the vertex.
The last three fields are for `tracing` to fill in.
"""

_CROSSING = np.dtype([("x", np.float64), ("y", np.float64), ("clarity", np.float64), ("same_as", np.int64)])


@helper
def sides_of(strokes: Floats, hair: float) -> np.ndarray:
    """Return the sides of the graph. There are none if a stroke has a loose end, or they cross too often."""
    crossings = np.empty(4 * len(strokes), _CROSSING)
    # Crossing k leaves a mark on each of its strokes, 2 k and the next.
    stroke, along = np.empty(2 * len(crossings)), np.empty(2 * len(crossings))
    marks = 2 * _cross(strokes, crossings, stroke, along)
    order = order_by(stroke[:marks], along[:marks])
    sides, vertex, angle = np.empty(2 * marks, SIDE), np.empty(2 * marks), np.empty(2 * marks)
    for rank in range(1, marks):
        one, other = order[rank - 1], order[rank]
        if stroke[one] == stroke[other] and along[other] - along[one] <= hair / 10:
            _unite(crossings, one // 2, other // 2)
    count = rank = 0
    for k in range(len(strokes)):
        own = segment_at(strokes, k)
        first, reached = rank, own.low
        while rank < marks and stroke[order[rank]] == k:
            here, before = _vertex(crossings, order[rank] // 2), _vertex(crossings, order[rank - 1] // 2)
            if rank == first and along[order[rank]] - reached > LOOSE * hair:
                return sides[:0]
            for start, way in ((before, 1.0), (here, -1.0)):
                side = sides[count]
                side.x, side.y, side.stroke = crossings[start].x, crossings[start].y, k
                side.length, side.is_drawn = along[order[rank]] - reached, True
                vertex[count], angle[count] = start, math.atan2(way * own.nx, -way * own.ny)
                count += rank > first and here != before
            reached, rank = along[order[rank]], rank + 1
        if own.high - reached > LOOSE * hair:
            return sides[:0]
    order, first = order_by(vertex[:count], angle[:count]), 0
    for rank in range(count):
        is_last = rank + 1 == count or vertex[order[rank + 1]] != vertex[order[rank]]
        sides[order[rank]].beside = order[first if is_last else rank + 1]
        first = rank + 1 if is_last else first
    return sides[:count]


@helper
def _cross(strokes: Floats, crossings: np.ndarray, stroke: Floats, along: Floats) -> int:
    """Fill in the crossings and their marks by a sweep from the west. Return their number; 0 if too many."""
    west, south, count = np.empty(len(strokes)), np.empty(len(strokes)), 0
    for k in range(len(strokes)):
        west[k], south[k], _, _ = _extent(segment_at(strokes, k))
    order = order_by(west, south)
    for rank, i in enumerate(order):
        _, _, east, north = _extent(segment_at(strokes, i))
        for j in order[rank + 1 :]:
            if west[j] > east:
                break
            if south[j] > north:
                continue
            # Measured on a stroke along an axis, the crossing lies exactly on it.
            first, second = (j, i) if _is_on_an_axis(segment_at(strokes, j)) else (i, j)
            own, other = segment_at(strokes, first), segment_at(strokes, second)
            cosine, sine = own.nx * other.nx + own.ny * other.ny, own.nx * other.ny - own.ny * other.nx
            here = (other.offset - own.offset * cosine) / sine
            there = here * cosine - own.offset * sine
            if own.low <= here <= own.high and other.low <= there <= other.high:
                if count == len(crossings):
                    return 0
                crossing = crossings[count]
                (crossing.x, crossing.y), crossing.same_as = point_on(own, here), count
                crossing.clarity = abs(sine) + _is_on_an_axis(own) + _is_on_an_axis(other)
                stroke[2 * count], along[2 * count] = first, here
                stroke[2 * count + 1], along[2 * count + 1] = second, there
                count += 1
    return count


@inner_loop
def _extent(stroke: Segment) -> tuple[float, float, float, float]:
    (x0, y0), (x1, y1) = point_on(stroke, stroke.low), point_on(stroke, stroke.high)
    return min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)


@inner_loop
def _is_on_an_axis(stroke: Segment) -> bool:
    return stroke.nx * stroke.ny == 0


@inner_loop
def _unite(crossings: np.ndarray, one: int, other: int) -> None:
    """Make two crossings one vertex, which lies at the clearest of them."""
    one, other = _vertex(crossings, one), _vertex(crossings, other)
    clearest = one if crossings[one].clarity >= crossings[other].clarity else other
    crossings[one].same_as = crossings[other].same_as = clearest


@inner_loop
def _vertex(crossings: np.ndarray, k: int) -> int:
    while crossings[k].same_as != k:
        k = crossings[k].same_as
    return k
