"""From loose segments to faces, and from chosen faces to a clean region."""

import numpy as np
import shapely

from staymap._arrays import Floats
from staymap._kernel import kernel


def faces_between(segments: Floats, hair: float) -> np.ndarray:
    """Return the bounded faces between segments, given as rows of `Segment`, that meet to within a hair."""
    nx, ny, offset, low, _ = segments.T
    direction = np.round(np.arctan2(ny, nx) * 2.0**40)
    order = np.lexsort((offset, direction))
    # Pieces of one line come from different cells and edges, with different rounding.
    is_new = np.append(True, (np.diff(direction[order]) != 0) | (np.diff(offset[order]) > hair / 8))
    line = np.cumsum(is_new) - 1
    along = np.lexsort((low[order], line))
    strokes = _strokes(segments[order[is_new]], line[along], segments[order[along]], hair)
    noded = shapely.union_all(shapely.multilinestrings(shapely.linestrings(strokes)))
    return shapely.get_parts(shapely.polygonize([noded]))


@kernel
def _strokes(lines: Floats, line: np.ndarray, pieces: Floats, hair: float) -> Floats:
    """Join the overlapping pieces of each line, and draw each result with a tick across both ends.

    Two lines that are all but the same may carry one boundary between them and yet never cross. The ticks
    close the channel through which the inside would leak.
    """
    strokes, count, k = np.empty((3 * len(pieces), 2, 2)), 0, 0
    while k < len(pieces):
        nx, ny, offset = lines[line[k], 0], lines[line[k], 1], lines[line[k], 2]
        low, high = pieces[k, 3], pieces[k, 4]
        k += 1
        while k < len(pieces) and line[k] == line[k - 1] and pieces[k, 3] <= high + hair:
            high = max(high, pieces[k, 4])
            k += 1
        for across0, along0, across1, along1 in (
            (offset, low - 2 * hair, offset, high + 2 * hair),
            (offset - hair / 2, low - hair, offset + hair / 2, low - hair),
            (offset - hair / 2, high + hair, offset + hair / 2, high + hair),
        ):
            strokes[count, 0, 0], strokes[count, 0, 1] = (
                across0 * nx - along0 * ny,
                across0 * ny + along0 * nx,
            )
            strokes[count, 1, 0], strokes[count, 1, 1] = (
                across1 * nx - along1 * ny,
                across1 * ny + along1 * nx,
            )
            count += 1
    return strokes[:count]


def merged(faces: np.ndarray, sliver: float) -> shapely.MultiPolygon:
    """Return the union of faces of one arrangement, without parts and holes thinner than ``sliver``."""
    region = shapely.coverage_union_all(faces)
    if not region.is_valid:  # The quick union cannot tell a hole that touches its shell from a bay.
        region = shapely.union_all(faces)
    parts = _thick(shapely.get_parts(region), sliver)
    for index in np.flatnonzero(shapely.get_num_interior_rings(parts)):
        shell, *holes = shapely.polygons(shapely.get_rings(parts[index]))
        parts[index] = shapely.Polygon(
            shell.exterior, [hole.exterior for hole in _thick(np.array(holes), sliver)]
        )
    if not len(parts):
        return shapely.MultiPolygon()
    # Lines that bound nothing leave vertices along straight sides.
    plain = shapely.multipolygons(shapely.simplify(parts, sliver / 100))
    return plain if plain.is_valid else shapely.multipolygons(parts)


def _thick(polygons: np.ndarray, sliver: float) -> np.ndarray:
    return polygons[2 * shapely.area(polygons) > sliver * shapely.length(polygons)]
