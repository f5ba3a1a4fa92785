"""The ratios that staymap is held to, in one run: python benchmarks/ratios.py [CASE...]

The two sides of a ratio take turns in one fresh process, warm, and each counts with its best time.
All tracks are simulated. The cases ``map`` and ``colony`` need fastmob and Polars.
"""

import warnings
from functools import partial

import numpy as np

import staymap
from staymap import simulate

import growth
import peers
from harness import best_times, command_line, cores, in_fresh_process, verdict
from workloads import GAP, SIDE, colony, dropped_tag, lonlat_frame, van


def report(yardstick, jobs, *, is_gain=False, rounds=9, **target):
    """Print each job's time as a multiple of the yardstick's, or how many times quicker it is."""
    (measure, baseline), calls = yardstick, list(jobs.values())
    warnings.simplefilter("ignore")
    best_times(baseline, *calls, rounds=1)
    unit, *times = best_times(baseline, *calls, rounds=rounds, budget=2.5 * rounds)
    for name, time in zip(jobs, times, strict=True):
        ratio = unit / time if is_gain else time / unit
        print(f"{name}, against {measure}", flush=True)
        print(f"  {time:8.3f} s{unit:8.3f} s{ratio:7.2f} times {verdict(ratio, **target)}", flush=True)


def exact_map():
    track = simulate.forager(1_000_000)
    job = peers.stay_map(np.column_stack([track.seconds, track.points]))
    report(("fastmob", peers.fastmob(lonlat_frame([track]))), {"stay_map of 1,000,000 fixes": job}, at_most=1)


def many_birds():
    frame, searches = colony(100), (staymap.find_stays, staymap.find_nests)
    jobs = {f"{search.__name__} on 100 foragers": partial(search, frame) for search in searches}
    report(("fastmob", peers.fastmob(frame)), jobs, at_most=10)


def hard_tracks():
    jobs = {
        f"find_stays on the {make.__name__}": partial(staymap.find_stays, make())
        for make in (van, dropped_tag)
    }
    report(("a forager", partial(staymap.find_stays, simulate.forager(len(van())))), jobs, at_most=5)


def one_square():
    track = simulate.forager(100_000)
    jobs = {
        "hotspot on 100,000 fixes": partial(staymap.hotspot, track, SIDE),
        "min_side on 100,000 fixes": partial(staymap.min_side, track, GAP),
    }
    report(("their exact map", partial(staymap.stay_map, track, SIDE, GAP)), jobs, at_most=25)


def two_threads():
    """On a shared machine both cores are seldom undisturbed at once, so this takes more rounds."""
    frame = colony(100)
    for search in (staymap.find_stays, staymap.find_nests):
        one, two = (partial(search, frame, threads=count) for count in (1, 2))
        report(
            ("one", one), {f"{search.__name__} on two threads": two}, is_gain=True, rounds=30, at_least=1.8
        )


def scaling():
    for tool in growth.TOOLS:
        growth.tenfold(tool, "forager")
        growth.bytes_a_fix(tool)


CASES = {
    "map": partial(in_fresh_process, exact_map),
    "colony": partial(in_fresh_process, many_birds),
    "tracks": partial(in_fresh_process, hard_tracks),
    "square": partial(in_fresh_process, one_square),
    "threads": partial(in_fresh_process, two_threads),
    "scaling": scaling,
}

if __name__ == "__main__":
    given = command_line(__doc__, CASES)
    print(f"{cores()} cores")
    for name in given.cases:
        CASES[name]()
