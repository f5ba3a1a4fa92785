"""Branch and bound over cells of corners: one good square in any dimension, without building the map."""

import math

import numpy as np

from staymap._foundations.arrays import Floats
from staymap._geometry.absence import absences, everything, measure
from staymap._geometry.edges import TIE, Edges, allowed
from staymap._geometry.space.cells import Cell, cell_between, halves, root
from staymap._geometry.space.dwell_bound import weighed
from staymap._geometry.space.frontier import Frontier, Try, Waiting
from staymap._geometry.space.hard_periods import HardPeriods

POLISH = 4000
"""Once the tolerance is met, this many more cells are split to sharpen the answer."""

_MANY = 1000  # With this many edges, a scan costs more than all else that is done for a cell.


def any_corner(edges: Edges, side: float, gap: float, tolerance: float) -> Floats | None:
    """Return the corner of a square with no absence over the gap."""
    found = _AnyCorner(edges, side, tolerance, POLISH, allowed(gap)).search(root(edges, side, allowed(gap)))
    return found.corner if found else None


def least_absence(edges: Edges, side: float, tolerance: float) -> tuple[Floats, float]:
    """Return the corner whose longest absence is the shortest, and that absence."""
    found = _LeastAbsence(edges, side, tolerance, POLISH).search(root(edges, side, 0.0))
    assert found
    return found.corner, found.longest


def most_dwell(
    edges: Edges, side: float, gap: float, tolerance: float, box: tuple[Floats, Floats] | None = None
) -> tuple[Floats, float] | None:
    """Return the corner with the most dwell among those with no absence over the gap, and that dwell.

    With a box, only the corners from its low to its high end count.
    """
    first = cell_between(edges, side, *box) if box else root(edges, side, 0.0)
    found = _MostDwell(edges, side, tolerance, POLISH // 4, allowed(gap)).search(first)
    if not found:
        return None
    away = absences(edges, *everything(edges), found.corner, found.corner + side, 0.0)
    return found.corner, max(edges.duration - measure(away)[1], 0.0)


def least_side(edges: Edges, gap: float, precision: float) -> tuple[Floats, float, float] | None:
    """Return a corner and a side that pass the gap, and a side below which none does; None if no side does.

    The two sides differ by the share ``precision`` at most, unless both are next to nothing.
    """
    whole = root(edges, 0.0, 0.0)
    if whole.floor > allowed(gap):
        return None
    step = len(edges.start) // 4096 + 1
    moves = np.abs(edges.head[::step] - edges.tail[::step]).max(axis=1)
    usual = np.median(moves[moves > 0]) if moves.any() else 1.0
    nothing = float(max(1e-5 * usual, 1e-10 * np.abs([whole.low, whole.high]).max()))
    fails, passes = nothing, float((whole.high - whole.low).max()) + 2 * nothing
    best, hard = whole.center - passes / 2, HardPeriods(edges, allowed(gap))
    while passes - fails > precision * passes and passes > 2 * nothing:
        side = math.sqrt(fails * passes)
        tolerance = (side - fails) / 4
        corner = _corner_by_hard_periods(hard, side, tolerance)
        if corner is None:
            fails = side - tolerance
        else:
            best, passes = corner, side
    return best, passes, fails if fails > nothing else 0.0


def _corner_by_hard_periods(hard: HardPeriods, side: float, tolerance: float) -> Floats | None:
    """Search the hard periods alone, and add to them until a corner that passes them passes all."""
    while True:
        search = _AnyCorner(hard.edges, side, tolerance, 0, hard.limit)
        if not (found := search.search(root(hard.edges, side, hard.limit, hard.among))):
            return None
        if not hard.learn_from(found.corner, side):
            return found.corner


class _AnyCorner(Frontier):
    """Goes depth first, and stops at the first corner that passes."""

    def __init__(self, edges: Edges, side: float, tolerance: float, polish: int, limit: float) -> None:
        super().__init__(edges, side, tolerance, polish)
        self.limit = limit

    def judged(self, cell: Cell, parent: Waiting | None) -> Waiting | None:
        if cell.floor > self.limit:
            return None
        tries = self.tries(cell, self.limit)
        for one in tries:
            if one.longest <= self.limit:
                self.best, self.is_done = one, True
                return None
        return self.waiting(cell, tries, parent.rank - 1 if parent else 0.0, tries[-1].longest)

    def halves(self, waiting: Waiting) -> list[Cell]:
        return halves(self.edges, waiting.cell, self.side, self.limit, self.limit)


class _LeastAbsence(Frontier):
    least = math.inf

    def judged(self, cell: Cell, parent: Waiting | None) -> Waiting | None:
        if allowed(cell.floor) >= self.least:
            return None
        tries = self.tries(cell, self.least * (1 - TIE))
        for one in tries:
            if one.longest < self.least:
                self.best, self.least = one, one.longest
        return self.waiting(cell, tries, cell.floor, cell.width)

    def halves(self, waiting: Waiting) -> list[Cell]:
        if allowed((cell := waiting.cell).floor) >= self.least:
            return []
        # Every square of the cell has an absence as long as its floor, so shorter ones no longer matter.
        return halves(self.edges, cell, self.side, cell.floor, self.least)


class _MostDwell(Frontier):
    def __init__(self, edges: Edges, side: float, tolerance: float, polish: int, limit: float) -> None:
        super().__init__(edges, side, tolerance, polish)
        self.limit, self.most = limit, -math.inf

    def judged(self, cell: Cell, parent: Waiting | None) -> Waiting | None:
        settled = parent.carried if parent else None
        ceiling = self.edges.duration - cell.least_away - (settled.least_in(cell) if settled else 0.0)
        if cell.floor > self.limit or not self._may_beat(ceiling):
            return None
        if (
            cell.width > max(self.side, self.tolerance) and len(cell.listed) >= _MANY
        ):  # Its center is too unlikely to be worth a scan.
            untried = Try(cell.center, math.inf, math.inf, cell.axis, cell.width)
            return self.waiting(cell, [untried], -ceiling, cell.width, settled)
        # In a wide cell planes say no more than the outer box does, unless a few edges run straight through.
        if cell.width < self.side / 4 or len(cell.listed) < _MANY:
            least_away, cell, settled = weighed(self.edges, cell, self.side, self.limit, settled)
            if not self._may_beat(ceiling := min(ceiling, self.edges.duration - least_away)):
                return None
        cell = settled.heeded_in(cell) if settled else cell
        tries = self.tries(cell, self.limit)
        for one in tries:
            dwell = self.edges.duration - one.away - (settled.at(one.corner) if settled else 0.0)
            if one.longest <= self.limit and dwell > self.most:
                self.best, self.most = one, max(dwell, 0.0)
        return self.waiting(cell, tries, -ceiling, cell.width, settled)

    def halves(self, waiting: Waiting) -> list[Cell]:
        if not self._may_beat(-waiting.rank):
            return []
        return halves(self.edges, waiting.cell, self.side, 0.0, self.limit)

    def _may_beat(self, ceiling: float) -> bool:
        return ceiling > self.most * (1 + TIE)
