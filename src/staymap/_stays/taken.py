"""The places that stays have taken, each for a period."""

import math

import numpy as np

from staymap._edges.in_space import Place, view_from
from staymap._foundations.arrays import Floats
from staymap._foundations.kernel import brief
from staymap._tracks.projection import seen_from


class Taken:
    """Places with their periods."""

    def __init__(self, is_lonlat: bool) -> None:
        self._is_lonlat, self._rows, self._count = is_lonlat, np.empty((16, 4)), 0

    def add(self, center: Place, begin: float, end: float) -> None:
        if self._count == len(self._rows):
            self._rows = np.tile(self._rows, (2, 1))
        self._rows[self._count] = *center, begin, end
        self._count += 1

    def distance(self, center: Place, begin: float, end: float) -> float:
        """Return how far the nearest place is that is taken during a period."""
        return min((distance for distance, _, _ in self._during(center, begin, end)), default=math.inf)

    def free(self, center: Place, radius: float, begin: float, end: float) -> list[tuple[float, float]]:
        """Return the parts of a period in which no place within the radius is taken."""
        near = [period for distance, *period in self._during(center, begin, end) if distance < radius]
        marks = [begin, *sorted(mark for period in near for mark in period), end]
        return [(a, b) for a, b in zip(marks[::2], marks[1::2], strict=True) if a <= b]

    def _during(self, center: Place, begin: float, end: float) -> list[list[float]]:
        return _overlapping(self._rows[: self._count], *center, begin, end, self._is_lonlat).tolist()


@brief
def _overlapping(rows: Floats, x: float, y: float, begin: float, end: float, is_lonlat: bool) -> Floats:
    """Return the distance, the begin and the end of each place that is taken during a period."""
    found, count, here = np.empty((len(rows), 3)), 0, view_from(x, y, is_lonlat)
    for k in range(len(rows)):
        if rows[k, 2] <= end and rows[k, 3] >= begin:
            distance2 = seen_from(here, view_from(rows[k, 0], rows[k, 1], is_lonlat).origin)[2]
            found[count, 0], found[count, 1], found[count, 2] = math.sqrt(distance2), rows[k, 2], rows[k, 3]
            count += 1
    return found[:count]
