"""The decorators for compiled functions."""

import functools
import gc
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import numba
from numba.core import event
from numba.core.types import unliteral

from staymap._foundations import compiling
from staymap._foundations.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

_compile: Any = functools.partial(numba.njit, error_model="numpy")


def kernel(function: Function, **options: Any) -> Function:
    """Compile a function on first use and keep the result on disk. It runs without the interpreter lock.

    It should not return a tuple of arrays: Numba turns a Ctrl-C that arrives meanwhile into a SystemError.
    """
    compiled = _compile(no_cfunc_wrapper=True, **{"nogil": True} | options)(function)
    with suppress(RuntimeError, OSError):  # No folder can be written, or there are no sources to go by.
        compiled._cache = KernelCache(function)
    return compiled


def brief(function: Function) -> Function:
    """Compile a `kernel` that takes microseconds. It keeps the lock, which would take longer to get back."""
    return kernel(function, nogil=False)


def summing(function: Function) -> Function:
    """Compile a `kernel` whose sums may be taken in any order, which lets it work on vectors."""
    return kernel(function, fastmath={"reassoc"})


def helper(function: Function) -> Function:
    """Compile a function that only kernels call: it needs no wrapper for Python, and is cached with them."""
    return _for_kernels(function)


def inner_loop(function: Function) -> Function:
    """Compile a `helper` that neither makes nor returns arrays, and so need not count references to them."""
    return _for_kernels(function, _nrt=False)


def per_edge(function: Function) -> Function:
    """Compile an `inner_loop` into each of its callers. That is for the few that run for every edge."""
    return _for_kernels(function, _nrt=False, forceinline=True)


def _for_kernels(function: Function, **options: bool) -> Function:
    # Unless it is told otherwise, a helper takes over the arithmetic of whichever caller compiles it first.
    compiled = _compile(fastmath=False, no_cpython_wrapper=True, no_cfunc_wrapper=True, **options)(function)
    # To Numba a count that starts at 0 first has the type "0", and it would compile all callees for that too.
    template = compiled.get_call_template
    compiled.get_call_template = lambda types, named: template(tuple(map(unliteral, types)), named)

    def refuse(*_: Any, **__: Any) -> None:
        raise TypeError(
            f"Only kernels can call {function.__name__}. Make it a kernel to call it from Python."
        )

    # With no wrapper, a call from Python would jump to address 0. So none finds a compiled version.
    compiled._insert, compiled._compile_for_args = lambda *_, **__: None, refuse
    return compiled


class _Listener(event.Listener):
    """Numba compiles under one lock, and a kernel's helpers in the midst of the kernel."""

    depth = 0
    was_collecting = False

    def on_start(self, event: Any) -> None:
        if _is_ours(event):
            if not self.depth:
                compiling.announce(is_kept=isinstance(event.data["dispatcher"]._cache, KernelCache))
                # Sweeping the compiler's many small objects for garbage would take a tenth of the wait.
                self.was_collecting = gc.isenabled()
                gc.disable()
            self.depth += 1
            compiling.tell_watchers(is_compiling=True)

    def on_end(self, event: Any) -> None:
        if _is_ours(event):
            self.depth -= 1
            if not self.depth:
                if self.was_collecting:
                    gc.enable()
                compiling.tell_watchers(is_compiling=False)


def _is_ours(event: Any) -> bool:
    return (event.data["dispatcher"].py_func.__module__ or "").startswith("staymap.")


event.register("numba:compile", _Listener())
