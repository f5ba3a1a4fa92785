"""The decorator for compiled functions, and the notice that compiling has begun."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function on first use and keep the result on disk. It runs without the interpreter lock."""
    try:
        return numba.njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # Neither the installation nor the user's cache folder can be written.
        return numba.njit(nogil=True, error_model="numpy")(function)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call: it needs no wrapper for Python, and is cached with them."""
    return numba.njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)(function)


class _Notice(event.Listener):
    given = False

    def on_start(self, event: Any) -> None:
        if not self.given and event.data["dispatcher"].py_func.__module__.startswith("staymap."):
            self.given = True
            logging.getLogger("staymap").warning(
                "Compiling staymap's kernels for this machine. This takes some seconds, once."
            )

    def on_end(self, event: Any) -> None:
        pass


event.register("numba:compile", _Notice())
