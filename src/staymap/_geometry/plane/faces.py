"""From loose segments to faces, and from chosen faces to a clean region."""

import math
from contextlib import suppress

import numpy as np
import shapely

from staymap._foundations.arrays import Flags, Floats
from staymap._foundations.kernel import kernel
from staymap._geometry.plane.strokes import LOOSE


def faces_between(strokes: Floats, hair: float, *, snap: bool) -> tuple[np.ndarray, np.ndarray]:
    """Return the bounded faces between rows of `Segment`, and the lines that are left bounding none.

    With ``snap``, vertices move to a grid much finer than a hair, on which GEOS cannot go wrong.
    """
    nx, ny, offset = strokes.T[:3, :, None]
    ends = np.stack([offset * nx - strokes[:, 3:] * ny, offset * ny + strokes[:, 3:] * nx], axis=2)
    grid = 2.0 ** math.floor(math.log2(hair / 16)) if snap else None
    noded = shapely.union_all(shapely.multilinestrings(shapely.linestrings(ends)), grid_size=grid)
    faces, *loose = shapely.polygonize_full([shapely.set_precision(noded, 0) if snap else noded])
    faces = shapely.get_parts(faces)
    # Two lines with only a sliver between them bound no more than one does.
    doubled = shapely.get_rings(
        faces[~are_thick(faces, 10 * hair) & (shapely.length(faces) > 2 * LOOSE * hair)]
    )
    return faces, np.concatenate([doubled, *(_longer(lines, LOOSE * hair) for lines in loose)])


def _longer(lines: shapely.GeometryCollection, length: float) -> np.ndarray:
    """Return the lines over a length. Straight ones are sifted as numbers, since thousands are too short."""
    ends = shapely.get_coordinates(lines)
    if len(ends) > 2 * shapely.get_num_geometries(lines):
        parts = shapely.get_parts(lines)
        return parts[shapely.length(parts) > length]
    ends = ends.reshape(-1, 2, 2)
    return shapely.linestrings(ends[np.hypot(*(ends[:, 1] - ends[:, 0]).T) > length])


def probes_in(faces: np.ndarray) -> Floats:
    """Return a point well inside each face."""
    rings, face = shapely.get_rings(faces, return_index=True)
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    return probes_within(np.column_stack([corners, ring, face[ring], np.diff(ring, append=-1) != 0]))


@kernel
def probes_within(outline: Floats) -> Floats:
    """Cut each face at three heights, and take a point on the widest stretch that lies inside.

    It is off every round fraction of the face, where a part of the map with no area may run through.
    The outline has a row for each corner: x, y, its ring, its face, and 1 where it closes the ring.
    """
    probes, cuts, stop = (
        np.empty((int(outline[-1, 3]) + 1 if len(outline) else 0, 2)),
        np.empty(len(outline)),
        0,
    )
    for face in range(len(probes)):
        first, south, north, widest = stop, np.inf, -np.inf, 0.0
        while stop < len(outline) and outline[stop, 3] == face:
            south, north, stop = min(south, outline[stop, 1]), max(north, outline[stop, 1]), stop + 1
        probes[face, 0], probes[face, 1] = outline[first, 0], outline[first, 1]
        for height in (math.pi / 13, math.e / 5, math.pi / 4):
            y, count = south + height * (north - south), 0
            for i in range(first, stop):
                if not outline[i, 4] and (outline[i, 1] > y) != (outline[i + 1, 1] > y):
                    share = (y - outline[i, 1]) / (outline[i + 1, 1] - outline[i, 1])
                    x, k = outline[i, 0] + share * (outline[i + 1, 0] - outline[i, 0]), count
                    while k > 0 and cuts[k - 1] > x:
                        cuts[k], k = cuts[k - 1], k - 1
                    cuts[k], count = x, count + 1
            for k in range(0, count, 2):
                if cuts[k + 1] - cuts[k] > widest:
                    widest = cuts[k + 1] - cuts[k]
                    probes[face, 0], probes[face, 1] = cuts[k] + widest * math.pi / 7, y
    return probes


def probes_beside(lines: np.ndarray, nearest: float, furthest: float) -> Floats:
    """Return points on both sides of every straight piece of some lines, at growing distances."""
    vertices, line = shapely.get_coordinates(lines, return_index=True)
    steps = np.diff(vertices, axis=0)
    is_piece = (line[1:] == line[:-1]) & steps.any(axis=1)
    starts, steps = vertices[:-1][is_piece], steps[is_piece]
    normals = steps[:, ::-1] * (1, -1) / np.hypot(*steps.T)[:, None]
    distances = np.geomspace(nearest, furthest, 10)
    along = starts + np.multiply.outer([1 / math.pi**2, math.e / 5, math.e / 3], steps)
    return (along[:, None] + np.multiply.outer([*distances, *-distances], normals)).reshape(-1, 2)


def merged(faces: np.ndarray, sliver: float) -> shapely.MultiPolygon:
    """Return the union of faces of one arrangement, without parts and holes thinner than ``sliver``."""
    region = None
    with suppress(shapely.errors.GEOSException):
        region = shapely.coverage_union_all(faces)
    if not is_valid(region):  # The quick union cannot tell a hole that touches its shell from a bay.
        region = shapely.union_all(faces)
    parts = shapely.get_parts(region)
    parts = parts[are_thick(parts, sliver)]
    for index in np.flatnonzero(shapely.get_num_interior_rings(parts)):
        rings = shapely.get_rings(parts[index])
        parts[index] = shapely.Polygon(rings[0], rings[1:][are_thick(shapely.polygons(rings[1:]), sliver)])
    if not len(parts):
        return shapely.MultiPolygon()
    # Lines that bound nothing leave vertices along straight sides.
    plain = shapely.multipolygons(shapely.simplify(parts, sliver / 100))
    return plain if is_valid(plain) else shapely.multipolygons(parts)


def is_valid(shape: shapely.Geometry | None) -> bool:
    """Stand in for shapely's own test, which swaps the warning filters: in threads, that can silence all."""
    return shapely.is_valid_reason(shape) == "Valid Geometry"


def are_thick(polygons: np.ndarray, sliver: float) -> Flags:
    """Return which polygons are, on average, wider than a sliver."""
    return 2 * shapely.area(polygons) > sliver * shapely.length(polygons)
