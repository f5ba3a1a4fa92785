"""The ratios that staymap is held to, in one run: python benchmarks/ratios.py [CASE...]

The two sides of a ratio take turns in one fresh process, warm, and each counts with its best time.
All tracks are simulated. The cases ``map`` and ``colony`` need fastmob and Polars.
"""

import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

import staymap
from staymap import simulate

import growth
import peers
from harness import best_times, command_line, cores, in_fresh_process, verdict
from workloads import GAP, SIDE, colony, dropped_tag, lonlat_frame, van


def report(yardstick, jobs, **target):
    """Print each job's time as a multiple of the yardstick's."""
    (measure, baseline), calls = yardstick, list(jobs.values())
    warnings.simplefilter("ignore")
    best_times(baseline, *calls, rounds=1)
    unit, *times = best_times(baseline, *calls, rounds=9, budget=22.5)
    for name, time in zip(jobs, times, strict=True):
        ratio = time / unit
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
    """On a shared machine both cores are seldom undisturbed at once, so this takes more rounds.

    Sorting, which needs no lock and has no serial part, takes its turns too. It shows what the host allows.
    """
    frame, numbers = colony(100), np.random.default_rng(0).random(50_000)

    def sorting(threads):
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(lambda values: len(np.sort(values, kind="stable")), [numbers] * 200))

    warnings.simplefilter("ignore")
    for search in (staymap.find_stays, staymap.find_nests):
        calls = [
            partial(work, threads=count) for work in (partial(search, frame), sorting) for count in (1, 2)
        ]
        one, two, sort_one, sort_two = best_times(*calls, rounds=30, budget=100)
        print(f"{search.__name__} on two threads, against one", flush=True)
        print(f"  {two:8.3f} s{one:8.3f} s{one / two:7.2f} times {verdict(one / two, at_least=1.8)}", end="")
        print(f"; sorting gains {sort_one / sort_two:.2f}", flush=True)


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
