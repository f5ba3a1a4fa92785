"""How the time of `visits` grows with the number of sites, on a simulated track of a million fixes."""

import time

import numpy as np
import shapely

import staymap

FIXES = 1_000_000


def seconds(track: staymap.Track, sites: object) -> float:
    began = time.perf_counter()
    staymap.visits(track, sites)
    return time.perf_counter() - began


def main() -> None:
    rng = np.random.default_rng(0)
    walk = rng.normal(0, 3e-4, (FIXES, 2)).cumsum(axis=0) + np.array([5, 52])
    track = staymap.Track.from_lonlat(np.arange(FIXES) * 60.0, *walk.T)
    points = shapely.points(walk[:: FIXES // 1000])
    seconds(track, points[:1])  # Compiles the kernels, or loads them.
    one = seconds(track, points[:1])
    print(f"1 point: {one:.2f} s")
    for name, sites in (("1,000 points", points), ("1,000 polygons", shapely.buffer(points, 3e-4))):
        print(f"{name}: {seconds(track, sites) / one:.1f} times as long")


if __name__ == "__main__":
    main()
