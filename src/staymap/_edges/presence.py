"""Visits to one place, on the working clock and on the real one."""

from typing import NamedTuple

import numpy as np

from staymap._edges.on_plane import PlaneEdges
from staymap._edges.timeline import Timeline
from staymap._foundations.arrays import Floats, Indices, read_only
from staymap._foundations.kernel import kernel
from staymap._geometry.edges import crossings


class Presence(NamedTuple):
    """The visits to a place, in order.

    ``arrive`` and ``depart`` are on the working clock, so their differences are dwell and absence.
    ``arrival`` and ``departure`` are the same moments in real seconds, which is what gets reported.
    """

    arrive: Floats
    depart: Floats
    arrival: Floats
    departure: Floats

    @property
    def dwell(self) -> float:
        """The seconds spent inside."""
        return float((self.depart - self.arrive).sum())


def presence(line: Timeline, edge: Indices, enter: Floats, leave: Floats) -> Presence:
    """Join times inside a place into visits. Each lies on one edge; an edge may have several, or a miss."""
    visits, times = np.empty((len(Presence._fields), len(edge))), (read_only(enter), read_only(leave))
    if (count := _join(*times, line.lag[edge], line.epoch, visits)) < 0:
        order = np.argsort(enter, kind="stable")
        return presence(line, edge[order], enter[order], leave[order])
    return Presence(*visits[:, :count].copy())


@kernel
def _join(enter: Floats, leave: Floats, lag: Floats, epoch: float, visits: Floats) -> int:
    """Fill in the visits and return their number; or -1 if the times are out of order."""
    arrive, depart, arrival, departure, last = visits[0], visits[1], visits[2], visits[3], -1
    for k in range(len(enter)):
        if enter[k] <= leave[k]:
            if last >= 0 and enter[k] < arrive[last]:
                return -1
            if last < 0 or enter[k] > depart[last]:
                last += 1
                arrive[last], depart[last], arrival[last], departure[last] = (
                    enter[k],
                    leave[k],
                    np.inf,
                    -np.inf,
                )
            depart[last] = max(depart[last], leave[k])
            arrival[last] = min(arrival[last], enter[k] + lag[k] + epoch)
            departure[last] = max(departure[last], leave[k] + lag[k] + epoch)
    return last + 1


def times_in_square(laid_out: PlaneEdges, center: Floats, side: float) -> tuple[Indices, Floats, Floats]:
    """Return the edges that meet a square, given by its center in the edges' plane, and when they do."""
    middle = np.asarray(center, dtype=float) - laid_out.origin
    enter, leave = crossings(laid_out.edges, middle - side / 2, middle + side / 2)
    edge = np.flatnonzero(enter <= leave)
    return edge, enter[edge], leave[edge]


def presence_in_square(laid_out: PlaneEdges, center: Floats, side: float) -> Presence:
    """Return the visits to a square, given by its center in the edges' plane."""
    return presence(laid_out.timeline, *times_in_square(laid_out, center, side))
