"""From the short segments of many cells to one stroke for each straight stretch."""

import math

import numpy as np

from staymap._foundations.arrays import Floats
from staymap._foundations.kernel import helper
from staymap._foundations.sorting import order_by
from staymap._geometry.plane.candidates import Segment, put_segment, segment_at

LOOSE = 300
"""A line that bounds nothing is overshoot up to this many hairs. A longer one may mark a leak."""


@helper
def strokes_along(segments: Floats, hair: float) -> Floats:
    """Join the overlapping pieces of each line, and draw the results a little too long. All are `Segment`."""
    count = len(segments)
    direction, offset, line, low = np.empty(count), np.empty(count), np.empty(count), np.empty(count)
    for k in range(count):
        piece = segment_at(segments, k)
        direction[k] = np.rint(math.atan2(piece.ny, piece.nx) * 2.0**40)
        offset[k], low[k] = piece.offset, piece.low
    # Pieces of one line come from many cells and edges, each with its own rounding. The first speaks for all.
    by_line = order_by(direction, offset)
    for rank, k in enumerate(by_line):
        before = by_line[rank - 1]
        is_same = rank > 0 and direction[k] == direction[before] and offset[k] - offset[before] <= hair / 8
        line[k] = line[before] if is_same else rank
    strokes, drawn, order, rank = np.empty((count, 5)), 0, order_by(line, low), 0
    while rank < count:
        first, high = order[rank], segments[order[rank], 4]
        while rank < count and line[order[rank]] == line[first] and not low[order[rank]] > high + hair:
            high, rank = max(high, segments[order[rank], 4]), rank + 1
        nx, ny, distance, _, _ = segment_at(segments, by_line[int(line[first])])
        put_segment(strokes, drawn, Segment(nx, ny, distance, low[first] - 2 * hair, high + 2 * hair))
        drawn += 1
    return strokes[:drawn]
