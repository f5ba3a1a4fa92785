"""The square and the stay map of one place and period."""

import numpy as np
import shapely

from staymap._edges.in_space import Place
from staymap._edges.lonlat_shapes import to_degrees
from staymap._edges.on_plane import on_plane, plane_near
from staymap._geometry.edges import allowed
from staymap._geometry.plane.exact import exact_map
from staymap._geometry.plane.regions import moved
from staymap._parallel.job import Row
from staymap._tracks.options import Settings
from staymap._tracks.projection import Plane
from staymap._tracks.selection import Members
from staymap._tracks.track import Track, part


def square_and_map(
    members: Members, center: Place, start: float, end: float, gap: float, settings: Settings
) -> Row:
    """Return ``square``, ``stay_map`` and ``map_area_m2``. A map that is everywhere has no shape."""
    if not settings.draws_shapes:
        return {"map_area_m2": np.nan, "square": None, "stay_map": None}
    there = [each for each in members.values() if each.seconds[0] <= end and each.seconds[-1] >= start]
    group, half = [part(track, start, end) for track in there], settings.side / 2
    centers, area = _centers(group, gap, settings)
    if settings.is_lonlat:
        square = to_degrees(shapely.box(-half, -half, half, half), Plane(*center))
    else:
        square = shapely.box(*np.subtract(center, half), *np.add(center, half))
    return {"map_area_m2": area, "square": square, "stay_map": centers}


def _centers(
    group: list[Track], gap: float, settings: Settings, nearer: Plane | None = None
) -> tuple[shapely.Geometry | None, float]:
    """Return what `StayMap` calls centers and area, without all that it keeps for further fixes."""
    edges, origin, plane, _ = on_plane(group, settings.rule, nearer)
    if edges.duration <= allowed(gap):
        return None, np.inf
    corners = exact_map(edges, settings.side, gap)
    if plane and not nearer and (nearer := plane_near(shapely.get_coordinates(corners), plane)):
        return _centers(group, gap, settings, nearer)
    half = settings.side / 2
    centers = to_degrees(corners, plane, half) if plane else moved(corners, origin + half, settings.side)
    return centers, corners.area
