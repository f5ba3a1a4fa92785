"""What one square sees of the edges near it: its runs of visits, and its passages."""

from typing import NamedTuple

import numpy as np

from staymap._edges.in_space import SpaceEdges, during, fill_nearby
from staymap._foundations.kernel import helper, inner_loop, kernel
from staymap._geometry.boxes import around, clip, holds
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


@inner_loop
def lasts(run: Run, demands: Demands) -> bool:
    """Return whether a run, with its pauses, is as long as the shortest stay."""
    return run.departure - run.arrival >= demands.min_duration


@helper
def runs_at(edges: np.ndarray, x: float, y: float, demands: Demands) -> list[Run]:
    """Return the runs of the square around a center."""
    square, size = around(x, y, demands.side / 2), len(edges)
    arrive, depart, enters, leaves = np.empty(size), np.empty(size), np.empty(size), np.empty(size)
    visits = 0
    for i, edge in enumerate(edges):
        enters[i], leaves[i] = clip(edge, square)
        if enters[i] <= leaves[i]:
            visits = add_visit(arrive, depart, visits, enters[i], leaves[i])
    runs, first, i = [Run(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)][:0], 0, 0
    dwell = longest = 0.0
    for last in range(visits):
        dwell, longest = dwell + (depart[last] - arrive[last]), max(longest, depart[last] - arrive[last])
        if last + 1 < visits and arrive[last + 1] - depart[last] <= demands.limit:
            continue
        # In a group, one member's edge may reach from before this run into a later one.
        arrival, departure, fixes, j = np.inf, -np.inf, 0, i
        while j < len(edges) and edges[j].start <= depart[last]:
            if arrive[first] <= enters[j] <= leaves[j] <= depart[last]:
                arrival = min(arrival, enters[j] + edges[j].lag)
                departure = max(departure, leaves[j] + edges[j].lag)
                fixes += holds(square, edges[j].x0, edges[j].y0)
            i, j = i + (i == j and leaves[j] <= depart[last]), j + 1
        runs.append(Run(arrive[first], depart[last], dwell, longest, arrival, departure, float(fixes)))
        first, dwell, longest = last + 1, 0.0, 0.0
    return runs


PASSAGE = np.dtype([("enter", float), ("leave", float), ("edge", np.int32), ("is_fix", np.int32)])
"""When an edge of the timeline is in a square, and whether it begins with a fix in there."""


@kernel
def passages_at(ground: SpaceEdges, x: float, y: float, side: float, begin: float, end: float) -> np.ndarray:
    """Return each `PASSAGE` of a run through the square around a center."""
    (first, stop), square = during(ground, begin, end), around(0.0, 0.0, side / 2)
    met, count, room = np.empty(stop - first, PASSAGE), 0, np.empty(_AT_A_TIME, NEARBY)
    for at in range(first, stop, _AT_A_TIME):
        for edge in room[: fill_nearby(ground, x, y, 0.51 * side, at, min(at + _AT_A_TIME, stop), room)]:
            each = met[count]
            (each.enter, each.leave), each.edge = clip(edge, square), edge.edge
            each.is_fix = holds(square, edge.x0, edge.y0)
            count += begin <= each.enter <= each.leave <= end
    return met[:count]
