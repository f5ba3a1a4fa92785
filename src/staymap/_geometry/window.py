"""The edges of a part of the period."""

import numpy as np

from staymap._geometry.edges import Edges


def window(edges: Edges, begin: float, end: float) -> Edges:
    """Return the edges from ``begin`` to ``end``, cut to fit, on a clock that starts at ``begin``."""
    if begin <= 0 and end >= edges.duration:
        return edges
    kept = (edges.start <= end) & (edges.end >= begin)
    start, stop, tail, head = (values[kept] for values in edges[:4])
    early, late, move = start < begin, stop > end, head - tail
    head[late] = tail[late] + ((end - start[late]) / (stop - start)[late])[:, None] * move[late]
    tail[early] += ((begin - start[early]) / (stop - start)[early])[:, None] * move[early]
    return Edges(np.maximum(start, begin) - begin, np.minimum(stop, end) - begin, tail, head, end - begin)
