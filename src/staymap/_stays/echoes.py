"""Tell a place of its own from an echo: a square that passes on the noise and the flights of a better stay.

Each test is of the square around the origin, in a period of the working clock.
"""

import numpy as np

from staymap._foundations.kernel import helper, inner_loop
from staymap._geometry.boxes import Box, around, clip, holds
from staymap._geometry.plane.best_stay import narrowed

STANDS_OUT = 1.5
"""Beside a stay with more dwell, a square needs this many times the dwell of any square that touches it."""


@inner_loop
def is_confirmed(edges: np.ndarray, side: float, begin: float, end: float, limit: float) -> bool:
    """Return whether fixes in the square lie at most a gap apart for half the time.

    Fly-bys alone can string one long rest into a stay.
    """
    square, last, covered = around(0.0, 0.0, side / 2), -np.inf, 0.0
    for edge in edges:
        if begin <= edge.start <= end and holds(square, edge.x0, edge.y0):
            covered += edge.start - last if edge.start - last <= limit else 0.0
            last = edge.start
    return 2 * covered >= end - begin


@helper
def stands_out(edges: np.ndarray, side: float, begin: float, end: float) -> bool:
    """Return whether the square has far more dwell than the 16 squares, half a side apart, that ring it.

    A flight path or a road has as much dwell all along it.
    """
    square = around(0.0, 0.0, side / 2)
    own, edges = _dwell(edges, square, begin, end), narrowed(edges, square, around(0.0, 0.0, 1.5 * side))
    for column in range(-2, 3):
        for row in range(-2, 3):
            next_door = around(column * side / 2, row * side / 2, side / 2)
            if max(abs(column), abs(row)) == 2 and own < STANDS_OUT * _dwell(edges, next_door, begin, end):
                return False
    return True


@inner_loop
def _dwell(edges: np.ndarray, box: Box, begin: float, end: float) -> float:
    dwell = 0.0
    for edge in edges:
        enter, leave = clip(edge, box)
        dwell += max(0.0, min(leave, end) - max(enter, begin))
    return dwell
