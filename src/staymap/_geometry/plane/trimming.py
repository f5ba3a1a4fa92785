"""Cut a cell's candidate lines down to the pieces that are on the boundary."""

import numpy as np

from staymap._foundations.arrays import Floats
from staymap._foundations.kernel import helper, inner_loop
from staymap._geometry.boxes import Box, inner_box, outer_box
from staymap._geometry.edges import Edges
from staymap._geometry.plane.candidates import Leaf, Segment, point_on, segment_at
from staymap._geometry.plane.pruning import Doubts, Limits, Pile, is_kept


@helper
def keep_boundary(
    edges: Edges, pile: Pile, doubts: Doubts, leaf: Leaf, limits: Limits, found: Floats, kept: list[Segment]
) -> None:
    """Add to ``kept`` the pieces of the segments that may part the map from the rest.

    A segment can join or leave the boundary only where it meets another, so one test settles each piece.
    """
    for k in range(len(found)):
        segment = segment_at(found, k)
        nx, ny, offset, low, high = segment
        since, tested, is_open = low, -np.inf, False
        while since < high:
            until = _next_meeting(segment, found, since, leaf.hair)
            speck = _speck(point_on(segment, (since + until) / 2), leaf)
            # Within a hair of the last test, lines are only meeting, and the overshoot covers that.
            if until - tested > leaf.hair:
                tested = until
                is_out = not is_kept(edges, pile, doubts, outer_box(speck, leaf.side), limits.most)
                if is_out or is_kept(edges, pile, doubts, inner_box(speck, leaf.side), limits.sure):
                    is_open = False
                elif not is_open:
                    kept.append(Segment(nx, ny, offset, since, until))
                    is_open = True
            if is_open:
                kept[-1] = Segment(nx, ny, offset, kept[-1].low, until)
            since = until


@inner_loop
def _next_meeting(segment: Segment, others: Floats, since: float, hair: float) -> float:
    """Return the next place along a segment where another crosses it, or ends right beside it."""
    nx, ny, offset, _, first = segment
    for k in range(len(others)):
        other = segment_at(others, k)
        cosine, sine = nx * other.nx + ny * other.ny, nx * other.ny - ny * other.nx
        # How far each end of the other is to the side of this segment, and how far along it.
        aside0 = other.offset * cosine - other.low * sine - offset
        aside1 = other.offset * cosine - other.high * sine - offset
        along0, along1 = other.offset * sine + other.low * cosine, other.offset * sine + other.high * cosine
        if aside0 * aside1 < 0:
            first = _earlier(first, along0 + (along1 - along0) * aside0 / (aside0 - aside1), since)
        if abs(aside0) <= hair / 2:
            first = _earlier(first, along0, since)
        if abs(aside1) <= hair / 2:
            first = _earlier(first, along1, since)
    return first


@inner_loop
def _earlier(first: float, other: float, since: float) -> float:
    return other if since < other < first else first


@inner_loop
def _speck(point: tuple[float, float], leaf: Leaf) -> Box:
    """Return the corners of the cell that are within a quarter hair of a point."""
    (x, y), cell, reach = point, leaf.cell, leaf.hair / 4
    return Box(
        min(max(cell.west, x - reach), cell.east),
        min(max(cell.south, y - reach), cell.north),
        max(min(cell.east, x + reach), cell.west),
        max(min(cell.north, y + reach), cell.south),
    )
