"""The exact stay map in two dimensions.

A quadtree over corners rules whole cells in or out. In the cells that stay in doubt, the boundary lies on
a few known lines. Those cut the plane into faces that pass or fail as a whole, and one corner tests each.
"""

import numpy as np
import shapely

from staymap._arrays import Floats
from staymap._errors import StaymapError
from staymap._geometry.candidates import Leaf, Segment, collect
from staymap._geometry.edges import Edges, allowed
from staymap._geometry.faces import faces_between, merged, probes_in
from staymap._geometry.flat import Box, edge_at
from staymap._geometry.pruning import all_doubts, narrow, passing
from staymap._kernel import helper, kernel

SLIVER = 1e-6
"""Parts and holes thinner than this share of the side are left out."""

MOST_SEGMENTS = 5_000_000


def exact_map(edges: Edges, side: float, gap: float) -> shapely.MultiPolygon:
    """Return the corners of all squares with no absence over the gap, for a period longer than the gap."""
    bounds = _bounds(edges, side, allowed(gap))
    if not min(bounds.east - bounds.west, bounds.north - bounds.south) > 0:
        return shapely.MultiPolygon()
    # Far from the origin, rounding sets a coarser limit than the side does.
    sliver = max(SLIVER * side, 1e-13 * max(map(abs, bounds)))
    if min(bounds.east - bounds.west, bounds.north - bounds.south) <= sliver:
        return shapely.MultiPolygon()
    segments = _segments(edges, bounds, side, gap, allowed(gap), sliver / 10)
    if len(segments) > MOST_SEGMENTS:
        raise StaymapError(
            f"The stay map's boundary needs more than the limit of {MOST_SEGMENTS:,} segments. "
            "Take a shorter period, or ask for one point of it with stay_point."
        )
    faces = faces_between(segments, sliver / 10)
    return merged(faces[passing(edges, probes_in(faces), side, allowed(gap))], sliver)


@kernel
def _bounds(edges: Edges, side: float, limit: float) -> Box:
    """Return a box around the map: a square must meet the bounding box of every gap-long window."""
    nothing = Box(np.inf, np.inf, -np.inf, -np.inf)
    bounds = Box(-np.inf, -np.inf, np.inf, np.inf) if len(edges.start) else nothing
    running, running_until, i = nothing, -np.inf, 0
    while i < len(edges.start) and (i == 0 or edges.duration - edges.start[i] > limit):
        opened, first = edges.start[i], i
        if running_until <= opened:
            running = nothing
        seen = running
        while i < len(edges.start) and edges.start[i] - opened <= limit:
            seen = _including(seen, edges, i)
            i += 1
        for j in range(first, i if i < len(edges.start) else first):
            if edges.end[j] > edges.start[i]:  # Another member's edge, which reaches into the next window.
                running, running_until = _including(running, edges, j), max(running_until, edges.end[j])
        bounds = Box(
            max(bounds.west, seen.west - side),
            max(bounds.south, seen.south - side),
            min(bounds.east, seen.east),
            min(bounds.north, seen.north),
        )
    return bounds


@helper
def _including(box: Box, edges: Edges, i: int) -> Box:
    edge = edge_at(edges, i)
    return Box(
        min(box.west, min(edge.x0, edge.x1)),
        min(box.south, min(edge.y0, edge.y1)),
        max(box.east, max(edge.x0, edge.x1)),
        max(box.north, max(edge.y0, edge.y1)),
    )


@kernel
def _segments(edges: Edges, bounds: Box, side: float, gap: float, limit: float, hair: float) -> Floats:
    """Return segments that cover the map's boundary, as rows of `Segment`."""
    segments = _outline(bounds)
    # The outline settles the bounds themselves, where the repeated fixes of a resting track would all tie.
    inset = hair / 4
    root = Box(bounds.west + inset, bounds.south + inset, bounds.east - inset, bounds.north - inset)
    stack = [(root, all_doubts(edges))]
    while stack and len(segments) <= MOST_SEGMENTS:
        cell, doubts = stack.pop()
        possible, doubts = narrow(edges, doubts, cell, side, limit)
        if not (possible and doubts.periods):
            continue
        width, height = cell.east - cell.west, cell.north - cell.south
        # Splitting cannot part lines that run side by side, so small cells take more of them.
        room = int(min(12 + side / (32 * max(width, height)), 512))
        found = segments[:0]
        if not collect(edges, doubts, Leaf(cell, side, gap, hair, room), found):
            if max(width, height) > 4 * hair:
                if width > height:
                    stack.append((Box(cell.west, cell.south, cell.west + width / 2, cell.north), doubts))
                    stack.append((Box(cell.west + width / 2, cell.south, cell.east, cell.north), doubts))
                else:
                    stack.append((Box(cell.west, cell.south, cell.east, cell.south + height / 2), doubts))
                    stack.append((Box(cell.west, cell.south + height / 2, cell.east, cell.north), doubts))
                continue
            found = _outline(cell)  # Countless lines meet in a speck, thinner than a sliver.
        for segment in found:
            # Most segments run wholly inside or outside the map, and would only cut faces to no end.
            possible, left = narrow(edges, doubts, _around(segment, cell, hair), side, limit)
            if possible and left.periods:
                segments.append(segment)
    rows = np.empty((len(segments), 5))
    for i, segment in enumerate(segments):
        rows[i, 0], rows[i, 1], rows[i, 2], rows[i, 3], rows[i, 4] = segment
    return rows


@helper
def _outline(box: Box) -> list[Segment]:
    return [
        Segment(1.0, 0.0, box.west, box.south, box.north),
        Segment(1.0, 0.0, box.east, box.south, box.north),
        Segment(0.0, 1.0, box.south, -box.east, -box.west),
        Segment(0.0, 1.0, box.north, -box.east, -box.west),
    ]


@helper
def _around(segment: Segment, cell: Box, hair: float) -> Box:
    """Return the part of a cell that holds a segment and a hair more."""
    nx, ny, offset, low, high = segment
    x0, x1 = offset * nx - low * ny, offset * nx - high * ny
    y0, y1 = offset * ny + low * nx, offset * ny + high * nx
    return Box(
        min(max(cell.west, min(x0, x1) - hair), cell.east),
        min(max(cell.south, min(y0, y1) - hair), cell.north),
        max(min(cell.east, max(x0, x1) + hair), cell.west),
        max(min(cell.north, max(y0, y1) + hair), cell.south),
    )
