"""The places that stays have taken, each for a period."""

import math

import numpy as np

from staymap._edges.in_space import Place
from staymap._foundations.arrays import Floats
from staymap._foundations.kernel import brief
from staymap._tracks.projection import one_in_space


class Taken:
    """Places with their periods."""

    def __init__(self, is_lonlat: bool) -> None:
        self._is_lonlat, self._rows, self._count = is_lonlat, np.empty((16, 5)), 0

    def add(self, center: Place, begin: float, end: float) -> None:
        if self._count == len(self._rows):
            self._rows = np.tile(self._rows, (2, 1))
        self._rows[self._count] = *one_in_space(*center, self._is_lonlat), begin, end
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
        here = one_in_space(*center, self._is_lonlat)
        return _overlapping(self._rows[: self._count], *here, begin, end).tolist()


@brief
def _overlapping(rows: Floats, x: float, y: float, z: float, begin: float, end: float) -> Floats:
    """Return the distance, the begin and the end of each place that is taken during a period."""
    found, count = np.empty((len(rows), 3)), 0
    for k in range(len(rows)):
        if rows[k, 3] <= end and rows[k, 4] >= begin:
            dx, dy, dz = rows[k, 0] - x, rows[k, 1] - y, rows[k, 2] - z
            found[count, 0] = math.sqrt(dx * dx + dy * dy + dz * dz)
            found[count, 1], found[count, 2] = rows[k, 3], rows[k, 4]
            count += 1
    return found[:count]
