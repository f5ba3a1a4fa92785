"""A bound on the dwell of a cell's squares that lets gains and losses cancel.

The outer box counts what any square gains at every one of its sides. But a square that moves gains on one
side and loses on the other, and near the best square the two are equal. The time that an edge spends in a
square is concave in the corner where it is positive, so it lies under a plane, and planes add up.
"""

import numpy as np

from staymap._arrays import Floats, Indices
from staymap._geometry.cells import shares, shifted
from staymap._geometry.edges import Edges, within
from staymap._kernel import helper, kernel


@kernel
def most_gain(edges: Edges, listed: Indices, low: Floats, high: Floats, side: float) -> float:
    """Return a bound on how much longer the edges are in a square of the cell than in its inner box."""
    outer_high, inner_high = shifted(high, side), shifted(low, side)
    has_inner = True
    for axis in range(len(low)):
        has_inner &= high[axis] <= inner_high[axis]
    # Two sums of planes. The second heeds each edge's fastest axis only, which is level along a straight run.
    heights, rises = np.zeros(2), np.zeros((2, len(low)))
    for i in listed:
        span = edges.end[i] - edges.start[i]
        first, last = shares(edges, i, high, inner_high)
        certain = max(last - first, 0.0) if has_inner else 0.0
        first, last = shares(edges, i, low, outer_high)
        fastest = 0
        for axis in range(len(low)):
            if abs(_move(edges, i, axis)) > abs(_move(edges, i, fastest)):
                fastest = axis
        for which in range(2):
            begin, stop = (fastest, fastest + 1) if which else (0, len(low))
            height, axis_in, rise_in, axis_out, rise_out = _plane(edges, i, low, high, side, begin, stop)
            if height < last - first:
                rises[which, axis_in] += span * rise_in
                rises[which, axis_out] += span * rise_out
            heights[which] += span * (min(height, last - first) - certain)
    for axis in range(len(low)):
        heights[0] += abs(rises[0, axis])
        heights[1] += abs(rises[1, axis])
    return min(heights[0], heights[1])


@helper
def _plane(
    edges: Edges, i: int, low: Floats, high: Floats, side: float, begin: int, stop: int
) -> tuple[float, int, float, int, float]:
    """Return a plane over the share of an edge in the cell's squares, heeding the axes from begin to stop.

    It is its height at the cell's center, and its rise from there to the cell's end along two axes.
    """
    first, last, axis_in, axis_out, rise_in, rise_out = 0.0, 1.0, 0, 0, 0.0, 0.0
    for axis in range(begin, stop):
        if _move(edges, i, axis) != 0:
            center, half = (low[axis] + high[axis]) / 2, (high[axis] - low[axis]) / 2
            enter, leave = within(edges.tail[i, axis], edges.head[i, axis], center, center + side)
            if enter > first:
                first, axis_in, rise_in = enter, axis, -half / _move(edges, i, axis)
            if leave < last:
                last, axis_out, rise_out = leave, axis, half / _move(edges, i, axis)
    height = last - first
    swing = abs(rise_in + rise_out) if axis_in == axis_out else abs(rise_in) + abs(rise_out)
    if height >= swing:
        return height, axis_in, rise_in, axis_out, rise_out
    # No time is negative. Where the plane dips below zero, tilt it to rest on zero at its lowest corner.
    tilt = (height + swing) / (2 * swing) if height > -swing else 0.0
    return tilt * swing, axis_in, tilt * rise_in, axis_out, tilt * rise_out


@helper
def _move(edges: Edges, i: int, axis: int) -> float:
    return edges.head[i, axis] - edges.tail[i, axis]
