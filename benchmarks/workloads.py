"""The simulated tracks that the benchmarks run on."""

import numpy as np
import pandas as pd

from staymap import Track, simulate

SIDE, GAP = 50.0, 4 * 3600.0
"""The settings of every stay map. `find_stays` runs with its defaults."""


def still(n, seed=0):
    """A tag that never moves, with errors so large that many fixes fall outside any square."""
    return Track(np.arange(n) * 300.0, *np.random.default_rng(seed).normal(0, 15, (2, n)))


def one_hertz(n, seed=0):
    return simulate.forager(n, interval=1, seed=seed)


KINDS = {"forager": simulate.forager, "still": still, "nomad": simulate.nomad, "1hz": one_hertz}


def lonlat_frame(tracks, first=0):
    """Return planar tracks as one table of dated fixes. They start 100 m apart, in rows of 30."""
    frames = []
    for number, track in enumerate(tracks, start=first):
        east, north = (track.points + 100 * np.array(divmod(number, 30))).T
        columns = {
            "id": f"bird {number:05}",
            "timestamp": np.datetime64("2000-01-01", "us") + (track.seconds * 1e6).astype("m8[us]"),
            "lon": 6.5 + east / 67_140,  # Metres in a degree, at 53° north.
            "lat": 53 + north / 111_290,
        }
        frames.append(pd.DataFrame(columns))
    return pd.concat(frames, ignore_index=True)


def colony(birds, fixes=10_000, first=0):
    """Return a table of foragers with neighbouring nests."""
    return lonlat_frame((simulate.forager(fixes, seed=seed) for seed in range(first, first + birds)), first)
