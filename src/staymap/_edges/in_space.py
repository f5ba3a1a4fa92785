"""A timeline's edges as seen from any place, so that every square is measured where it lies.

Lon/lat fixes are held in earth-centered space. Seen from straight above a place, the chord between two of
them is the way over the ground, with no seam at the antimeridian and no trouble at a pole.
"""

from typing import NamedTuple

import numpy as np

from staymap._edges.timeline import Timeline
from staymap._foundations.arrays import Floats, Indices
from staymap._foundations.kernel import inner_loop, kernel, per_edge
from staymap._foundations.sorting import count_up_to
from staymap._geometry.boxes import Edge, may_meet_around
from staymap._tracks.projection import (
    RADIUS,
    Tangent,
    Vector,
    as_rows,
    fill_space,
    on_the_ground,
    seen_from,
    tangent_at,
)

BLOCK = 32

Place = tuple[float, float]
"""A position in the input's coordinates."""


class SpaceEdges(NamedTuple):
    """The edges of a `Timeline`, with its points in space."""

    start: Floats
    end: Floats
    ended: Floats
    """The latest end so far, which in a group need not be the edge's own."""
    head: Indices
    lag: Floats
    epoch: float
    duration: float
    space: Floats
    blocks: Floats
    """The middle and the half widths of a box around each `BLOCK` edges in a row."""
    is_lonlat: bool
    may_overlap: bool


def lifted(line: Timeline, is_lonlat: bool) -> SpaceEdges:
    """Lift a timeline into space."""
    space, is_group = np.empty((len(line.points), 3)), not line.is_unbroken and bool(line.member.any())
    blocks = _lift(as_rows(line.points).ravel(), is_lonlat, line.head, space.ravel())
    ended = np.maximum.accumulate(line.end) if is_group else line.end
    times = line.start, line.end, ended, line.head, line.lag, line.epoch, line.duration
    return SpaceEdges(*times, space, blocks, is_lonlat, is_group)


@kernel
def _lift(points: Floats, is_lonlat: bool, head: Indices, space: Floats) -> Floats:
    """Do what `fill_space` does, and return the `SpaceEdges.blocks`."""
    fill_space(points, is_lonlat, space)
    boxes = np.empty(((len(head) + BLOCK - 1) // BLOCK, 2, 3))
    for block in range(len(boxes)):
        for axis in range(3):
            low, high = np.inf, -np.inf
            for i in range(block * BLOCK, min((block + 1) * BLOCK, len(head))):
                a, b = space[3 * i + axis], space[3 * head[i] + axis]
                low, high = min(low, min(a, b)), max(high, max(a, b))
            boxes[block, 0, axis], boxes[block, 1, axis] = (low + high) / 2, (high - low) / 2
    return boxes


@inner_loop
def moved(x: float, y: float, east: float, north: float, is_lonlat: bool) -> Place:
    """Return the place a short way from another. Degrees are rounded to a centimetre, as files keep them."""
    if not is_lonlat:
        return x + east, y + north
    turn, lat = on_the_ground(tangent_at(0.0, y), east, north)
    lon = np.rint((x + turn) * 1e7)
    return (lon - 360e7 * np.rint(lon / 360e7)) / 1e7, np.rint(lat * 1e7) / 1e7


@inner_loop
def view_from(x: float, y: float, is_lonlat: bool) -> Tangent:
    """Return the north-facing plane at a place."""
    if is_lonlat:
        return tangent_at(x, y)
    return Tangent(Vector(x, y, 0.0), Vector(1.0, 0.0, 0.0), Vector(0.0, 1.0, 0.0))


@per_edge
def real_time(ground: SpaceEdges, i: int) -> float:
    """Return when the fix was taken that an edge begins with."""
    return ground.start[i] + ground.lag[i] + ground.epoch


@per_edge
def ends_of(ground: SpaceEdges, i: np.uint32) -> tuple[Vector, Vector]:
    """Return the tail and the head of an edge."""
    space, j = ground.space, np.uint32(ground.head[i])
    return Vector(space[i, 0], space[i, 1], space[i, 2]), Vector(space[j, 0], space[j, 1], space[j, 2])


@per_edge
def edge_seen(ground: SpaceEdges, i: np.uint32, view: Tangent) -> tuple[Edge, float]:
    """Return an edge on the plane of a view, and the squared distance of its nearer end."""
    tail, head = ends_of(ground, i)
    (x0, y0, tail2), (x1, y1, head2) = seen_from(view, tail), seen_from(view, head)
    return Edge(ground.start[i], ground.end[i], x0, y0, x1, y1), min(tail2, head2)


@inner_loop
def during(ground: SpaceEdges, begin: float, end: float) -> tuple[int, int]:
    """Return the edges ``first:stop`` that can overlap a period of the working clock."""
    first = count_up_to(ground.ended, np.nextafter(begin, -np.inf))
    return first, max(first, count_up_to(ground.start, end))


@kernel
def nearby(
    ground: SpaceEdges, x: float, y: float, reach: float, begin: float, end: float, room: np.ndarray
) -> np.ndarray:
    """Return the edges of a period that come within reach of a place, on the plane around it.

    They lie in ``room``, until it is used again. It needs a `NEARBY` for each edge of the period.
    """
    first, stop = during(ground, begin, end)
    return room[: fill_nearby(ground, x, y, reach, first, stop, room)]


@inner_loop
def fill_nearby(
    ground: SpaceEdges, x: float, y: float, reach: float, first: int, stop: int, found: np.ndarray
) -> int:
    """Put those of the edges ``first:stop`` that are `nearby` in ``found``, and return their number."""
    view, roomy, count = view_from(x, y, ground.is_lonlat), 1.0001 * reach, 0  # It allows for rounding.
    near_side = 2 * RADIUS * RADIUS if ground.is_lonlat else np.inf
    for block in range(first // BLOCK, (stop + BLOCK - 1) // BLOCK):
        if _is_in_sight(ground.blocks, block, view, reach):
            for i in range(max(first, block * BLOCK), min(stop, (block + 1) * BLOCK)):
                edge, distance2 = edge_seen(ground, np.uint32(i), view)
                if may_meet_around(edge, roomy, roomy) and distance2 <= near_side:
                    row, count = found[np.uint32(count)], count + 1
                    row.start, row.end, row.x0, row.y0, row.x1, row.y1 = edge
                    row.lag, row.fixes, row.edge = ground.lag[np.uint32(i)], 1, i
    return count


@per_edge
def _is_in_sight(boxes: Floats, block: int, view: Tangent, reach: float) -> bool:
    """Return whether a block's box, seen from above, may come within reach along both axes of a view."""
    east, north, _ = seen_from(view, Vector(boxes[block, 0, 0], boxes[block, 0, 1], boxes[block, 0, 2]))
    x, y, z, e, n = boxes[block, 1, 0], boxes[block, 1, 1], boxes[block, 1, 2], view.east, view.north
    return (abs(east) <= 1.01 * reach + x * abs(e.x) + y * abs(e.y)) & (
        abs(north) <= 1.01 * reach + x * abs(n.x) + y * abs(n.y) + z * abs(n.z)
    )
