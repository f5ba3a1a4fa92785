"""The exact stay map in two dimensions.

A quadtree over corners rules whole cells in or out. In the cells that stay in doubt, the boundary lies on
a few known lines. Those cut the plane into faces that pass or fail as a whole, and one corner tests each.

The first try draws only the boundary, which gives few faces. But where lines all but coincide, rounding
can leave it open, and inside runs into outside. So it is checked wherever it looks amiss. If it is wrong,
the careful try draws each doubtful cell and every line right across it. Its faces are many, but convex,
and nothing can leak from one cell to the next.
"""

import numpy as np
import shapely

from staymap._foundations.arrays import Floats
from staymap._foundations.errors import StaymapError
from staymap._foundations.kernel import helper, inner_loop, kernel
from staymap._foundations.rows import as_table
from staymap._geometry.boxes import Box, edge_at
from staymap._geometry.edges import Edges, allowed
from staymap._geometry.plane.candidates import Leaf, Segment, chord, collect, segment_at
from staymap._geometry.plane.faces import are_thick, faces_between, merged, probes_beside, probes_in
from staymap._geometry.plane.pruning import (
    Limits,
    Pile,
    Verdict,
    all_doubts,
    grown,
    narrow,
    new_pile,
    passing,
)
from staymap._geometry.plane.strokes import strokes_along
from staymap._geometry.plane.tracing import traced
from staymap._geometry.plane.trimming import keep_boundary

SLIVER = 1e-6
"""Parts and holes thinner than this share of the side are left out."""

MOST_SEGMENTS = 5_000_000

NARROW = 1e-2
"""A face thinner than this share of the side can be checked from its outline."""

MOST_CHECKED = 10_000
"""With more vertices than this to check, the first try is given up."""

ROOM, MOST_ROOM = 8, 512
"""A cell with more lines than this is split: the first for a large cell, the second for a speck."""


def exact_map(edges: Edges, side: float, gap: float) -> shapely.MultiPolygon:
    """Return the corners of all squares with no absence over the gap, for a period longer than the gap."""
    bounds = _bounds(edges, side, allowed(gap))
    # Far from the origin, rounding sets a coarser limit than the side does.
    sliver = max(SLIVER * side, 1e-12 * max(map(abs, bounds)))
    if not min(bounds.east - bounds.west, bounds.north - bounds.south) > sliver:
        return shapely.MultiPolygon()
    # Lines are drawn where an absence equals the gap, so no cell that holds such a tie may be ruled in.
    limits = Limits(sure=2 * gap - allowed(gap), most=allowed(gap))
    pile = new_pile(edges)
    for is_careful in (False, True):
        strokes = _strokes(edges, pile, bounds, side, gap, limits, sliver / 10, is_careful)
        if len(strokes) > MOST_SEGMENTS:
            raise StaymapError(
                f"The stay map's boundary needs more than the limit of {MOST_SEGMENTS:,} segments. "
                "Take a shorter period, or ask for one point of it with stay_point."
            )
        if not is_careful and (region := traced(strokes, edges, pile, side, limits, sliver)) is not None:
            break
        faces, loose = faces_between(strokes, sliver / 10, snap=is_careful)
        probes = probes_in(faces)
        sure, tied = passing(edges, pile, probes, side, limits.sure), np.zeros(len(faces), np.bool_)
        tied[~sure] = passing(edges, pile, probes[~sure], side, limits.most)
        region = merged(faces[sure | tied], sliver)
        if is_careful or _holds_up(region, loose, faces[tied], edges, pile, side, limits, sliver):
            break
    return region


def _holds_up(
    region: shapely.MultiPolygon,
    loose: np.ndarray,
    tied: np.ndarray,
    edges: Edges,
    pile: Pile,
    side: float,
    limits: Limits,
    sliver: float,
) -> bool:
    """Return whether a first try is right beside its loose lines and its faces that pass only by a tie.

    A loose line may mark a leak, and a tie may not speak for a face that is bounded by other lines. But
    both also arise harmlessly along a road, where a fast track widens the ties to more than a sliver.
    """
    suspects = np.append(loose, shapely.get_rings(tied[are_thick(tied, sliver)]))
    if not len(suspects):
        return True
    if are_thick(tied, NARROW * side).any() or shapely.get_num_coordinates(suspects).sum() > MOST_CHECKED:
        return False
    probes = probes_beside(suspects, sliver, side / 4)
    is_inside = shapely.contains_xy(region, *probes.T)
    tie = limits.most - limits.sure  # A face that passes by a tie may reach a little beyond it.
    return bool(
        passing(edges, pile, probes[is_inside], side, limits.most + 2 * tie).all()
        and not passing(edges, pile, probes[~is_inside], side, limits.sure).any()
    )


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
        for j in range(first, i if edges.may_overlap and i < len(edges.start) else first):
            if edges.end[j] > edges.start[i]:  # Another member's edge, which reaches into the next window.
                running, running_until = _including(running, edges, j), max(running_until, edges.end[j])
        bounds = Box(
            max(bounds.west, seen.west - side),
            max(bounds.south, seen.south - side),
            min(bounds.east, seen.east),
            min(bounds.north, seen.north),
        )
    return bounds


@inner_loop
def _including(box: Box, edges: Edges, i: int) -> Box:
    edge = edge_at(edges, i)
    return Box(
        min(box.west, min(edge.x0, edge.x1)),
        min(box.south, min(edge.y0, edge.y1)),
        max(box.east, max(edge.x0, edge.x1)),
        max(box.north, max(edge.y0, edge.y1)),
    )


@kernel
def _strokes(
    edges: Edges,
    pile: Pile,
    bounds: Box,
    side: float,
    gap: float,
    limits: Limits,
    hair: float,
    is_careful: bool,
) -> Floats:
    """Return rows of `Segment` that cover the map's boundary; or more than `MOST_SEGMENTS` that may not."""
    # `collect` overshoots its room by the lines of one edge at most.
    segments, found = [Segment(0.0, 0.0, 0.0, 0.0, 0.0)][:0], np.empty((MOST_ROOM + 16, 5))
    _add_outline(bounds, segments)
    # The outline settles the bounds themselves, where the repeated fixes of a resting track would all tie.
    inset = hair / 4
    root = Box(bounds.west + inset, bounds.south + inset, bounds.east - inset, bounds.north - inset)
    stack = [(root, all_doubts(edges))]
    while stack and len(segments) <= MOST_SEGMENTS:
        cell, around = stack.pop()
        verdict, doubts = narrow(edges, pile, around, cell, side, limits)
        if verdict == Verdict.PILE_IS_FULL:
            pile = grown(pile, around)
            stack.append((cell, around))
        if verdict != Verdict.IN_DOUBT:
            continue
        width, height = cell.east - cell.west, cell.north - cell.south
        size, listed = max(width, height), doubts.top - doubts.bottom
        # Splitting cannot part lines that run side by side, so small cells take more of them.
        leaf = Leaf(cell, side, gap, hair, int(min(ROOM + side / (32 * size), MOST_ROOM)))
        # A long list gives few lines only if it repeats itself, and then it has stopped shrinking.
        is_ripe = listed <= 2 * leaf.room or (
            4 * size < side and 4 * listed > 3 * (around.top - around.bottom)
        )
        count = collect(edges, pile, doubts, leaf, found) if is_ripe else leaf.room + 1
        if count <= leaf.room and not is_careful:
            keep_boundary(edges, pile, doubts, leaf, limits, found[:count], segments)
        elif count <= leaf.room:
            _add_outline(cell, segments)
            for k in range(count):
                segments.append(chord(segment_at(found, k), leaf))
        elif size <= 4 * hair:  # Countless lines meet in a speck, thinner than a sliver.
            _add_outline(cell, segments)
        else:
            xs = (cell.west, cell.west + width / 2 if 1.5 * width > size else cell.east, cell.east)
            ys = (cell.south, cell.south + height / 2 if 1.5 * height > size else cell.north, cell.north)
            for column in range(1 + (xs[1] < cell.east)):
                for row in range(1 + (ys[1] < cell.north)):
                    stack.append((Box(xs[column], ys[row], xs[column + 1], ys[row + 1]), doubts))
    rows = as_table(segments, 5)
    return strokes_along(rows, hair) if len(rows) <= MOST_SEGMENTS else rows


@helper
def _add_outline(box: Box, segments: list[Segment]) -> None:
    segments.append(Segment(1.0, 0.0, box.west, box.south, box.north))
    segments.append(Segment(1.0, 0.0, box.east, box.south, box.north))
    segments.append(Segment(0.0, 1.0, box.south, -box.east, -box.west))
    segments.append(Segment(0.0, 1.0, box.north, -box.east, -box.west))
