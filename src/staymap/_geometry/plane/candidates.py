"""The few lines on which a stay map's boundary can lie within one cell.

The longest absence jumps where a square stops meeting an edge: on the sides of that edge's hexagon.
Elsewhere it passes the gap only where one edge enters the square exactly a gap after another left it.
An extra line is harmless, a missing one is not.
"""

import math
from typing import NamedTuple

import numpy as np

from staymap._foundations.arrays import Floats
from staymap._foundations.kernel import inner_loop, per_edge
from staymap._foundations.rows import five_at
from staymap._geometry.boxes import Box, Edge, edge_at
from staymap._geometry.edges import Edges
from staymap._geometry.plane.pruning import Doubts, Pile, period_at


class Linear(NamedTuple):
    """The function ``a x + b y + c`` of a corner."""

    a: float
    b: float
    c: float


class Segment(NamedTuple):
    """The points ``offset * (nx, ny) + u * (-ny, nx)`` for ``low <= u <= high``; the normal has length 1."""

    nx: float
    ny: float
    offset: float
    low: float
    high: float


class Passage(NamedTuple):
    """An edge enters a square at the latest of three linear times, and leaves at the earliest of three."""

    enters: tuple[Linear, Linear, Linear]
    leaves: tuple[Linear, Linear, Linear]


class Leaf(NamedTuple):
    cell: Box
    side: float
    gap: float
    hair: float
    """Segments overshoot by this much, and lines much closer than it are one."""
    room: int
    """The most lines that are worth taking from a cell of this size."""


@per_edge
def segment_at(rows: Floats, k: int) -> Segment:
    return Segment(*five_at(rows, k))


@per_edge
def put_segment(rows: Floats, k: int, segment: Segment) -> None:
    rows[k, 0], rows[k, 1], rows[k, 2], rows[k, 3], rows[k, 4] = segment


@per_edge
def point_on(segment: Segment, along: float) -> tuple[float, float]:
    nx, ny, offset, _, _ = segment
    return offset * nx - along * ny, offset * ny + along * nx


@inner_loop
def collect(edges: Edges, pile: Pile, doubts: Doubts, leaf: Leaf, found: Floats) -> int:
    """Fill ``found`` with the leaf's segments, and return their number. Give up once it exceeds the room."""
    count = 0
    for number in range(doubts.first, doubts.stop):
        period = period_at(pile, number)
        listed = pile.edges[period.first : period.stop]
        # A period opens and closes with a visit to every square of the cell, or with an end of the track.
        opening = Edge(period.begin, period.begin, 0.0, 0.0, 0.0, 0.0)
        closing = Edge(period.end, period.end, 0.0, 0.0, 0.0, 0.0)
        floor = 0
        for k in range(len(listed) + 1):
            if k < len(listed):
                earlier = edge_at(edges, listed[k])
                count = _add_hexagon(earlier, leaf, found, count)
                if _are_a_gap_apart(earlier, closing, leaf.gap):
                    count = _add_returns(earlier, closing, leaf, found, count)
            else:
                earlier, floor = opening, 0
            while floor < len(listed) and edges.end[listed[floor]] - earlier.start < leaf.gap:
                floor += 1
            for j in listed[floor:]:
                if edges.start[j] - earlier.end > leaf.gap or count > leaf.room:
                    break
                if _are_a_gap_apart(earlier, edge_at(edges, j), leaf.gap):
                    count = _add_returns(earlier, edge_at(edges, j), leaf, found, count)
            if count > leaf.room:
                return count
    return count


@per_edge
def _are_a_gap_apart(earlier: Edge, later: Edge, gap: float) -> bool:
    return later.start - earlier.end <= gap <= later.end - earlier.start


@inner_loop
def _add_hexagon(edge: Edge, leaf: Leaf, found: Floats, count: int) -> int:
    """Add the sides of the region of corners whose square meets the edge."""
    side, dx, dy = leaf.side, edge.x1 - edge.x0, edge.y1 - edge.y0
    # The region is a box cut by two diagonals: the edge, as each of two corners of the square sees it.
    twist = side if dx * dy > 0 else 0.0
    bounds = (
        Linear(1.0, 0.0, side - min(edge.x0, edge.x1)),
        Linear(-1.0, 0.0, max(edge.x0, edge.x1)),
        Linear(0.0, 1.0, side - min(edge.y0, edge.y1)),
        Linear(0.0, -1.0, max(edge.y0, edge.y1)),
        _through(edge.x0 - side, edge.y0 - side + twist, abs(dy), abs(dx) * (-1 if twist else 1)),
        _through(edge.x0, edge.y0 - twist, -abs(dy), abs(dx) * (1 if twist else -1)),
    )
    sides = 4 if dx == 0 or dy == 0 else 6
    for k in range(sides):
        if _crosses(bounds[k], leaf):
            segment = _across(bounds[k], leaf)
            for other in range(sides):
                segment = _where(segment, bounds[other], leaf.hair)
            count = _add(segment, leaf, found, count)
    return count


@inner_loop
def _add_returns(earlier: Edge, later: Edge, leaf: Leaf, found: Floats, count: int) -> int:
    """Add the segments on which the later edge enters exactly a gap after the earlier one leaves."""
    before = _passage(earlier, 0.0, leaf.side)
    after = _passage(later, later.start - earlier.start - leaf.gap, leaf.side)
    for leave in before.leaves:
        for enter in after.enters:
            if _crosses(_minus(enter, leave), leaf):
                segment = _across(_minus(enter, leave), leaf)
                for k in range(3):
                    # These two times must be the ones that count, and both edges must meet the square.
                    segment = _where(segment, _minus(before.leaves[k], leave), leaf.hair)
                    segment = _where(segment, _minus(leave, before.enters[k]), leaf.hair)
                    segment = _where(segment, _minus(enter, after.enters[k]), leaf.hair)
                    segment = _where(segment, _minus(after.leaves[k], enter), leaf.hair)
                count = _add(segment, leaf, found, count)
    return count


@inner_loop
def _passage(edge: Edge, start: float, side: float) -> Passage:
    """Return the passage of an edge on a clock that shows ``start`` when the edge begins."""
    span = edge.end - edge.start
    enter_x = enter_y = begins = Linear(0.0, 0.0, start)
    leave_x = leave_y = ends = Linear(0.0, 0.0, start + span)
    if edge.x1 != edge.x0:
        pace = span / (edge.x1 - edge.x0)
        enter_x = Linear(pace, 0.0, start - pace * edge.x0 + min(0.0, pace * side))
        leave_x = Linear(pace, 0.0, start - pace * edge.x0 + max(0.0, pace * side))
    if edge.y1 != edge.y0:
        pace = span / (edge.y1 - edge.y0)
        enter_y = Linear(0.0, pace, start - pace * edge.y0 + min(0.0, pace * side))
        leave_y = Linear(0.0, pace, start - pace * edge.y0 + max(0.0, pace * side))
    return Passage((begins, enter_x, enter_y), (ends, leave_x, leave_y))


@inner_loop
def _through(x: float, y: float, a: float, b: float) -> Linear:
    return Linear(a, b, -a * x - b * y)


@inner_loop
def _minus(left: Linear, right: Linear) -> Linear:
    return Linear(left.a - right.a, left.b - right.b, left.c - right.c)


@per_edge
def _crosses(zero: Linear, leaf: Leaf) -> bool:
    """Return whether a function changes its sign within a hair of the cell."""
    cell = leaf.cell
    middle = zero.a * (cell.west + cell.east) / 2 + zero.b * (cell.south + cell.north) / 2 + zero.c
    half_x, half_y = (cell.east - cell.west) / 2 + leaf.hair, (cell.north - cell.south) / 2 + leaf.hair
    return abs(middle) < abs(zero.a) * half_x + abs(zero.b) * half_y


@inner_loop
def _across(zero: Linear, leaf: Leaf) -> Segment:
    """Return the part of the cell where a function that `_crosses` it is zero."""
    norm = math.hypot(zero.a, zero.b)
    if (zero.a if abs(zero.a) > 0.6 * norm else zero.b) < 0:  # One line, one spelling.
        norm = -norm
    return chord(Segment(zero.a / norm, zero.b / norm, -zero.c / norm, 0.0, 0.0), leaf)


@inner_loop
def chord(segment: Segment, leaf: Leaf) -> Segment:
    """Return all of a segment's line that lies in the cell."""
    cell, segment = leaf.cell, Segment(segment.nx, segment.ny, segment.offset, -np.inf, np.inf)
    segment = _where(segment, Linear(1.0, 0.0, -cell.west), leaf.hair)
    segment = _where(segment, Linear(-1.0, 0.0, cell.east), leaf.hair)
    segment = _where(segment, Linear(0.0, 1.0, -cell.south), leaf.hair)
    return _where(segment, Linear(0.0, -1.0, cell.north), leaf.hair)


@inner_loop
def _where(segment: Segment, bound: Linear, hair: float) -> Segment:
    """Return the part of a segment that is within a hair of where the bound is not negative."""
    nx, ny, offset, low, high = segment
    slack = hair * (abs(bound.a) + abs(bound.b))
    value, slope = offset * (bound.a * nx + bound.b * ny) + bound.c + slack, bound.b * nx - bound.a * ny
    if slope > 0:
        low = max(low, -value / slope)
    elif slope < 0:
        high = min(high, -value / slope)
    elif value < 0:
        low, high = np.inf, -np.inf
    return Segment(nx, ny, offset, low, high)


@inner_loop
def _add(segment: Segment, leaf: Leaf, found: Floats, count: int) -> int:
    """Add a segment to the first ``count`` found, or stretch one that lies on the same line to cover it."""
    if not segment.low <= segment.high:
        return count
    reach = abs(segment.low) + abs(segment.high) + abs(segment.offset)
    for k in range(count):
        nx, ny, offset, low, high = segment_at(found, k)
        turn = abs(nx - segment.nx) + abs(ny - segment.ny)
        if abs(offset - segment.offset) + turn * reach <= leaf.hair / 8:
            put_segment(found, k, Segment(nx, ny, offset, min(low, segment.low), max(high, segment.high)))
            return count
    put_segment(found, count, segment)
    return count + 1
