"""What one square sees of the edges near it: its fixes, its passages, and its runs of visits."""

from typing import NamedTuple

import numpy as np

from staymap._foundations.arrays import Floats
from staymap._foundations.kernel import kernel
from staymap._geometry.boxes import around, clip, holds
from staymap._geometry.edges import add_visit
from staymap._geometry.plane.best_stay import Demands


class Run(NamedTuple):
    """A maximal period of the working clock with no absence over the gap."""

    begin: float
    end: float
    dwell: float
    longest_visit: float
    arrival: float
    departure: float
    """These are its two ends in real seconds since the epoch, so with the pauses before them."""

    @property
    def real_duration(self) -> float:
        return self.departure - self.arrival


def runs_at(edges: np.ndarray, x: float, y: float, demands: Demands) -> list[Run]:
    """Return the runs of the square around a center."""
    return list(map(Run._make, _runs(edges, x, y, demands, np.empty((4, len(edges)))).tolist()))


@kernel
def _runs(edges: np.ndarray, x: float, y: float, demands: Demands, room: Floats) -> Floats:
    square, (arrive, depart, enters, leaves) = (
        around(x, y, demands.side / 2),
        (room[0], room[1], room[2], room[3]),
    )
    visits = 0
    for i, edge in enumerate(edges):
        enters[i], leaves[i] = clip(edge, square)
        if enters[i] <= leaves[i]:
            visits = add_visit(arrive, depart, visits, enters[i], leaves[i])
    runs, count, first, i = np.empty((visits, 6)), 0, 0, 0
    dwell = longest = 0.0
    for last in range(visits):
        dwell, longest = dwell + (depart[last] - arrive[last]), max(longest, depart[last] - arrive[last])
        if last + 1 < visits and arrive[last + 1] - depart[last] <= demands.limit:
            continue
        # In a group, one member's edge may reach from before this run into a later one.
        arrival, departure, j = np.inf, -np.inf, i
        while j < len(edges) and edges[j].start <= depart[last]:
            if arrive[first] <= enters[j] <= leaves[j] <= depart[last]:
                arrival, departure = (
                    min(arrival, enters[j] + edges[j].lag),
                    max(departure, leaves[j] + edges[j].lag),
                )
            i, j = i + (i == j and leaves[j] <= depart[last]), j + 1
        for field, value in enumerate((arrive[first], depart[last], dwell, longest, arrival, departure)):
            runs[count, field] = value
        count, first, dwell, longest = count + 1, last + 1, 0.0, 0.0
    return runs[:count]


def fixes_inside(edges: np.ndarray, side: float) -> Floats:
    """Return two rows, x and y, of the edges' tails that lie in the square around the origin."""
    fixes = np.empty((2, len(edges)))
    return fixes[:, : _fill_fixes(edges, side, fixes)]


@kernel
def _fill_fixes(edges: np.ndarray, side: float, fixes: Floats) -> int:
    count, square = 0, around(0.0, 0.0, side / 2)
    for edge in edges:
        fixes[0, count], fixes[1, count] = edge.x0, edge.y0
        count += holds(square, edge.x0, edge.y0)
    return count


PASSAGE = np.dtype([("enter", float), ("leave", float), ("edge", np.int32), ("is_fix", np.int32)])
"""When an edge of the timeline is in a square, and whether it begins with a fix in there."""


def passages_during(edges: np.ndarray, side: float, run: Run) -> tuple[np.ndarray, int]:
    """Return the passages of a run through the square around the origin, and the number of its fixes."""
    met = np.empty(len(edges), PASSAGE)
    count, fixes = _fill_passages(edges, side, run.begin, run.end, met)
    return (met[:count] if 2 * count > len(met) else met[:count].copy()), fixes


@kernel
def _fill_passages(
    edges: np.ndarray, side: float, begin: float, end: float, met: np.ndarray
) -> tuple[int, int]:
    count, fixes, square = 0, 0, around(0.0, 0.0, side / 2)
    for edge in edges:
        each = met[count]
        (each.enter, each.leave), each.edge = clip(edge, square), edge.edge
        each.is_fix, is_met = holds(square, edge.x0, edge.y0), begin <= each.enter <= each.leave <= end
        count, fixes = count + is_met, fixes + (is_met & each.is_fix)
    return count, fixes
