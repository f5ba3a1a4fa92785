"""Follow a track through up to 16 cells at once, each in a lane of the processor's vector arithmetic.

The lanes lie side by side in one flat table, and the loop over them has no branches, so that it compiles so.
"""

from typing import NamedTuple

import numpy as np

from staymap._edges.in_space import SpaceEdges, edge_seen, ends_of
from staymap._foundations.arrays import Floats, Indices
from staymap._foundations.kernel import inner_loop, per_edge
from staymap._geometry.boxes import Box, Edge, clip, may_meet_around, pace_of, share_around
from staymap._geometry.plane.best_stay import Demands
from staymap._tracks.projection import Tangent, Vector, seen_from

LANES = 16

# Where each row of the table begins. A vector takes three rows, and a run one for each of its fields.
_X, _Y, _HALF, _REACH_X, _REACH_Y = range(0, 5 * LANES, LANES)
_ORIGIN, _EAST, _NORTH, _RUN = range(5 * LANES, 17 * LANES, 3 * LANES)
_FIXES, _MOST_DWELL, _DWELL, SIZE = range(_RUN + 3 * LANES, _RUN + 7 * LANES, LANES)


class Lens(NamedTuple):
    """A cell on the plane at its middle ``x, y``. All its squares lie within the outer box of that reach."""

    x: float
    y: float
    half: float
    tangent: Tangent
    reach_x: float
    reach_y: float


class Run(NamedTuple):
    """The visits to a cell's outer box since its last long absence."""

    first: float
    """The position in the list of the first edge; infinite if there is none yet."""
    end: float
    departure: float
    fixes: float
    most_dwell: float
    dwell: float
    """That of the square at the cell's middle."""


@inner_loop
def aim(table: Floats, lane: int, lens: Lens) -> None:
    """Give a lane to a cell."""
    table[_X + lane], table[_Y + lane], table[_HALF + lane] = lens.x, lens.y, lens.half
    table[_REACH_X + lane], table[_REACH_Y + lane] = lens.reach_x, lens.reach_y
    for row in range(9):
        table[_ORIGIN + row * LANES + lane] = lens.tangent[row // 3][row % 3]
    start_over(table, lane)


@inner_loop
def cell_in(table: Floats, lane: int) -> tuple[float, float, float]:
    """Return the middle and the half width of a lane's cell."""
    return table[_X + lane], table[_Y + lane], table[_HALF + lane]


@inner_loop
def start_over(table: Floats, lane: int) -> None:
    _put_run(table, lane, Run(np.inf, -np.inf, -np.inf, 0.0, 0.0, 0.0))


@inner_loop
def run_in(table: Floats, lane: int) -> Run:
    at = _RUN + lane
    (first, end, departure), (fixes, most, dwell) = _vector(table, at), _vector(table, at + 3 * LANES)
    return Run(first, end, departure, fixes, most, dwell)


@inner_loop
def _put_run(table: Floats, lane: int, run: Run) -> None:
    at = _RUN + lane
    table[at], table[at + LANES], table[at + 2 * LANES] = run.first, run.end, run.departure
    table[at + 3 * LANES], table[at + 4 * LANES], table[at + 5 * LANES] = run.fixes, run.most_dwell, run.dwell


@per_edge
def _vector(table: Floats, at: int) -> Vector:
    return Vector(table[at], table[at + LANES], table[at + 2 * LANES])


@per_edge
def _view(table: Floats, lane: int) -> Tangent:
    return Tangent(
        _vector(table, _ORIGIN + lane), _vector(table, _EAST + lane), _vector(table, _NORTH + lane)
    )


@inner_loop
def follow(
    ground: SpaceEdges,
    listed: Indices,
    first: int,
    earliest: float,
    demands: Demands,
    table: Floats,
    count: int,
    has_leaves: bool,
    meets: Indices,
) -> int:
    """Add the listed edges from ``first`` on to the runs of some lanes, and mark the lanes that each meets.

    Stop at the edge that starts over a gap after ``earliest``, where a run may be over, and return its place.
    Only leaves need their dwell, so elsewhere an edge counts in full.
    """
    k, reach, seen, filled = first, demands.side / 2, 0, (count + 3) // 4 * 4
    while k < len(listed) and ground.start[listed[k]] - earliest <= demands.limit:
        i, bits = listed[k], 0
        span, (tail, head) = ground.end[i] - ground.start[i], ends_of(ground, i)
        if has_leaves:
            for lane in range(filled):
                edge, reach_x, reach_y = _seen_in(table, lane, tail, head)
                pace = pace_of(edge)
                share = share_around(edge, pace, reach_x, reach_y)
                table[_MOST_DWELL + lane] += span * max(0.0, share)
                table[_DWELL + lane] += span * max(0.0, share_around(edge, pace, reach, reach))
                bits |= (share >= 0) << lane
        else:
            for lane in range(filled):
                edge, reach_x, reach_y = _seen_in(table, lane, tail, head)
                is_met = may_meet_around(edge, reach_x, reach_y)
                table[_MOST_DWELL + lane] += span if is_met else 0.0
                bits |= is_met << lane
        meets[k], seen, k = bits, seen | bits, k + 1
    for lane in range(count):
        if seen >> lane & 1:
            _extend_run(ground, listed, meets, first, k, table, lane, has_leaves)
    return k


@per_edge
def _seen_in(table: Floats, lane: int, tail: Vector, head: Vector) -> tuple[Edge, float, float]:
    """Return a move on a lane's plane and the reach of the outer box, and count a fix within that."""
    view, reach_x, reach_y = _view(table, lane), table[_REACH_X + lane], table[_REACH_Y + lane]
    (x0, y0, _), (x1, y1, _) = seen_from(view, tail), seen_from(view, head)
    table[_FIXES + lane] += 1.0 if (abs(x0) <= reach_x) & (abs(y0) <= reach_y) else 0.0
    return Edge(0.0, 0.0, x0, y0, x1, y1), reach_x, reach_y


@inner_loop
def _extend_run(
    ground: SpaceEdges,
    listed: Indices,
    meets: Indices,
    first: int,
    stop: int,
    table: Floats,
    lane: int,
    is_exact: bool,
) -> None:
    """Bring the ends of a lane's run up to date with the edges ``first:stop``, of which it meets some."""
    run, reach_x, reach_y = run_in(table, lane), table[_REACH_X + lane], table[_REACH_Y + lane]
    end, departure, outer = run.end, run.departure, Box(-reach_x, -reach_y, reach_x, reach_y)
    while run.first == np.inf and not meets[first] >> lane & 1:
        first += 1
    for k in range(stop - 1, first - 1, -1):
        if meets[np.uint64(k)] >> lane & 1 and ground.end[listed[k]] >= end:
            leave = ground.end[listed[k]]
            if is_exact:
                leave = clip(edge_seen(ground, listed[k], _view(table, lane))[0], outer)[1]
            end, departure = max(end, leave), max(departure, leave + ground.lag[listed[k]])
            if leave > -np.inf and not ground.may_overlap:
                break
    _put_run(table, lane, Run(min(run.first, first), end, departure, run.fixes, run.most_dwell, run.dwell))
