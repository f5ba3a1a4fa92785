"""The leads that have more dwell than those around them at the same time."""

import numpy as np

from staymap._foundations.arrays import Flags
from staymap._foundations.kernel import helper
from staymap._foundations.sorting import order_by
from staymap._tracks.projection import one_in_space


@helper
def are_peaks(leads: np.ndarray, side: float, is_lonlat: bool) -> Flags:
    """Return which of some leads, the most dwelt in first, have no better one close by at the same time.

    Sorted into strips and by time within each, they are quick to compare however many places or years.
    """
    count, radius = len(leads), 0.8 * side
    space, strip, begin = np.empty((count, 3)), np.empty(count), np.empty(count)
    is_peak, widest = np.empty(count, np.bool_), -1.0
    for i, lead in enumerate(leads):
        space[i, 0], space[i, 1], space[i, 2] = one_in_space(lead.x, lead.y, is_lonlat)
        begin[i], is_peak[i] = lead.begin, True
    for axis in range(3):
        low, high = np.inf, -np.inf
        for i in range(count):
            low, high = min(low, space[i, axis]), max(high, space[i, axis])
        for i in range(count if high - low > widest else 0):
            strip[i], widest = np.floor((space[i, axis] - low) / (1.01 * radius)), high - low
    order = order_by(strip, begin)
    # Compare each lead with those that begin during it, in its own strip and the two beside it.
    for beside in range(-1, 2):
        first = 0
        for i in order:
            own = strip[i] + beside, begin[i], i
            while first < count and (strip[order[first]], begin[order[first]], order[first]) <= own:
                first += 1
            for j in order[first:]:
                if strip[j] != strip[i] + beside or begin[j] >= leads[i].end:
                    break
                x, y, z = space[i, 0] - space[j, 0], space[i, 1] - space[j, 1], space[i, 2] - space[j, 2]
                if begin[i] < leads[j].end and x * x + y * y + z * z <= radius * radius:
                    is_peak[max(i, j)] = False
    return is_peak
