"""Shapes in a plane, as longitude and latitude."""

import math

import numpy as np
import shapely
from shapely.affinity import translate

from staymap._foundations.arrays import Floats
from staymap._geometry.plane.faces import is_valid
from staymap._tracks.projection import RADIUS, Plane, unproject_near

_BOW = 0.005
"""A side that is straight in degrees strays at most this many metres from the true one."""

_POLAR_DEGREE = 111_693.98
"""The metres in a degree of latitude at a pole, the only place where its distance must be exact."""


def to_degrees(shape: shapely.Geometry, plane: Plane, shift: float = 0.0) -> shapely.Geometry:
    """Return a polygon or multipolygon in a plane, shifted east and north, as a valid shape in degrees.

    Longitudes are continuous, so near the antimeridian they may pass ±180. A shape that holds a pole is
    closed along latitude ±90.
    """
    west, south, east, north = (shapely.bounds(shape) + shift).tolist()
    if math.isnan(west):  # It is empty.
        return shape
    poles = {lat: (lat - plane.lat) * _POLAR_DEGREE for lat in (-90.0, 90.0)}
    # Meridians fan out from the nearest pole, and straight sides bow the more the nearer it is.
    clearance = min(math.hypot(max(west, -east, 0), max(south - y, y - north, 0)) for y in poles.values())
    size, longest = max(east - west, north - south), math.sqrt(8 * _BOW * min(clearance, RADIUS))
    dense = shapely.segmentize(shape, max(longest, size / 2000)) if 2 * size > longest else shape
    if clearance > 2 * size:
        result = shapely.transform(dense, lambda points: _continuous(points + shift, plane))
    else:
        dense = translate(dense, shift, shift)
        parts = [_polygon(part, plane, poles) for part in shapely.get_parts(dense)]
        result = shapely.union_all([_turned_to(part, parts[0].centroid.x) for part in parts])
    if not is_valid(result):
        result = _mended(result)
    if isinstance(shape, shapely.MultiPolygon) and isinstance(result, shapely.Polygon):
        return shapely.multipolygons([result])
    return result


def _continuous(points: Floats, plane: Plane) -> Floats:
    """Return points in degrees, with all longitudes near the first, and that one near the plane's."""
    if unproject_near(points, plane.lon, plane.lat):
        return points
    lonlat = plane.to_degrees(points)
    first = lonlat[0, 0] - 360 * round((lonlat[0, 0] - plane.lon) / 360)
    lonlat[:, 0] -= 360 * np.round((lonlat[:, 0] - first) / 360)
    return lonlat


def _turned_to(shape: shapely.Geometry, lon: float) -> shapely.Geometry:
    return translate(shape, 360 * round((lon - shape.centroid.x) / 360))


def _polygon(polygon: shapely.Polygon, plane: Plane, poles: dict[float, float]) -> shapely.Geometry:
    shell, *holes = (_within(ring, plane, poles) for ring in shapely.get_rings(polygon))
    turns = [translate(hole, turn) for hole in holes for turn in (-720, -360, 0, 360, 720)]
    return shell.difference(shapely.union_all(turns)) if holes else shell


def _within(ring: shapely.LinearRing, plane: Plane, poles: dict[float, float]) -> shapely.Geometry:
    """Return the region within a ring, which may wind round a pole."""
    lon, lat = plane.to_degrees(shapely.get_coordinates(ring)[:-1]).T
    pole = min(poles, key=lambda pole: shapely.Polygon(ring).distance(shapely.Point(0, poles[pole])))
    # From the vertex nearest the pole, the way there crosses no side.
    order = (np.argmax(lat * pole) + np.arange(len(lat) + 1)) % len(lat)
    lon, lat = np.unwrap(lon[order], period=360), lat[order]
    if abs(lon[-1] - lon[0]) < 180:
        return _mended(shapely.Polygon(np.column_stack([lon, lat])[:-1]))
    cap = _mended(shapely.Polygon([*zip(lon, lat, strict=True), (lon[-1], pole), (lon[0], pole)]))
    return _mended(shapely.union_all([translate(cap, turn) for turn in (-720, -360, 0, 360, 720)]) & _WORLD)


_WORLD = shapely.box(-180, -90, 180, 90)


def _mended(shape: shapely.Geometry) -> shapely.Geometry:
    return shapely.make_valid(shape, method="structure", keep_collapsed=False)
