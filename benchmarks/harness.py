"""What the benchmarks share: timing, peak memory, fresh processes, and the command line."""

import argparse
import ctypes
import gc
import math
import os
import re
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from multiprocessing import get_context
from pathlib import Path


def best_times(*jobs, rounds=5, budget=4.0):
    """Return each job's best time. They take turns, for fewer rounds if the budget of seconds runs out."""
    best, began = [math.inf] * len(jobs), time.perf_counter()
    for _ in range(rounds):
        for number, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            best[number] = min(best[number], time.perf_counter() - start)
        if time.perf_counter() - began > budget:
            break
    return best


def resident():
    """Return the bytes that this process holds, and start a new peak. Memory is measured on Linux only."""
    gc.collect()
    if sys.platform == "linux":
        with suppress(AttributeError):  # Memory that is freed but kept would hide the next peak.
            ctypes.CDLL(None).malloc_trim(0)
        if "pyarrow" in sys.modules:
            sys.modules["pyarrow"].default_memory_pool().release_unused()
        Path("/proc/self/clear_refs").write_text("5")
    return peak()


def peak():
    """Return the most bytes that this process has held since `resident` was called."""
    if sys.platform != "linux":
        return math.nan
    return 1024 * int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def in_fresh_process(function, *arguments):
    """Call a function where no earlier case has left imports, threads or memory behind."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def command_line(description, cases, *, data=False, **choices):
    """Return the chosen ``cases``, the ``data`` folder, and a list for each further option."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    folder = "; or the folder of real files" * data
    parser.add_argument("cases", nargs="*", help=f"any of {', '.join(cases)} (all){folder}")
    for option, values in choices.items():
        parser.add_argument(f"--{option}", action="append", choices=values, help="only this; may be repeated")
    given = parser.parse_args()
    others = [name for name in given.cases if name not in cases]
    if others and not (data and len(others) == 1 and Path(others[0]).is_dir()):
        parser.error(
            f"no such case{' or folder' * data}: {', '.join(others)}. Choose from {', '.join(cases)}."
        )
    given.data = Path(others[0]) if others else Path(__file__).resolve().parents[2] / "shared" / "data"
    given.cases = [name for name in cases if name in given.cases] or list(cases)
    for option, values in choices.items():
        setattr(given, option, getattr(given, option) or list(values))
    sys.stdout.reconfigure(line_buffering=True)
    return given


def cores():
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()


def verdict(value, *, at_most=math.inf, at_least=-math.inf):
    """Say what the target is, and whether it was met."""
    bound = f"at most {at_most:g}" if at_most < math.inf else f"at least {at_least:g}"
    outcome = "not measured" if math.isnan(value) else "met" if at_least <= value <= at_most else "MISSED"
    return f"(target {bound}: {outcome})"
