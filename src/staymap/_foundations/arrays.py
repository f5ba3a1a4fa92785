"""The kinds of array that the package passes around."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.integer]
Flags = NDArray[np.bool_]


def read_only(values: Floats) -> Floats:
    """Return a contiguous view that cannot be written. A kernel given only these is compiled just once."""
    view = np.ascontiguousarray(values, dtype=float).view()
    if not view.flags.aligned:  # As after a journey through Dask.
        view = view.copy()
    view.flags.writeable = False
    return view


def median(values: Floats) -> float:
    """Return the median of some finite numbers, which are reordered. In a kernel, use `sorting.middle_of`."""
    values.partition(middle := len(values) // 2)
    return float(values[middle] if len(values) % 2 else (values[:middle].max() + values[middle]) / 2)
