"""Tuples of floats as the rows of an array, which is how they pass between Python and kernels."""

from collections.abc import Sequence

import numpy as np

from staymap._foundations.arrays import Floats
from staymap._foundations.kernel import helper, per_edge


@helper
def as_table(rows: Sequence[tuple[float, ...]], width: int) -> Floats:
    table = np.empty((len(rows), width))
    for k, row in enumerate(rows):
        for field in range(width):
            table[k, field] = row[field]
    return table


@per_edge
def five_at(table: Floats, k: int) -> tuple[float, float, float, float, float]:
    return table[k, 0], table[k, 1], table[k, 2], table[k, 3], table[k, 4]
