"""Measure the paper's functions on simulated tracks, as ratios within one run: python benchmarks/paper.py"""

import time
from functools import partial

import numpy as np

import staymap
from staymap import Track, simulate

DAY = 288  # A forager's fixes in a day.


def seconds(function, *arguments, **options):
    """Return the best of up to five runs, fewer if they are slow."""
    times = []
    while len(times) < 5 and sum(times) < 2:
        start = time.perf_counter()
        function(*arguments, **options)
        times.append(time.perf_counter() - start)
    return min(times)


def fixes(track, first, stop):
    return Track(track.seconds[first:stop], *track.points[first:stop].T)


def one_point_against_the_map():
    print("One stay point against the whole map, on the comb")
    for m in (31, 100, 101):  # With an even m, the first corner that is tried happens to pass.
        comb = simulate.comb(m)
        whole, point = seconds(staymap.stay_map, comb, 1, 1), seconds(staymap.stay_point, comb, 1, 1)
        print(f"  {m * m:>9,} parts: map {whole:.3f} s, stay_point {point:.4f} s, {whole / point:.0f} times")


def a_million_queries():
    print("A million calls of contains in one, on the comb")
    for m in (3, 100):
        found = staymap.stay_map(simulate.comb(m), 1, 1)
        x, y = np.random.default_rng(0).uniform(*np.reshape(found.corners.bounds, (2, 2)), (1_000_000, 2)).T
        found.contains(0, 0)
        print(f"  {m * m:>9,} parts: {seconds(found.contains, x, y):.3f} s")


def one_more_day():
    print("One more day of a forager: extend against starting over")
    for outages in ("interpolate", "pause"):
        for n in (10_000, 1_000_000):
            track = simulate.forager(n + 2 * DAY)
            found = staymap.stay_map(fixes(track, 0, n), 50, "4h", outages=outages)
            found = found.extend(fixes(track, n, n + DAY))
            extend = seconds(found.extend, fixes(track, n + DAY, None))
            again = seconds(staymap.stay_map, track, 50, "4h", outages=outages)
            print(f"  {n:>9,} fixes, {outages:<11}: {1000 * extend:.1f} ms against {1000 * again:.1f} ms")


def growth():
    def on_a_line(track):
        return Track(track.seconds, track.points[:, 0])

    def in_space(track):
        return Track(track.seconds, *track.points.T, np.hypot(*track.points.T) / 10)

    def pair_on_a_line(track):
        return [on_a_line(track), Track(track.seconds + 100, track.points[::-1, 1])]

    at_nest = {"side": 50, "gap": "4h"}
    jobs = {
        "stay_map, 1-D": (on_a_line, partial(staymap.stay_map, **at_nest)),
        "stay_map, 1-D, two tracks": (pair_on_a_line, partial(staymap.stay_map, **at_nest)),
        "stay_map, exact": (None, partial(staymap.stay_map, **at_nest)),
        "stay_map, epsilon 0.1": (None, partial(staymap.stay_map, **at_nest, epsilon=0.1)),
        "stay_point": (None, partial(staymap.stay_point, **at_nest)),
        "min_gap": (None, partial(staymap.min_gap, side=50)),
        "min_side": (None, partial(staymap.min_side, gap="4h")),
        "hotspot": (None, partial(staymap.hotspot, side=50)),
        "boxes, 3-D": (in_space, lambda track: staymap.stay_map(track, **at_nest).boxes()),
    }
    print("A forager at 50 m and 4 h, with 10,000 and 100,000 fixes")
    for name, (convert, job) in jobs.items():
        tracks = [(convert or (lambda track: track))(simulate.forager(n)) for n in (100, 10_000, 100_000)]
        job(tracks[0])  # Compile.
        small, large = seconds(job, tracks[1]), seconds(job, tracks[2])
        print(f"  {name:<26}{small:8.4f} s{large:8.3f} s{large / small:6.1f} times")


if __name__ == "__main__":
    one_point_against_the_map()
    a_million_queries()
    one_more_day()
    growth()
