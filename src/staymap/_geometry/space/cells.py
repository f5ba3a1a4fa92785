"""Cells of corners in any dimension, and the little of a track that each still depends on.

All squares of a cell lie within an outer box and hold an inner box. So each is left for at least as long
as the outer box is, and only while the inner box is.
"""

from typing import NamedTuple

import numpy as np

from staymap._foundations.arrays import Floats, Indices
from staymap._foundations.kernel import helper, kernel
from staymap._geometry.absence import Among, absences, everything, left_between, measure, passages, times_of
from staymap._geometry.edges import Edges, within


class Cell(NamedTuple):
    """The corners from ``low`` to ``high``."""

    low: Floats
    high: Floats
    listed: Indices
    """The edges that can visit a square of the cell during one of the periods."""
    periods: Floats
    """The absences from the inner box that are long enough to matter."""
    floor: float
    """No square of the cell has a shorter longest absence."""
    least_away: float
    """No square of the cell is left for less time in all."""
    axis: int
    """The widest axis along which it matters where in the cell a corner lies."""
    width: float
    """The cell's width along that axis; 0 if there is nothing left to split."""

    @property
    def center(self) -> Floats:
        return (self.low + self.high) / 2


def root(edges: Edges, side: float, over: float, among: Among | None = None) -> Cell:
    """Return the cell of all squares that can meet an edge. Absences up to ``over`` do not matter."""
    listed, periods = among or everything(edges)
    low, high = np.empty((2, edges.tail.shape[1]))
    _fill_extent(edges, listed, low, high)
    return _cell(edges, listed, periods, low - side, high, side, 0.0, over, np.inf)


def cell_between(edges: Edges, side: float, low: Floats, high: Floats) -> Cell:
    """Return the cell of the corners from ``low`` to ``high``."""
    return _cell(edges, *everything(edges), low, high, side, 0.0, 0.0, np.inf)


@kernel
def _fill_extent(edges: Edges, listed: Indices, low: Floats, high: Floats) -> None:
    for axis in range(len(low)):
        least, most = (np.inf, -np.inf) if len(listed) else (0.0, 0.0)
        for i in listed:
            least = min(least, min(edges.tail[i, axis], edges.head[i, axis]))
            most = max(most, max(edges.tail[i, axis], edges.head[i, axis]))
        low[axis], high[axis] = least, most


def halves(edges: Edges, cell: Cell, side: float, over: float, limit: float) -> list[Cell]:
    """Split a cell. A half whose floor exceeds ``limit`` is ruled out: it has no edges, periods or width."""
    below, above = cell.high.copy(), cell.low.copy()
    below[cell.axis] = above[cell.axis] = (cell.low[cell.axis] + cell.high[cell.axis]) / 2
    return [
        _cell(edges, cell.listed, cell.periods, low, high, side, cell.floor, over, limit)
        for low, high in ((cell.low, below), (above, cell.high))
    ]


def _cell(edges: Edges, listed: Indices, periods: Floats, low: Floats, high: Floats, *terms: float) -> Cell:
    # The kernel fills these in. Were it to return arrays, Numba would turn Ctrl-C into a SystemError.
    kept, left = np.empty_like(listed), np.empty((len(periods) + len(listed), 2))
    count, open_periods, *bounds = _narrow(edges, listed, periods, kept, left, low, high, *terms)
    return Cell._make([low, high, kept[:count].copy(), left[:open_periods].copy(), *bounds])


@kernel
def _narrow(
    edges: Edges,
    listed: Indices,
    periods: Floats,
    kept: Indices,
    left: Floats,
    low: Floats,
    high: Floats,
    side: float,
    floor: float,
    over: float,
    limit: float,
) -> tuple[int, int, float, float, int, float]:
    outer_high, inner_high = shifted(high, side), shifted(low, side)
    inside = passages(edges, listed, low, outer_high)
    longest, least_away = measure(left_between(edges, inside, periods, 0.0))
    floor = max(floor, longest)
    if floor > limit:
        return 0, 0, floor, least_away, 0, 0.0
    periods = absences(edges, listed, periods, high, inner_high, over)
    for k in range(len(periods)):
        left[k, 0], left[k, 1] = periods[k, 0], periods[k, 1]
    count, period, unsettled = 0, 0, len(low)
    matters = np.zeros(len(low), np.bool_)
    for each in inside:
        i, (enter, leave) = each.edge, times_of(edges, each)
        while period < len(periods) and periods[period, 1] <= edges.start[i]:
            period += 1
        met = period
        while met < len(periods) and periods[met, 1] <= enter:
            met += 1
        if met == len(periods) or periods[met, 0] >= leave:
            continue
        kept[count] = i
        count += 1
        for axis in range(len(low) if unsettled else 0):
            if not matters[axis]:
                first, last = within(edges.tail[i, axis], edges.head[i, axis], high[axis], inner_high[axis])
                matters[axis] = high[axis] > inner_high[axis] or first > each.first or last < each.last
                unsettled -= matters[axis]
    widest, width = 0, 0.0
    for axis in range(len(low)):
        if matters[axis] and breadth(low[axis], high[axis]) > width:
            widest, width = axis, high[axis] - low[axis]
    return count, len(periods), floor, least_away, widest, width


@helper
def breadth(low: float, high: float) -> float:
    """Return the width of an interval, or 0 if no number lies within it to split it at."""
    return high - low if low < (low + high) / 2 < high else 0.0


@helper
def shifted(point: Floats, by: float) -> Floats:
    """Return ``point + by``, which as an array expression would take far longer to compile."""
    result = np.empty(len(point))
    for axis in range(len(point)):
        result[axis] = point[axis] + by
    return result
