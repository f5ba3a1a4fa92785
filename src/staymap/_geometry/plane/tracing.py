"""Trace a map along strokes that leave no doubt, all in one kernel.

That is the common case, and shapely would take several times as long over it, while no other thread can run.
Anything that looks amiss ends the attempt, and is left to `faces`.
"""

from itertools import pairwise

import numpy as np
import shapely

from staymap._foundations.arrays import Floats
from staymap._foundations.kernel import helper, inner_loop, kernel
from staymap._geometry.edges import Edges
from staymap._geometry.plane.arrangement import sides_of
from staymap._geometry.plane.faces import is_valid, probes_within
from staymap._geometry.plane.pruning import Limits, Pile, passing
from staymap._geometry.plane.strokes import LOOSE

MOST_STROKES = 50_000
"""At worst the work grows with the square of their number."""

_RING = np.dtype(
    [(name, np.float64) for name in ("area", "length", "west", "south", "east", "north")]
    + [(name, np.int64) for name in ("first", "face", "hole", "is_thick")]
)
"""A round of sides from ``first`` on. The area of a hole is negative, and a face is named by its shell.

``hole`` leads from a shell to its first hole, and from there to the next. Both are -1 for none.
"""


def traced(
    strokes: Floats, edges: Edges, pile: Pile, side: float, limits: Limits, sliver: float
) -> shapely.MultiPolygon | None:
    """Return the faces between the strokes that pass, merged; or None if that takes more care."""
    if len(strokes) > MOST_STROKES or not len(outline := _trace(strokes, edges, pile, side, limits, sliver)):
        return None
    closing = outline[:, 4].nonzero()[0].tolist()
    faces = outline[closing, 3].tolist()
    ring_ends = [0, *(row + 1 for row in closing)]
    face_ends = [ring for ring, (one, other) in enumerate(pairwise([-1, *faces, -1])) if one != other]
    offsets = np.array(ring_ends), np.array(face_ends), np.array([0, len(face_ends) - 1])
    (region,) = shapely.from_ragged_array(shapely.GeometryType.MULTIPOLYGON, outline[:, :2].copy(), offsets)
    return region if is_valid(region) else None


@kernel
def _trace(strokes: Floats, edges: Edges, pile: Pile, side: float, limits: Limits, sliver: float) -> Floats:
    """Return the map's `_outline`, or no rows."""
    sides, nothing = sides_of(strokes, sliver / 10), np.empty((0, 5))
    rings = _rings(sides, sliver)
    probes = probes_within(_outline(sides, rings, False))
    sure, passes = (
        passing(edges, pile, probes, side, limits.sure),
        passing(edges, pile, probes, side, limits.most),
    )
    is_inside, probe = np.zeros(len(rings) + 1, np.bool_), 0
    for face, ring in enumerate(rings):
        if ring.face == face:
            if ring.is_thick and passes[probe] and not sure[probe]:  # It passes only by a tie.
                return nothing
            is_inside[face], probe = passes[probe], probe + 1
    for k, each in enumerate(sides):
        right, left = rings[each.ring].face, rings[sides[k ^ 1].ring].face
        is_loose = right == left or (right >= 0 and not rings[right].is_thick)
        if is_loose and each.length > LOOSE * sliver / 10:
            return nothing
        each.is_drawn = is_inside[right] and not is_inside[left]
    return _outline(sides, _rings(sides, sliver), True)


@helper
def _rings(sides: np.ndarray, sliver: float) -> np.ndarray:
    """Link the sides that are drawn into rings, and the rings into faces."""
    rings: np.ndarray = np.empty(len(sides), _RING)
    count = 0
    for k, side in enumerate(sides):
        side.ring, side.next = -1, sides[k ^ 1].beside
        while side.is_drawn and not sides[side.next].is_drawn:
            side.next = sides[side.next].beside
    for k, side in enumerate(sides):
        if side.is_drawn and side.ring < 0:
            _go_round(sides, k, rings, count)
            rings[count].is_thick, count = (
                2 * abs(rings[count].area) > sliver * rings[count].length,
                count + 1,
            )
    rings = rings[:count]
    for k, ring in enumerate(rings):
        face = _face_around(sides, rings, k) if ring.face < 0 else -1
        if face >= 0:
            ring.face, ring.hole, rings[face].hole = face, rings[face].hole, k
    for k, ring in enumerate(rings):
        area, length, part = 0.0, 0.0, k if ring.face == k else -1
        while part >= 0:
            area, length, part = area + rings[part].area, length + rings[part].length, rings[part].hole
            ring.is_thick = 2 * area > sliver * length
    return rings


@inner_loop
def _go_round(sides: np.ndarray, k: int, rings: np.ndarray, number: int) -> None:
    """Measure the ring of a side, and let it begin at its westernmost corner."""
    ring, x, y = rings[number], sides[k].x, sides[k].y
    ring.west, ring.south, ring.east, ring.north = x, y, x, y
    ring.area, ring.length, ring.first, ring.hole = 0.0, 0.0, k, -1
    while sides[k].ring < 0:
        side, ahead = sides[k], sides[sides[k].next]
        if side.x < ring.west or (side.x == ring.west and side.y < sides[ring.first].y):
            ring.west, ring.first = side.x, k
        ring.south, ring.east, ring.north = (
            min(ring.south, side.y),
            max(ring.east, side.x),
            max(ring.north, side.y),
        )
        ring.area += ((ahead.x - x) * (side.y - y) - (side.x - x) * (ahead.y - y)) / 2
        ring.length, side.ring, k = ring.length + side.length, number, side.next
    ring.face = number if ring.area > 0 else -1


@inner_loop
def _face_around(sides: np.ndarray, rings: np.ndarray, hole: int) -> int:
    """Return the smallest shell that holds a hole, or -1."""
    own, face = rings[hole], -1
    x, y = own.west, sides[own.first].y
    for k, ring in enumerate(rings):
        # The faces that a hole runs around reach no further west than it does.
        is_near = ring.west < x <= ring.east and ring.south <= y <= ring.north
        if is_near and ring.area > 0 and (face < 0 or ring.area < rings[face].area):
            face = k if _encloses(sides, ring.first, x, y) else face
    return face


@inner_loop
def _encloses(sides: np.ndarray, first: int, x: float, y: float) -> bool:
    is_inside, k = False, first
    while True:
        side, ahead, k = sides[k], sides[sides[k].next], sides[k].next
        if (side.y > y) != (ahead.y > y):
            is_inside ^= side.x + (y - side.y) / (ahead.y - side.y) * (ahead.x - side.x) < x
        if k == first:
            return is_inside


@helper
def _outline(sides: np.ndarray, rings: np.ndarray, drops_slivers: bool) -> Floats:
    """Return the corners of the faces, as `probes_within` takes them."""
    rows, count, drawn, faces = np.empty((len(sides) + len(rings), 5)), 0, 0, 0
    for face, shell in enumerate(rings):
        part = face if shell.face == face and (shell.is_thick or not drops_slivers) else -1
        while part >= 0:
            if rings[part].is_thick or not drops_slivers:
                k, stroke, closes = rings[part].first, -1, False
                while True:
                    row, side = rows[count], sides[k]
                    row[0], row[1], row[2], row[3], row[4] = side.x, side.y, drawn, faces, closes
                    count += closes or side.stroke != stroke
                    if closes:
                        break
                    k, stroke, closes = side.next, side.stroke, side.next == rings[part].first
                drawn += 1
            part = rings[part].hole
            faces += part < 0
    return rows[:count]
