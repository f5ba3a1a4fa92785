"""What one square sees of the edges near it: its runs of visits, and its passages."""

from typing import NamedTuple

import numpy as np

from staymap._edges.in_space import SpaceEdges, during, fill_nearby
from staymap._foundations.arrays import Floats
from staymap._foundations.kernel import helper, inner_loop
from staymap._geometry.boxes import Box, around, clip, holds
from staymap._geometry.edges import add_visit
from staymap._geometry.plane.best_stay import NEARBY, Demands

_AT_A_TIME = 512


class Run(NamedTuple):
    """A maximal period of the working clock with no absence over the gap."""

    begin: float
    end: float
    dwell: float
    longest_visit: float
    arrival: float
    departure: float
    """These are its two ends in real seconds since the epoch, so with the pauses before them."""
    fixes: float
    """How many lie in the square."""


NO_RUN = Run(0.0, 0.0, -1.0, 0.0, 0.0, 0.0, 0.0)


@inner_loop
def lasts(run: Run, demands: Demands) -> bool:
    """Return whether a run, with its pauses, is as long as the shortest stay."""
    return run.departure - run.arrival >= demands.min_duration


@helper
def runs_at(edges: np.ndarray, x: float, y: float, demands: Demands) -> list[Run]:
    """Return the runs of the square around a center."""
    size, square = len(edges), around(x, y, demands.side / 2)
    seen = _Seen(np.empty(size), np.empty(size), np.empty(size), np.empty(size))
    runs, first, edge, visits = [NO_RUN][:0], 0, 0, _see(edges, square, seen)
    while first < visits:
        run, first, edge = _next_run(edges, square, seen, first, visits, edge, demands.limit)
        runs.append(run)
    return runs


class _Seen(NamedTuple):
    """When each edge enters and leaves a square, and when each visit begins and ends."""

    enter: Floats
    leave: Floats
    arrive: Floats
    depart: Floats


@inner_loop
def _see(edges: np.ndarray, square: Box, seen: _Seen) -> int:
    """Fill in what a square sees, and return the number of visits."""
    visits = 0
    for i, edge in enumerate(edges):
        enter, leave = seen.enter[i], seen.leave[i] = clip(edge, square)
        if enter <= leave:
            visits = add_visit(seen.arrive, seen.depart, visits, enter, leave)
    return visits


@inner_loop
def _next_run(
    edges: np.ndarray, square: Box, seen: _Seen, visit: int, visits: int, i: int, limit: float
) -> tuple[Run, int, int]:
    """Return the run that begins with a visit, from edge ``i`` on; and the same two for the next run."""
    begin = end = seen.arrive[visit]
    dwell = longest = 0.0
    while visit < visits and seen.arrive[visit] - end <= limit:
        end, length = seen.depart[visit], seen.depart[visit] - seen.arrive[visit]
        dwell, longest, visit = dwell + length, max(longest, length), visit + 1
    # In a group, one member's edge may reach from before this run into a later one.
    arrival, departure, fixes, j = np.inf, -np.inf, 0, i
    while j < len(edges) and edges[j].start <= end:
        if begin <= seen.enter[j] <= seen.leave[j] <= end:
            arrival = min(arrival, seen.enter[j] + edges[j].lag)
            departure = max(departure, seen.leave[j] + edges[j].lag)
            fixes += holds(square, edges[j].x0, edges[j].y0)
        i, j = i + (i == j and seen.leave[j] <= end), j + 1
    return Run(begin, end, dwell, longest, arrival, departure, float(fixes)), visit, i


PASSAGE = np.dtype([("enter", float), ("leave", float), ("edge", np.int32), ("is_fix", np.int32)])
"""When an edge of the timeline is in a square, and whether it begins with a fix in there."""


@helper
def passages_at(ground: SpaceEdges, x: float, y: float, side: float, begin: float, end: float) -> np.ndarray:
    """Return each `PASSAGE` of a run through the square around a center."""
    (first, stop), square = during(ground, begin, end), around(0.0, 0.0, side / 2)
    met, count, room = np.empty(stop - first, PASSAGE), 0, np.empty(_AT_A_TIME, NEARBY)
    for at in range(first, stop, _AT_A_TIME):
        for edge in room[: fill_nearby(ground, x, y, side / 2, at, min(at + _AT_A_TIME, stop), room)]:
            each = met[count]
            (each.enter, each.leave), each.edge = clip(edge, square), edge.edge
            each.is_fix = holds(square, edge.x0, edge.y0)
            count += begin <= each.enter <= each.leave <= end
    return met[:count]
