"""The decorators for compiled functions."""

import numba
import pytest

from staymap._foundations.kernel import helper, inner_loop, per_edge


@pytest.mark.parametrize("decorator", [helper, inner_loop, per_edge])
def test_python_is_refused_what_only_kernels_can_call(decorator):
    @decorator
    def twice(value):
        return 2 * value

    assert numba.njit(lambda value: twice(value) + 1)(3.0) == 7
    with pytest.raises(TypeError, match="Only kernels can call twice"):
        twice(3.0)
