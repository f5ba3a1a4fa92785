"""Branch and bound over cells of corners: one good square in any dimension, without building the map.

Cells are split until they are no wider than the tolerance, and their centers tried. A square that is
smaller by the tolerance then lies within one that was tried or ruled out, so it can do no better.
"""

import heapq
import itertools
import math
from collections.abc import Iterator

import numpy as np

from staymap._arrays import Floats
from staymap._geometry.absence import absences, measure
from staymap._geometry.cells import MOST_CELLS, Cell, halves, root, too_many_cells
from staymap._geometry.dwell import most_gain
from staymap._geometry.edges import TIE, Edges, allowed

POLISH = 4000
"""Once the tolerance is met, this many more cells are split to sharpen the answer."""

_FINEST = 1e-7  # Polishing ends at this share of the side.


def any_corner(
    edges: Edges, side: float, gap: float, tolerance: float, polish: int = POLISH
) -> Floats | None:
    """Return the corner of a square with no absence over the gap. The search goes depth first."""
    limit, frontier = allowed(gap), _Frontier(side, tolerance, polish)
    cells, depth = [root(edges, side, limit)], 0
    while True:
        for cell in cells:
            if cell.floor <= limit:
                for corner, longest, _ in _tries(edges, cell, side, tolerance):
                    if longest <= limit:
                        return corner
                frontier.push(cell, -depth, longest)
        if not (found := frontier.pop()):
            return None
        cells, depth = halves(edges, found[0], side, limit, limit), 1 - int(found[1])


def least_absence(edges: Edges, side: float, tolerance: float) -> tuple[Floats, float]:
    """Return the corner whose longest absence is the shortest, and that absence."""
    frontier, cells = _Frontier(side, tolerance, POLISH), [root(edges, side, 0.0)]
    best, least = cells[0].center, math.inf
    while True:
        for cell in cells:
            if allowed(cell.floor) < least:
                for corner, longest, _ in _tries(edges, cell, side, tolerance):
                    if longest < least:
                        best, least = corner, longest
                frontier.push(cell, cell.floor, cell.width)
        if not (found := frontier.pop()):
            return best, least
        cell = found[0]
        # Every square of the cell has an absence as long as its floor, so shorter ones no longer matter.
        cells = halves(edges, cell, side, cell.floor, least) if allowed(cell.floor) < least else []


def most_dwell(edges: Edges, side: float, gap: float, tolerance: float) -> tuple[Floats, float] | None:
    """Return the corner with the most dwell among those with no absence over the gap, and that dwell."""
    limit, frontier = allowed(gap), _Frontier(side, tolerance, POLISH // 4)
    cells, best, most = [root(edges, side, 0.0)], None, -math.inf
    while True:
        for cell in cells:
            ceiling = edges.duration - cell.least_away
            if cell.floor > limit or ceiling <= most * (1 + TIE):
                continue
            for corner, longest, away in _tries(edges, cell, side, tolerance):
                if longest <= limit and edges.duration - away > most:
                    best, most = corner, max(edges.duration - away, 0.0)
            gain = most_gain(edges, cell.listed, cell.low, cell.high, side)
            frontier.push(cell, -min(ceiling, edges.duration - measure(cell.periods)[1] + gain), cell.width)
        if not (found := frontier.pop()):
            return None if best is None else (best, most)
        cells = halves(edges, found[0], side, 0.0, limit) if -found[1] > most * (1 + TIE) else []


def least_side(edges: Edges, gap: float, precision: float) -> tuple[Floats, float, float] | None:
    """Return a corner and a side that pass the gap, and a side below which none does; None if no side does.

    The two sides differ by the share ``precision`` at most, unless both are next to nothing.
    """
    whole = root(edges, 0.0, 0.0)
    if whole.floor > allowed(gap):
        return None
    moves = np.abs(edges.head - edges.tail).max(axis=1)
    usual = np.median(moves[moves > 0]) if moves.any() else 1.0
    nothing = float(max(1e-5 * usual, 1e-10 * np.abs([whole.low, whole.high]).max()))
    fails, passes = nothing, float((whole.high - whole.low).max()) + 2 * nothing
    best = whole.center - passes / 2
    while passes - fails > precision * passes and passes > 2 * nothing:
        side = math.sqrt(fails * passes)
        tolerance = (side - fails) / 4
        corner = any_corner(edges, side, gap, tolerance, polish=0)
        if corner is None:
            fails = side - tolerance
        else:
            best, passes = corner, side
    return best, passes, fails if fails > nothing else 0.0


def _tries(edges: Edges, cell: Cell, side: float, tolerance: float) -> Iterator[tuple[Floats, float, float]]:
    """Yield corners in a cell, each with its longest absence and its whole time away."""
    corners = [cell.center]
    if cell.width <= tolerance:  # On a grid, a map may be a point or a segment, and lies at round numbers.
        corners.append(np.array(list(map(_roundest, cell.low.tolist(), cell.high.tolist()))))
    for corner in corners:
        longest, away = measure(absences(edges, cell.listed, cell.periods, corner, corner + side, 0.0))
        yield corner, max(longest, cell.floor), away


def _roundest(low: float, high: float) -> float:
    digits = math.floor(-math.log10(high - low)) if high > low else 17
    return min(max(round((low + high) / 2, digits), low), high)


class _Frontier:
    """The cells still to be split, lowest rank first; those within the tolerance wait for all others."""

    def __init__(self, side: float, tolerance: float, polish: int) -> None:
        self.finest, self.tolerance, self.polish = min(_FINEST * side, tolerance), tolerance, polish
        self.heap: list[tuple[bool, float, float, int, Cell]] = []
        self.serial = itertools.count()

    def push(self, cell: Cell, rank: float, tie_break: float) -> None:
        if (serial := next(self.serial)) > MOST_CELLS:
            raise too_many_cells(self.tolerance)
        if cell.width > (self.finest if self.polish else self.tolerance):
            heapq.heappush(self.heap, (cell.width <= self.tolerance, rank, tie_break, serial, cell))

    def pop(self) -> tuple[Cell, float] | None:
        if not self.heap:
            return None
        is_fine, rank, _, _, cell = heapq.heappop(self.heap)
        self.polish -= is_fine
        return (cell, rank) if self.polish >= 0 else None
