"""The stay map and the longest absence."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from staymap import _units
from staymap._geometry.absence import longest_absences
from staymap._geometry.edges import allowed
from staymap._geometry.exact import exact_map
from staymap._outages import MAX_OUTAGE, Outages, outage_rule
from staymap._projection import Plane
from staymap._scene import scene
from staymap._shapes import to_degrees
from staymap._track import Track, as_group, seconds_for
from staymap._units import Duration, Length


class StayMap:
    """The corners of all squares with no absence over the gap."""

    __module__ = "staymap"

    def __init__(self, corners: Any, side: float, gap: float, plane: Plane | None) -> None:
        self.side, self.gap, self._plane = side, gap, plane
        self.corners = corners
        self.is_everywhere = corners is None
        self.is_empty = corners is not None and corners.is_empty
        self.area = math.inf if corners is None else corners.area

    @property
    def crs(self) -> Any:
        """The plane of the corners."""
        return self._plane and self._plane.crs

    @cached_property
    def centers(self) -> Any:
        """The squares' centers, in the input's coordinates."""
        centers = shapely.transform(self.corners, lambda points: points + self.side / 2)
        return to_degrees(centers, self._plane) if self._plane else centers

    def contains(self, x: ArrayLike, y: ArrayLike) -> Any:
        """Return whether corners are in the map."""
        return shapely.intersects_xy(self.corners, x, y) | self.is_everywhere


def stay_map(
    track: Track | Sequence[Track],
    side: Length,
    gap: Duration,
    *,
    outages: Outages = "interpolate",
    max_step: Duration | None = None,
    max_outage: Duration = MAX_OUTAGE,
) -> StayMap:
    """Return the corners of all squares that the track never leaves for longer than the gap."""
    group = as_group(track)
    side, gap = _units.length(side, "side"), seconds_for(group, gap, "gap")
    edges, origin, plane, _ = scene(group, outage_rule(group, outages, max_step, max_outage))
    if edges.duration <= allowed(gap):
        return StayMap(None, side, gap, plane)
    corners = shapely.transform(exact_map(edges, side, gap), lambda points: points + origin)
    return StayMap(corners, side, gap, plane)


def longest_absence(
    track: Track | Sequence[Track],
    corner: ArrayLike,
    side: Length,
    *,
    outages: Outages = "interpolate",
    max_step: Duration | None = None,
    max_outage: Duration = MAX_OUTAGE,
) -> Any:
    """Return the longest time, in seconds, that the track spends outside the square at each corner."""
    group = as_group(track)
    edges, origin, _, _ = scene(group, outage_rule(group, outages, max_step, max_outage))
    lows = np.atleast_2d(np.asarray(corner, dtype=float)) - origin
    longest = longest_absences(edges, lows, lows + _units.length(side, "side"))
    return longest if np.ndim(corner) == 2 else float(longest[0])
