"""Degrees as metres: on a plane that is true at one chosen place, or in earth-centered space."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
import pyproj

from staymap._foundations.arrays import Floats, read_only
from staymap._foundations.kernel import brief, inner_loop, kernel, per_edge
from staymap._foundations.sorting import count_up_to

GEOD = pyproj.Geod(ellps="WGS84")
RADIUS = 6378137.0
_ECCENTRICITY2 = 0.0066943799901413165

LONGEST_DEGREE = 111_700.0
"""No degree of longitude or latitude has more metres."""

TRUE_WITHIN = 450e3
"""Up to this many metres from a plane's center, its lengths are true to 0.1 %."""

# Up to here a two-term series agrees with the geodesic to a millimetre, at a fraction of the cost.
_SERIES_WITHIN = 30e3

_MOMENTS = 48


class Timed(Protocol):
    """Positions in order of time, such as a track."""

    seconds: Floats
    points: Floats


class Vector(NamedTuple):
    x: float
    y: float
    z: float


class Tangent(NamedTuple):
    """A place in earth-centered metres, and the unit vectors that point east and north from it."""

    origin: Vector
    east: Vector
    north: Vector


class Plane:
    """The azimuthal equidistant plane around a place: x points east and y north, in metres."""

    def __init__(self, lon: float, lat: float) -> None:
        self.lon, self.lat = float(lon), float(lat)

    @cached_property
    def crs(self) -> pyproj.CRS:
        """The plane as a coordinate reference system."""
        return pyproj.CRS(f"+proj=aeqd +lon_0={self.lon!r} +lat_0={self.lat!r} +datum=WGS84 +units=m")

    def to_metres(self, lonlat: Floats) -> Floats:
        """Project rows of longitude and latitude."""
        lonlat = as_rows(lonlat)
        points = np.empty(lonlat.shape)
        if not _project_near(lonlat.ravel(), self.lon, self.lat, points.ravel()):
            far = np.isnan(points[:, 0])
            azimuth, _, distance = GEOD.inv(*self._repeated(far.sum()), lonlat[far, 0], lonlat[far, 1])
            azimuth = np.radians(azimuth)
            points[far] = np.column_stack([distance * np.sin(azimuth), distance * np.cos(azimuth)])
        return points

    def to_degrees(self, points: Floats) -> Floats:
        """Turn rows of x and y back into longitude and latitude."""
        x, y = as_rows(points).T
        lon, lat, _ = GEOD.fwd(*self._repeated(len(x)), np.degrees(np.arctan2(x, y)), np.hypot(x, y))
        return np.column_stack([lon, lat])

    def _repeated(self, count: int) -> tuple[Floats, Floats]:
        return np.full(count, self.lon), np.full(count, self.lat)


def plane_of(group: Sequence[Timed]) -> Plane:
    """Return the plane of lon/lat tracks: the one around the fix near which they spend most time."""
    samples = [_evenly_timed(read_only(track.seconds), as_rows(track.points)) for track in group[:16]]
    lonlat = np.concatenate(samples)
    return Plane(*lonlat[_most_central(in_space(lonlat, is_lonlat=True))])


def along_geodesic(start: Floats, end: Floats, share: float) -> Floats:
    """Return the place that lies a share of the way from one longitude and latitude to another."""
    azimuth, _, distance = GEOD.inv(*start, *end)
    return np.array(GEOD.fwd(start[0], start[1], azimuth, share * distance)[:2]) if distance else start


def in_space(points: Floats, is_lonlat: bool) -> Floats:
    """Return positions as rows of three lengths, between which distances are plain."""
    rows = as_rows(points)
    space = np.empty((len(rows), 3))
    fill_space(rows.ravel(), is_lonlat, space.ravel())
    return space


@brief
def one_in_space(x: float, y: float, is_lonlat: bool) -> Vector:
    """Like `in_space`, for a single position."""
    return tangent_at(x, y).origin if is_lonlat else Vector(x, y, 0.0)


@inner_loop
def distance_between(one: Vector, other: Vector) -> float:
    x, y, z = one.x - other.x, one.y - other.y, one.z - other.z
    return math.sqrt(x * x + y * y + z * z)


@kernel
def distances(space: Floats, center: Floats) -> Floats:
    """Return how far each point in space is from a center, in a straight line."""
    apart = np.empty(len(space))
    for i in range(len(space)):
        x, y, z = space[i, 0] - center[0], space[i, 1] - center[1], space[i, 2] - center[2]
        apart[i] = math.sqrt(x * x + y * y + z * z)
    return apart


def middle_on_earth(lonlat: Floats) -> Floats:
    """Return the middle of the box in space around some places, as longitude and latitude."""
    lon, lat = np.radians(lonlat).T
    directions = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    x, y, z = (directions.min(axis=1) + directions.max(axis=1)) / 2
    return np.degrees([math.atan2(y, x), math.atan2(z, math.hypot(x, y))])


def as_rows(points: Floats) -> Floats:
    """Return one position or many as read-only rows of two floats."""
    return read_only(points).reshape(-1, 2)


@brief
def _evenly_timed(seconds: Floats, points: Floats) -> Floats:
    sample = np.empty((_MOMENTS, 2))
    for k in range(_MOMENTS):
        i = count_up_to(seconds, seconds[0] + (seconds[-1] - seconds[0]) * (k + 0.5) / _MOMENTS) - 1
        sample[k, 0], sample[k, 1] = points[i, 0], points[i, 1]
    return sample


@kernel
def fill_space(points: Floats, is_lonlat: bool, space: Floats) -> None:
    """Do the work of `in_space`. Both arrays are rows laid end to end, so that this runs on vectors."""
    for i in range(len(space) // 3):
        x, y = points[2 * i], points[2 * i + 1]
        space[3 * i], space[3 * i + 1], space[3 * i + 2] = _on_earth(x, y) if is_lonlat else Vector(x, y, 0.0)


@inner_loop
def tangent_at(lon: float, lat: float) -> Tangent:
    """Return the plane that touches the ellipsoid at a place."""
    (sin_lon, cos_lon), (sin_lat, cos_lat) = _sine_and_cosine(lon), _sine_and_cosine(lat)
    east, north = Vector(-sin_lon, cos_lon, 0.0), Vector(-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat)
    return Tangent(_on_earth(lon, lat), east, north)


@per_edge
def _on_earth(lon: float, lat: float) -> Vector:
    (sin_lon, cos_lon), (sin_lat, cos_lat) = _sine_and_cosine(lon), _sine_and_cosine(lat)
    across = RADIUS / math.sqrt(1 - _ECCENTRICITY2 * sin_lat * sin_lat)
    return Vector(
        across * cos_lat * cos_lon, across * cos_lat * sin_lon, across * (1 - _ECCENTRICITY2) * sin_lat
    )


@per_edge
def _sine_and_cosine(degrees: float) -> tuple[float, float]:
    """Return both by Taylor's series, to about 1e-16. Unlike the library's, this can run on vectors."""
    turns = np.rint(degrees * (1 / 90))
    angle, sine, cosine = math.radians(degrees - 90 * turns), 1.0, 1.0
    for power in range(16, 0, -2):
        sine = 1 - angle * angle * (1 / (power * (power + 1))) * sine
        cosine = 1 - angle * angle * (1 / (power * (power - 1))) * cosine
    sine, quarter = angle * sine, turns - 4 * np.floor(turns / 4)
    sine, cosine = (cosine, -sine) if abs(quarter - 2) == 1 else (sine, cosine)
    return (-sine, -cosine) if quarter >= 2 else (sine, cosine)


@per_edge
def seen_from(tangent: Tangent, point: Vector) -> tuple[float, float, float]:
    """Return how far east and north a point lies on the tangent plane, and its squared distance in space."""
    x, y, z = point.x - tangent.origin.x, point.y - tangent.origin.y, point.z - tangent.origin.z
    east, north = tangent.east, tangent.north
    return x * east.x + y * east.y, x * north.x + y * north.y + z * north.z, x * x + y * y + z * z


@kernel
def _project_near(lonlat: Floats, lon: float, lat: float, points: Floats) -> bool:
    """Fill in the points that the series reaches and NaN for the rest. Return whether it reached all.

    Both arrays are rows laid end to end.
    """
    tangent, far = tangent_at(lon, lat), 0
    for i in range(len(lonlat) // 2):
        east, north, distance2 = seen_from(tangent, _on_earth(lonlat[2 * i], lonlat[2 * i + 1]))
        is_far = distance2 > _SERIES_WITHIN**2
        stretch = np.nan if is_far else 1 + distance2 * (1 / (6 * RADIUS * RADIUS))  # An arc over its sine.
        points[2 * i], points[2 * i + 1], far = east * stretch, north * stretch, far + is_far
    return not far


@brief
def unproject_near(points: Floats, lon: float, lat: float) -> bool:
    """Undo `_project_near` in place, with longitudes that run on past ±180; or else return False."""
    tangent = tangent_at(0.0, lat)
    for i in range(len(points)):
        if math.hypot(points[i, 0], points[i, 1]) > min(_SERIES_WITHIN, tangent.origin.x / 4):
            return False
    for i in range(len(points)):
        turn, points[i, 1] = on_the_ground(tangent, points[i, 0], points[i, 1])
        points[i, 0] = lon + turn
    return True


@inner_loop
def on_the_ground(tangent: Tangent, east: float, north: float) -> tuple[float, float]:
    """Return the longitude and latitude so many metres from a place on the prime meridian.

    Within `_SERIES_WITHIN` it agrees with the geodesic to a millimetre.
    """
    arc, origin, flat = math.hypot(east, north) / RADIUS, tangent.origin, 1 / (1 - _ECCENTRICITY2)
    shrink, up_x, up_z = math.sin(arc) / arc if arc else 1.0, tangent.north.z, -tangent.north.x
    x, y, z = origin.x - shrink * north * up_z, shrink * east, origin.z + shrink * north * up_x
    # The point drops straight down to the ellipsoid, by the smaller root of a quadratic.
    above, slope = x * x + y * y + flat * z * z - RADIUS * RADIUS, x * up_x + flat * z * up_z
    drop = above / (slope + math.sqrt(max(slope * slope - (up_x * up_x + flat * up_z * up_z) * above, 0.0)))
    x, z = x - drop * up_x, z - drop * up_z
    return math.degrees(math.atan2(y, x)), math.degrees(math.atan2(flat * z, math.hypot(x, y)))


@brief
def _most_central(points: Floats) -> int:
    # A sum of square roots of distances is least in the densest cluster, not halfway between two.
    best, least = 0, np.inf
    for i in range(len(points)):
        total = 0.0
        for j in range(len(points)):
            x, y, z = points[i, 0] - points[j, 0], points[i, 1] - points[j, 1], points[i, 2] - points[j, 2]
            total += math.sqrt(math.sqrt(x * x + y * y + z * z))
        if total < least:
            best, least = i, total
    return best
