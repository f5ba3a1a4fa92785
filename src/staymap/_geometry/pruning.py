"""Settle a whole cell of corners at once, or say which few edges it still depends on."""

from typing import NamedTuple

import numpy as np

from staymap._arrays import Flags, Floats, Indices
from staymap._geometry.edges import Edges
from staymap._geometry.flat import Box, clip, edge_at, inner_box, is_empty, outer_box
from staymap._kernel import helper, kernel


class Period(NamedTuple):
    """A time in which some square of a cell may go unvisited for too long.

    ``Doubts.edges[first:stop]`` are the edges that can visit such a square during it.
    """

    begin: float
    end: float
    first: int
    stop: int


class Doubts(NamedTuple):
    """All that is left to check for a cell. With no periods, every corner in it is in the stay map."""

    periods: list[Period]
    edges: Indices


@helper
def all_doubts(edges: Edges) -> Doubts:
    """Return the doubts about a cell of which nothing is known."""
    listed = np.empty(len(edges.start), np.int32)
    for i in range(len(listed)):
        listed[i] = i
    return Doubts([Period(0.0, edges.duration, 0, len(listed))], listed)


@helper
def narrow(edges: Edges, doubts: Doubts, cell: Box, side: float, limit: float) -> tuple[bool, Doubts]:
    """Return whether any corner in a cell can pass, and if so the doubts left of those of a larger cell."""
    inner, outer = inner_box(cell, side), outer_box(cell, side)
    periods, kept, count = doubts.periods[:0], np.empty(len(doubts.edges), np.int32), 0
    for period in doubts.periods:
        listed, begin = doubts.edges[period.first : period.stop], period.begin
        while begin < period.end:
            # Every square of the cell holds the inner box, so none is left for longer than that is.
            begin, end, listed = _long_absence(edges, listed, inner, begin, period.end, limit)
            if begin >= end:
                break
            # Every square of the cell lies within the outer box, so none is visited more than that is.
            left, returned, _ = _long_absence(edges, listed, outer, begin, end, limit)
            if left < returned:
                return False, doubts
            first = count
            for i in listed:
                if edges.start[i] > end:
                    break
                enter, leave = clip(edge_at(edges, i), outer)
                if enter < end and leave > begin:
                    kept = kept if count < len(kept) else _doubled(kept)
                    kept[count] = i
                    count += 1
            periods.append(Period(begin, end, first, count))
            begin = end
    return True, Doubts(periods, kept[:count])


@helper
def _long_absence(
    edges: Edges, listed: Indices, box: Box, since: float, until: float, limit: float
) -> tuple[float, float, Indices]:
    """Return the first absence over the limit between two times, and the edges that outlast its start.

    With none, the absence is empty. One visit a gap proves that, so this leaps a gap ahead and looks back.
    """
    floor = top = 0
    while until - since > limit:
        while floor < len(listed) and edges.end[listed[floor]] <= since:
            floor += 1
        if is_empty(box):
            return since, until, listed[floor:]
        while top < len(listed) and edges.start[listed[top]] - since <= limit:
            top += 1
        for k in range(top - 1, floor - 1, -1):
            enter, leave = clip(edge_at(edges, listed[k]), box)
            if leave > since and enter - since <= limit:
                since = leave
                break
        else:
            for k in range(floor, len(listed)):
                if edges.start[listed[k]] >= until:
                    break
                enter, leave = clip(edge_at(edges, listed[k]), box)
                if leave > since:
                    until = min(until, enter)
            return since, until, listed[floor:]
    return until, until, listed


@helper
def _doubled(values: Indices) -> Indices:
    larger = np.empty(2 * len(values), np.int32)
    for i in range(len(values)):
        larger[i] = values[i]
    return larger


@kernel
def passing(edges: Edges, corners: Floats, side: float, limit: float) -> Flags:
    """Return for each corner whether its square has no absence over the limit.

    Corners that lie together are settled together, so this costs far less than a scan for each.
    """
    passes, order = np.empty(len(corners), np.bool_), np.empty(len(corners), np.int32)
    for i in range(len(order)):
        order[i] = i
    stack = [(order, all_doubts(edges))]
    while stack:
        members, doubts = stack.pop()
        cell = _around(corners, members)
        possible, doubts = narrow(edges, doubts, cell, side, limit)
        if possible and doubts.periods:
            split = _partition(corners, members, cell)
            stack.append((members[:split], doubts))
            stack.append((members[split:], doubts))
        else:
            for i in members:
                passes[i] = possible
    return passes


@helper
def _around(corners: Floats, members: Indices) -> Box:
    box = Box(np.inf, np.inf, -np.inf, -np.inf)
    for i in members:
        x, y = corners[i, 0], corners[i, 1]
        box = Box(min(box.west, x), min(box.south, y), max(box.east, x), max(box.north, y))
    return box


@helper
def _partition(corners: Floats, members: Indices, cell: Box) -> int:
    """Move the members in the lower half of the cell's longer axis to the front, and count them."""
    axis, low, high = 0, cell.west, cell.east
    if cell.north - cell.south > high - low:
        axis, low, high = 1, cell.south, cell.north
    split = 0
    for k in range(len(members)):
        value = corners[members[k], axis]
        if value - low < high - value:
            members[k], members[split] = members[split], members[k]
            split += 1
    return split
