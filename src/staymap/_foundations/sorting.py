"""Sorting and selecting in kernels. Numba has no sort by two keys, and its own take seconds to compile."""

import numpy as np

from staymap._foundations.arrays import Floats, Indices
from staymap._foundations.kernel import inner_loop, kernel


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


@inner_loop
def count_up_to(values: Floats, last: float) -> int:
    """Return how many of some sorted values are at most ``last``."""
    low, high = 0, len(values)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if values[middle] <= last else (low, middle)
    return low


@kernel
def middle_of(values: Floats) -> float:
    """Return the median of one or more finite numbers, which are reordered. It is a quickselect."""
    low, high, middle, draw = 0, len(values), len(values) // 2, 0.5
    while True:
        draw = (draw + 0.6180339887) % 1  # No ordinary pattern in the values keeps in step with this.
        pivot = values[low + int(draw * (high - low))]
        less = _put_first(values, low, high, pivot)
        if middle < less:
            high = less
            continue
        low = _put_first(values, less, high, np.nextafter(pivot, np.inf))
        if middle < low:
            break
    before = -np.inf
    for value in values[: middle + len(values) % 2]:
        before = max(before, value)
    return (before + pivot) / 2


@inner_loop
def _put_first(values: Floats, low: int, high: int, bound: float) -> int:
    """Move the values ``low:high`` that are under a bound to the front, and return where they end."""
    for k in range(low, high):
        value, values[np.uint64(k)] = values[np.uint64(k)], values[np.uint64(low)]
        values[np.uint64(low)] = value
        low += value < bound
    return low
