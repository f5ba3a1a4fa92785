"""Settle a whole cell of corners at once, or say which few edges it still depends on."""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from staymap._foundations.arrays import Flags, Floats, Indices
from staymap._foundations.kernel import helper, inner_loop, kernel, per_edge
from staymap._geometry.boxes import Box, Edge, clip, edge_at, inner_box, is_empty, may_meet, outer_box
from staymap._geometry.edges import Edges


class Period(NamedTuple):
    """A time in which some square of a cell may go unvisited for too long.

    ``Pile.edges[first:stop]`` are the edges that can visit such a square during it.
    """

    begin: float
    end: float
    first: int
    stop: int


class Limits(NamedTuple):
    """An absence up to ``sure`` passes, and one over ``most`` fails. One in between stays in doubt."""

    sure: float
    most: float


_PERIOD = np.dtype([("begin", float), ("end", float), ("first", np.int64), ("stop", np.int64)])


class Pile(NamedTuple):
    """The doubts about a cell, on top of those about the cells around it.

    A search that goes depth first needs no others, so it writes over them and allocates nothing for a cell.
    """

    periods: np.ndarray
    edges: Indices


class Doubts(NamedTuple):
    """All that is left to check for a cell: ``Pile.periods[first:stop]``, with ``Pile.edges[bottom:top]``."""

    first: int
    stop: int
    bottom: int
    top: int


class Verdict(Enum):
    OUT = auto()
    IN = auto()
    IN_DOUBT = auto()
    PILE_IS_FULL = auto()


def new_pile(edges: Edges) -> Pile:
    """Return a pile that holds `all_doubts`."""
    count = len(edges.start)
    # Room that is never written to takes no memory, but growing takes a copy.
    pile = Pile(np.empty(count // 8 + 1024, _PERIOD), np.empty(6 * count + 1024, np.uint32))
    pile.periods[0], pile.edges[:count] = (
        Period(0.0, edges.duration, 0, count),
        np.arange(count, dtype=np.uint32),
    )
    return pile


@inner_loop
def all_doubts(edges: Edges) -> Doubts:
    """Return the doubts about a cell of which nothing is known."""
    return Doubts(0, 1, 0, len(edges.start))


@helper
def grown(pile: Pile, doubts: Doubts) -> Pile:
    """Return a pile with twice the room, which is the same up to some doubts."""
    larger = Pile(np.empty(2 * len(pile.periods), _PERIOD), np.empty(2 * len(pile.edges), np.uint32))
    for k in range(doubts.stop):
        larger.periods[k] = pile.periods[k]
    for k in range(doubts.top):
        larger.edges[k] = pile.edges[k]
    return larger


@inner_loop
def narrow(
    edges: Edges, pile: Pile, doubts: Doubts, cell: Box, side: float, limits: Limits
) -> tuple[Verdict, Doubts]:
    """Judge a cell from the doubts about a larger one, and put those that are left on top of them."""
    inner, outer, listed = inner_box(cell, side), outer_box(cell, side), pile.edges
    if is_empty(inner) and _is_crowded(edges, listed[doubts.bottom : doubts.top], outer):
        # No period can be settled and few edges shed, so all that is worth asking is whether the cell is out.
        return Verdict.IN_DOUBT if is_kept(edges, pile, doubts, outer, limits.most) else Verdict.OUT, doubts
    stop, top = doubts.stop, doubts.top
    for k in range(doubts.first, doubts.stop):
        rest = period = period_at(pile, k)
        while True:
            # Every square of the cell holds the inner box, so none is left for longer than that is.
            absence = _long_absence(edges, listed, inner, rest, limits.sure)
            if not _lasts(absence):
                break
            # Every square of the cell lies within the outer box, so none is visited more than that is.
            if _lasts(_long_absence(edges, listed, outer, absence, limits.most)):
                return Verdict.OUT, doubts
            if stop == len(pile.periods) or top + absence.stop - absence.first > len(listed):
                return Verdict.PILE_IS_FULL, doubts
            kept = _keep_meeting(edges, listed, outer, absence, top)
            _put_period(pile, stop, Period(absence.begin, absence.end, top, kept))
            stop, top = stop + 1, kept
            rest = Period(absence.end, period.end, absence.first, absence.stop)
    return Verdict.IN_DOUBT if stop > doubts.stop else Verdict.IN, Doubts(doubts.stop, stop, doubts.top, top)


@inner_loop
def is_kept(edges: Edges, pile: Pile, doubts: Doubts, box: Box, limit: float) -> bool:
    """Return whether a box has no absence over the limit in any doubtful period."""
    for k in range(doubts.first, doubts.stop):
        if _lasts(_long_absence(edges, pile.edges, box, period_at(pile, k), limit)):
            return False
    return True


@per_edge
def period_at(pile: Pile, k: int) -> Period:
    row = pile.periods[k]
    return Period(row.begin, row.end, row.first, row.stop)


@per_edge
def _put_period(pile: Pile, k: int, period: Period) -> None:
    row = pile.periods[k]
    row.begin, row.end, row.first, row.stop = period


@per_edge
def _lasts(period: Period) -> bool:
    return period.begin < period.end


@inner_loop
def _is_crowded(edges: Edges, listed: Indices, box: Box) -> bool:
    """Return whether, by a sample, many edges are listed and most of them meet a box."""
    if len(listed) < 256:
        return False
    meeting = 0
    for k in range(32):
        meeting += may_meet(edge_at(edges, listed[k * len(listed) // 32]), box)
    return meeting > 19


@per_edge
def _long_absence(edges: Edges, listed: Indices, box: Box, period: Period, limit: float) -> Period:
    """Return a period's first absence over the limit, less the edges that end before it; or an empty period.

    One visit a gap proves that there is none, so this leaps a gap ahead and looks back.
    """
    since, until, floor, stop = period
    top = floor
    while until - since > limit:
        while floor < stop and edges.end[listed[floor]] <= since:
            floor += 1
        if is_empty(box):
            return Period(since, until, floor, stop)
        top = _first_after(edges.start, listed, top, stop, since, limit)
        for k in range(top - 1, floor - 1, -1):
            enter, leave = _rare_clip(edge_at(edges, listed[k]), box)
            if leave > since and enter - since <= limit:
                since, floor = leave, floor if edges.may_overlap else k
                break
        else:
            for k in range(floor if edges.may_overlap else max(floor, top - 1), stop):
                if edges.start[listed[k]] >= until:
                    break
                enter, leave = _rare_clip(edge_at(edges, listed[k]), box)
                if leave > since:
                    until = min(until, enter)
            return Period(since, until, floor, stop)
    return Period(until, until, floor, stop)


@per_edge
def _first_after(start: Floats, listed: Indices, k: int, stop: int, since: float, limit: float) -> int:
    """Return the first of the listed edges ``k:stop`` that starts more than the limit after a time."""
    while k + 256 <= stop and start[listed[k + 255]] - since <= limit:
        k += 256
    while k + 16 <= stop and start[listed[k + 15]] - since <= limit:
        k += 16
    while k < stop and start[listed[k]] - since <= limit:
        k += 1
    return k


@per_edge
def _rare_clip(edge: Edge, box: Box) -> tuple[float, float]:
    """Like `clip`, and quicker where most edges miss."""
    return clip(edge, box) if may_meet(edge, box) else (np.inf, -np.inf)


@per_edge
def _keep_meeting(edges: Edges, listed: Indices, box: Box, period: Period, top: int) -> int:
    """List from ``top`` on the edges that may meet a box during a period, and return the new top."""
    k, stop = period.first, _first_after(edges.start, listed, period.first, period.stop, period.end, 0.0)
    while k < stop:
        listed[top], k = listed[k], k + 1
        edge = edge_at(edges, listed[top])
        enter, leave = _rare_clip(edge, box)
        top += (enter < period.end) & (leave > period.begin)
        # All up to the last few lie within the period. An edge too many does no harm.
        if edge.start > period.begin and k < stop - 1:
            for i in listed[k : stop - 1]:
                listed[np.uint64(top)] = i
                top += may_meet(edge_at(edges, i), box)
            k = stop - 1
    return top


@kernel
def passing(edges: Edges, pile: Pile, corners: Floats, side: float, limit: float) -> Flags:
    """Return for each corner whether its square has no absence over the limit.

    Corners that lie together are settled together, so this costs far less than a scan for each.
    """
    passes, order, limits = (
        np.empty(len(corners), np.bool_),
        np.empty(len(corners), np.int64),
        Limits(limit, limit),
    )
    for k in range(len(order)):
        order[k] = k
    stack = [(0, len(order), all_doubts(edges))][: len(order)]
    while stack:
        first, stop, around = stack.pop()
        members = order[first:stop]
        cell = _around(corners, members)
        verdict, doubts = narrow(edges, pile, around, cell, side, limits)
        if verdict == Verdict.PILE_IS_FULL:
            pile = grown(pile, around)
            stack.append((first, stop, around))
        elif verdict == Verdict.IN_DOUBT:
            split = first + _partition(corners, members, cell)
            stack.append((first, split, doubts))
            stack.append((split, stop, doubts))
        else:
            for member in members:
                passes[member] = verdict == Verdict.IN
    return passes


@inner_loop
def _around(corners: Floats, members: Indices) -> Box:
    box = Box(np.inf, np.inf, -np.inf, -np.inf)
    for i in members:
        x, y = corners[i, 0], corners[i, 1]
        box = Box(min(box.west, x), min(box.south, y), max(box.east, x), max(box.north, y))
    return box


@inner_loop
def _partition(corners: Floats, members: Indices, cell: Box) -> int:
    """Move the members in the lower half of the cell's longer axis to the front, and count them."""
    axis, low, high = 0, cell.west, cell.east
    if cell.north - cell.south > high - low:
        axis, low, high = 1, cell.south, cell.north
    split = 0
    for k in range(len(members)):
        value = corners[members[k], axis]
        if value - low < high - value:
            members[k], members[split] = members[split], members[k]
            split += 1
    return split
