"""The stay with the most dwell among the squares of one cell, by branch and bound.

Squares are named by their centers here, and the cell lies around the origin.
"""

from typing import NamedTuple

import numpy as np

from staymap._foundations.arrays import Floats
from staymap._foundations.kernel import helper, inner_loop, kernel
from staymap._geometry.boxes import Box, around, clip, holds, may_meet
from staymap._geometry.edges import add_visit
from staymap._geometry.plane.dwell_bound import QUARTERS, Ceilings, most_dwell, most_dwell_by_quarter

DWELL_TOLERANCE = 0.01
"""A cell is searched only if it could beat the best dwell so far by this share."""

PLACE_TOLERANCE = 1 / 100
"""A cell is split only while it is wider than this share of the side."""

_MANY = 256
"""With no more edges than this, a short cut costs more to check than it saves."""

NEARBY = np.dtype(
    [(name, np.float64) for name in ("start", "end", "x0", "y0", "x1", "y1", "lag")]
    + [("fixes", np.int32), ("edge", np.int32)],
    align=True,
)
"""An edge near the cell: ``lag`` turns its times into real ones, and ``fixes`` counts those at its tail."""


class Demands(NamedTuple):
    """What makes a period at a square a stay."""

    side: float
    limit: float
    min_duration: float
    min_fixes: int


class Best(NamedTuple):
    dwell: float
    begin: float
    end: float
    x: float
    y: float


@inner_loop
def is_stay(demands: Demands, real_duration: float, fixes: int, dwell: float) -> bool:
    """Return whether a period with no long absence is long enough, and rests on more than fly-bys."""
    seen = fixes >= demands.min_fixes or (fixes > 0 and 2 * dwell >= demands.min_duration)
    return seen and real_duration >= demands.min_duration


@helper
def best_stay(
    edges: np.ndarray, half: float, begin: float, end: float, demands: Demands, floor: float
) -> Best:
    """Return the best stay between two times, centered within ``half`` of the origin.

    If none has more dwell than ``floor``, the result has that dwell.
    """
    best = Best(floor, 0.0, 0.0, 0.0, 0.0)
    search = _Search(demands, begin, end, np.empty(len(edges)), np.empty(len(edges)))
    reach = demands.side / 2
    ceilings = most_dwell(edges, 0.0, 0.0, half, demands.side)
    if ceilings.anywhere < floor:
        return best
    stack = [(_best_in(edges, 0.0, 0.0, reach + half, search, floor), ceilings, half, edges, False)]
    while stack:
        bound, ceilings, half, edges, adds_up = stack.pop()
        if bound.dwell <= _to_beat(best) or ceilings.anywhere < best.dwell:
            continue
        edges = narrowed(
            edges, around(bound.x, bound.y, reach - half), around(bound.x, bound.y, reach + half)
        )
        if ceilings.in_the_middle >= best.dwell:
            here = _best_in(edges, bound.x, bound.y, reach, search, best.dwell)
            best = here if here.dwell > best.dwell else best
        if 2 * half <= PLACE_TOLERANCE * demands.side or bound.dwell <= _to_beat(best):
            continue
        adds_up = adds_up or (len(edges) > _MANY and _adds_up(edges, bound, ceilings, reach - half, search))
        quarters = most_dwell_by_quarter(edges, bound.x, bound.y, half, demands.side)
        half, bottom = half / 2, len(stack)
        for quarter, (east, north) in enumerate(QUARTERS):
            x, y = bound.x + half * east, bound.y + half * north
            ceilings = Ceilings(quarters[quarter, 0], quarters[quarter, 1], quarters[quarter, 2])
            if ceilings.anywhere < best.dwell or ceilings.outer_box < _to_beat(best):
                continue
            # A larger square has every stay of those within it, as long or longer and with no less dwell.
            child = Best(ceilings.outer_box, 0.0, 0.0, x, y)
            if not adds_up:
                child = _best_in(edges, x, y, reach + half, search, _to_beat(best))
            if child.dwell > _to_beat(best):
                stack.append((child, ceilings, half, edges, adds_up))
                k = len(stack) - 1
                while k > bottom and stack[k - 1][0].dwell > child.dwell:  # The most promising goes first.
                    stack[k - 1], stack[k] = stack[k], stack[k - 1]
                    k -= 1
    return best


class _Search(NamedTuple):
    demands: Demands
    begin: float
    end: float
    arrive: Floats
    depart: Floats


@inner_loop
def _to_beat(best: Best) -> float:
    return best.dwell + DWELL_TOLERANCE * max(best.dwell, 0.0)


@inner_loop
def _adds_up(edges: np.ndarray, outer: Best, ceilings: Ceilings, inner_reach: float, search: _Search) -> bool:
    """Return whether every box between a cell's two has one stay, whose dwell is the sum over the edges."""
    if inner_reach <= 0 or ceilings.outer_box > (1 + 1e-5) * outer.dwell:
        return False
    inner, limit = _best_in(edges, outer.x, outer.y, inner_reach, search, 0.0), search.demands.limit
    return inner.dwell > 0 and inner.begin - outer.begin <= limit and outer.end - inner.end <= limit


@inner_loop
def _best_in(edges: np.ndarray, x: float, y: float, reach: float, search: _Search, floor: float) -> Best:
    """Return the best stay of one square, if it has more dwell than ``floor``."""
    box, arrive, depart, count = around(x, y, reach), search.arrive, search.depart, 0
    for edge in edges:
        enter, leave = clip(edge, box)
        enter, leave = max(enter, search.begin), min(leave, search.end)
        if enter <= leave:
            count = add_visit(arrive, depart, count, enter, leave)
    best, first, dwell = Best(floor, 0.0, 0.0, x, y), 0, 0.0
    for last in range(count):
        dwell += depart[last] - arrive[last]
        if last + 1 == count or arrive[last + 1] - depart[last] > search.demands.limit:
            run = Best(dwell, arrive[first], depart[last], x, y)
            if dwell > best.dwell and _qualifies(edges, box, run, search.demands):
                best = run
            first, dwell = last + 1, 0.0
    return best


@inner_loop
def _qualifies(edges: np.ndarray, box: Box, run: Best, demands: Demands) -> bool:
    arrival, departure, fixes = np.inf, -np.inf, 0
    for edge in edges:
        if edge.start > run.end:
            break
        if edge.end >= run.begin:
            enter, leave = clip(edge, box)
            enter, leave = max(enter, run.begin), min(leave, run.end)
            if enter <= leave:
                arrival, departure = min(arrival, enter + edge.lag), max(departure, leave + edge.lag)
                fixes += edge.fixes * holds(box, edge.x0, edge.y0)
                if is_stay(demands, departure - arrival, fixes, run.dwell):
                    return True
    return False


@kernel
def narrowed(edges: np.ndarray, inner: Box, outer: Box) -> np.ndarray:
    """Return fewer edges that every square between two boxes sees alike.

    Those that miss the outer box go, and a stretch within the inner box becomes a single edge.
    """
    if not _may_shrink(edges, inner, outer):
        return edges
    kept, count, open_stretch = np.empty(len(edges), NEARBY), 0, -1
    for edge in edges:
        if holds(inner, edge.x0, edge.y0) & holds(inner, edge.x1, edge.y1):
            if (
                open_stretch >= 0
                and edge.start <= kept[open_stretch].end
                and edge.lag == kept[open_stretch].lag
            ):
                kept[open_stretch].end = max(kept[open_stretch].end, edge.end)
                kept[open_stretch].fixes += edge.fixes
                continue
            open_stretch = count
        elif clip(edge, outer)[0] == np.inf:
            continue
        kept[count] = edge
        count += 1
    # A copy that saves little would only pile up memory, level upon level.
    return kept[:count] if 4 * count < 3 * len(edges) else edges


@inner_loop
def _may_shrink(edges: np.ndarray, inner: Box, outer: Box) -> bool:
    """Return whether, by a sample, a quarter of the edges would go."""
    going, sample = 0, min(len(edges) // 4, 64)
    for k in range(sample):
        at = 1 + k * (len(edges) - 1) // sample
        before, edge = edges[at - 1], edges[at]
        joins = (
            holds(inner, before.x0, before.y0)
            & holds(inner, edge.x0, edge.y0)
            & holds(inner, edge.x1, edge.y1)
        )
        going += joins | (not may_meet(edge, outer))
    return 4 * going > sample
