"""A bound on the dwell of a cell's squares that lets gains and losses cancel.

This is `space.dwell_bound` for two dimensions, on plain numbers and with no branches. Where dwell is almost
flat, as on a noisy tag or along a road, it settles cells ten times as wide as the outer box does.
"""

from typing import NamedTuple

import numpy as np

from staymap._foundations.arrays import Floats
from staymap._foundations.kernel import inner_loop, kernel, per_edge, summing
from staymap._geometry.edges import not_below_zero

QUARTERS = ((-1, -1), (-1, 1), (1, -1), (1, 1))

_BLOCK = 512
_X, _Y, _PACE_X, _PACE_Y, _SPAN = range(0, 5 * _BLOCK, _BLOCK)

_SPARE = 1 + 1e-9

_HAIR = 1e-6
"""This share more than the cell keeps an edge that rests right on the side of a box."""


class _Crossing(NamedTuple):
    """The shares of an edge at which it enters and leaves the middle square along one axis."""

    enter: float
    leave: float
    shift: float
    """How much later both are for a square at the cell's upper face."""


class Ceilings(NamedTuple):
    """Dwells that are not exceeded: by any square of a cell, by its middle one, and by its outer box."""

    anywhere: float
    in_the_middle: float
    outer_box: float


@kernel
def most_dwell(edges: np.ndarray, x: float, y: float, half: float, side: float) -> Ceilings:
    """Return the ceilings for the squares whose centers are within ``half`` of ``x, y`` along each axis."""
    row = _ceilings(edges, x, y, 0.0, half, side)[0]
    return Ceilings(row[0], row[1], row[2])


@kernel
def most_dwell_by_quarter(edges: np.ndarray, x: float, y: float, half: float, side: float) -> Floats:
    """Like `most_dwell`, in one pass for all of the cell's `QUARTERS`. Each has a row of `Ceilings`."""
    return _ceilings(edges, x, y, half / 2, half / 2, side)


@summing
def _ceilings(edges: np.ndarray, x: float, y: float, aside: float, half: float, side: float) -> Floats:
    """Add up the planes over the cell at ``x, y``, or over the four that lie ``aside`` of it.

    The edges pass in blocks through a table with a row for each quantity, where they can be taken as vectors.
    """
    sums, block = np.zeros((4 if aside else 1, 5)), np.empty(5 * _BLOCK)
    for first in range(0, len(edges), _BLOCK):
        count = _lay_out(edges[first : first + _BLOCK], block)
        for cell in range(len(sums)):
            middle_x, middle_y = x + aside * QUARTERS[cell][0], y + aside * QUARTERS[cell][1]
            total = middle = outer = rise_east = rise_north = 0.0
            for k in range(count):
                east = _crossing(block[_X + k] - middle_x, block[_PACE_X + k], half, side)
                north = _crossing(block[_Y + k] - middle_y, block[_PACE_Y + k], half, side)
                share, most = _share(east, north), max(0.0, _share(_widened(east, 1.0), _widened(north, 1.0)))
                to_east, to_north = _rise(east, north), _rise(north, east)
                height, tilt = not_below_zero(share, abs(to_east) + abs(to_north))
                span, tilt = block[_SPAN + k], tilt if height < most else 0.0
                total, outer = total + span * min(height, most), outer + span * most
                middle += span * max(0.0, _share(_widened(east, _HAIR), _widened(north, _HAIR)))
                rise_east, rise_north = rise_east + span * tilt * to_east, rise_north + span * tilt * to_north
            for column, value in enumerate((total, middle, outer, rise_east, rise_north)):
                sums[cell, column] += value
    for row in sums:
        row[0], row[1], row[2] = (
            _SPARE * (row[0] + abs(row[3]) + abs(row[4])),
            _SPARE * row[1],
            _SPARE * row[2],
        )
    return sums[:, :3]


@inner_loop
def _lay_out(edges: np.ndarray, block: Floats) -> int:
    """Put the edges that take time in the table, and return their number."""
    count = 0
    for edge in edges:
        at = np.uint32(count)
        block[_X + at], block[_Y + at], block[_SPAN + at] = edge.x0, edge.y0, edge.end - edge.start
        block[_PACE_X + at], block[_PACE_Y + at] = edge.x1 - edge.x0, edge.y1 - edge.y0
        count += edge.end > edge.start
    for k in range(count):
        for row in (_PACE_X, _PACE_Y):
            block[row + k] = 1 / block[row + k] if block[row + k] else 1e100
    return count


@per_edge
def _crossing(tail: float, pace: float, half: float, side: float) -> _Crossing:
    return _Crossing(
        -tail * pace - side / 2 * abs(pace), -tail * pace + side / 2 * abs(pace), (1 + _HAIR) * half * pace
    )


@per_edge
def _widened(one: _Crossing, by: float) -> _Crossing:
    return _Crossing(one.enter - by * abs(one.shift), one.leave + by * abs(one.shift), 0.0)


@per_edge
def _share(one: _Crossing, other: _Crossing) -> float:
    return min(1.0, min(one.leave, other.leave)) - max(0.0, max(one.enter, other.enter))


@per_edge
def _rise(one: _Crossing, other: _Crossing) -> float:
    """Return how the share inside changes along one axis. Of two axes that tie, each answers for half."""
    ends = (0.5 if one.leave == other.leave else 1.0) if one.leave <= min(other.leave, 1.0) else 0.0
    begins = (0.5 if one.enter == other.enter else 1.0) if one.enter >= max(other.enter, 0.0) else 0.0
    return one.shift * (ends - begins)
