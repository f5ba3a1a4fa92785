"""The kernels' own sorting and selecting, against Python's."""

from statistics import median

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from staymap._foundations.sorting import middle_of, order_by

numbers = st.integers(-3, 3).map(float) | st.floats(-1e9, 1e9)


@given(st.lists(numbers, min_size=1, max_size=200))
def test_the_median_is_found_and_no_value_is_lost(values):
    reordered = np.array(values)
    assert middle_of(reordered) == median(values)
    assert sorted(reordered) == sorted(values)


@given(st.lists(st.tuples(numbers, numbers)))
def test_the_order_is_by_two_keys_and_then_by_position(pairs):
    major, minor = np.array(pairs).reshape(-1, 2).T.copy()
    assert order_by(major, minor).tolist() == sorted(range(len(pairs)), key=pairs.__getitem__)
