"""Shorten a first run: while a search compiles its first kernels, a second process compiles its last ones.

The two meet only in the cache on disk. What the second has not put there in time, the search compiles itself.
"""

import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from staymap._foundations import compiling
from staymap._parallel.threads import cores


@contextmanager
def compiling_ahead(rehearsals: Sequence[str]) -> Iterator[None]:
    """Once anything is compiled, and if a core is spare, have these of `_stays.rehearsals` run alongside."""
    waiting = list(rehearsals) if cores() > 1 else []
    started: list[subprocess.Popen[bytes]] = []

    def start(_: bool) -> None:
        if waiting and compiling.is_kept():
            with suppress(OSError):
                started.append(_rehearsing(waiting))
            waiting.clear()

    try:
        with compiling.watched(start):
            yield
    finally:
        for process in started:
            process.kill()
            process.wait()


def _rehearsing(names: Sequence[str]) -> "subprocess.Popen[bytes]":
    # With this process's path, it finds the same staymap, and nothing in the working folder.
    lines = [
        f"import sys; sys.path[:] = {list(map(str, sys.path))!a}",
        "from staymap._stays import rehearsals",
    ]
    lines += [f"rehearsals.{name}()" for name in names]
    nowhere = subprocess.DEVNULL
    return subprocess.Popen(
        [sys.executable, "-c", "\n".join(lines)], stdin=nowhere, stdout=nowhere, stderr=nowhere
    )
