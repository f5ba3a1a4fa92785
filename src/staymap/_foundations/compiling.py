"""Tell the user that kernels are being compiled. This loads no Numba, so any command may listen."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_NOTICES = {
    True: "Compiling the kernels that this work needs. Each is compiled once, and kept until an upgrade.",
    False: "Compiling the kernels that this work needs. No folder can be written to keep them in, so every "
    "run does this; set NUMBA_CACHE_DIR to one that can.",
}

_given: set[bool] = set()
_watchers: list[Callable[[bool], None]] = []


def announce(*, is_kept: bool) -> None:
    """Log, the first time, that a kernel is about to be compiled."""
    if is_kept not in _given:
        _given.add(is_kept)
        logging.getLogger("staymap").warning(_NOTICES[is_kept])


def is_kept() -> bool:
    """Return whether all that has been compiled could be kept on disk."""
    return False not in _given


def tell_watchers(*, is_compiling: bool) -> None:
    """Say that one more function is being compiled, or that a kernel is done with all that it calls."""
    for watcher in _watchers.copy():
        watcher(is_compiling)


@contextmanager
def watched(watcher: Callable[[bool], None]) -> Iterator[None]:
    """Pass on to a function what `tell_watchers` says, from whichever thread compiles."""
    _watchers.append(watcher)
    try:
        yield
    finally:
        _watchers.remove(watcher)
