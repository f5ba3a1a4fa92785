"""Sorting within kernels. Numba has no sort by two keys, and its plain one takes seconds to compile."""

import numpy as np

from staymap._foundations.arrays import Floats, Indices
from staymap._foundations.kernel import kernel


@kernel
def order_by(major: Floats, minor: Floats) -> Indices:
    """Return the order by one key, then by another, then by position. It is a merge sort."""
    count, width = len(major), 1
    order, merged = np.empty(count, np.int64), np.empty(count, np.int64)
    for k in range(count):
        order[k] = k
    while width < count:
        for first in range(0, count, 2 * width):
            middle, stop = min(first + width, count), min(first + 2 * width, count)
            left, right = first, middle
            for k in range(first, stop):
                i, j = order[min(left, middle - 1)], order[min(right, stop - 1)]
                is_first = (major[i] < major[j]) | ((major[i] == major[j]) & (minor[i] <= minor[j]))
                goes_left = (right == stop) | ((left < middle) & is_first)
                merged[k], left, right = i if goes_left else j, left + goes_left, right + (not goes_left)
        order, merged, width = merged, order, 2 * width
    return order
