"""From proposals to stays: center each square, and keep one stay for each place and time."""

import heapq
import math

import numpy as np

from staymap._edges.in_space import Place, SpaceEdges, moved, nearby
from staymap._foundations.arrays import Floats
from staymap._foundations.kernel import helper, inner_loop, kernel
from staymap._foundations.rows import as_table, five_at
from staymap._foundations.sorting import middle_of
from staymap._geometry.boxes import around, holds
from staymap._geometry.plane.best_stay import Demands, is_stay
from staymap._stays.echoes import is_confirmed, stands_out
from staymap._stays.proposals import Proposal, claim_of
from staymap._stays.runs import NO_RUN, Run, lasts, runs_at
from staymap._stays.taken import nearest, no_claims

CENTERING_COST = 0.02
"""The share of its dwell that a square may give up to sit on the middle of its fixes."""


@kernel
def chosen(ground: SpaceEdges, proposals: Floats, demands: Demands, room: np.ndarray) -> Floats:
    """Return a row for each stay, roughly in order of dwell: its center, and then its `Run`."""
    waiting, claims = [Proposal(0.0, 0.0, 0.0, 0.0, 0.0)][:0], no_claims()
    kept = [(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)][:0]
    for k in range(len(proposals)):
        heapq.heappush(waiting, Proposal(*five_at(proposals, k)))
    while waiting:
        proposal = heapq.heappop(waiting)
        if nearest(claims, claim_of(proposal, ground.is_lonlat)) < demands.side:
            continue
        for x, y in (_centered(ground, proposal, demands, room), (proposal.x, proposal.y)):
            edges, runs = _runs_around(ground, x, y, proposal, demands, room)
            run = _most_dwell_in(runs, proposal)
            if is_stay(demands, run.departure - run.arrival, int(run.fixes), run.dwell):
                claim = claim_of(Proposal(-run.dwell, run.begin, run.end, x, y), ground.is_lonlat)
                if _is_its_own(edges, run, nearest(claims, claim), demands):
                    kept.append((x, y, *run[:]))
                    claims.append(claim)
                    # The best square of an adjoining time may reach into this stay and fall; this one cannot.
                    for each in runs:
                        if lasts(each, demands):
                            heapq.heappush(waiting, Proposal(-each.dwell, each.begin, each.end, x, y))
                    break
            if x == proposal.x and y == proposal.y:
                break
    return as_table(kept, 9)


@helper
def _centered(ground: SpaceEdges, proposal: Proposal, demands: Demands, room: np.ndarray) -> Place:
    """Move a square toward the middle of its fixes, as far as it keeps the dwell and most of the stay.

    Around a tight cluster dwell is all but flat. Its very top lies off-center, where the square also
    catches flights, and where one fly-by may string two stays together.
    """
    minus_dwell, begin, end, x, y = proposal
    edges, square = nearby(ground, x, y, demands.side, begin, end, room), around(0.0, 0.0, demands.side / 2)
    xs, ys, inside = np.empty(len(edges)), np.empty(len(edges)), 0
    for edge in edges:
        xs[inside], ys[inside] = edge.x0, edge.y0
        inside += holds(square, edge.x0, edge.y0)
    if inside:
        east, north = middle_of(xs[:inside]), middle_of(ys[:inside])
        for share in (1.0, 0.75, 0.5, 0.25):
            dwell, keeps_most = 0.0, False
            for run in runs_at(edges, share * east, share * north, demands):
                dwell += run.dwell
                keeps_most |= lasts(run, demands) and 2 * run.dwell >= -minus_dwell
            if keeps_most and dwell >= (1 - CENTERING_COST) * -minus_dwell:
                return moved(x, y, share * east, share * north, ground.is_lonlat)
    return x, y


@helper
def _runs_around(
    ground: SpaceEdges, x: float, y: float, proposal: Proposal, demands: Demands, room: np.ndarray
) -> tuple[np.ndarray, list[Run]]:
    """Return the edges near a square, and its maximal periods that lie at or close to a proposal's."""
    margin = 2 * demands.limit + demands.min_duration
    while True:
        begin, end, is_cut = proposal.begin - margin, proposal.end + margin, False
        edges = nearby(ground, x, y, 1.5 * demands.side, begin, end, room)
        runs = runs_at(edges, 0.0, 0.0, demands)
        for run in runs:
            is_cut |= _overlap(run, proposal) and (
                (begin > 0 and run.begin - demands.limit <= begin)
                or (end < ground.duration and run.end + demands.limit >= end)
            )
        if not is_cut:
            return edges, runs
        margin *= 4


@helper
def _most_dwell_in(runs: list[Run], proposal: Proposal) -> Run:
    """Return the best of the runs that overlap a proposal, or `NO_RUN`."""
    best = NO_RUN
    for run in runs:
        if _overlap(run, proposal) and run.dwell > best.dwell:
            best = run
    return best


@inner_loop
def _overlap(run: Run, proposal: Proposal) -> bool:
    return run.begin <= proposal.end and run.end >= proposal.begin


@helper
def _is_its_own(edges: np.ndarray, run: Run, distance: float, demands: Demands) -> bool:
    """Return whether a stay is more than an echo of one with more dwell, at a distance and the same time."""
    return distance == np.inf or (
        distance >= demands.side * math.sqrt(2)
        and is_confirmed(edges, demands.side, run.begin, run.end, demands.limit)
        and stands_out(edges, demands.side, run.begin, run.end)
    )
