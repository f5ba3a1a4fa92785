"""How well find_stays does on its defaults: python benchmarks/accuracy.py [CASE...] [FOLDER]

The seasons are simulated, with seeds that played no part in choosing the ranking. The known nests are those
of the folder of real files.
"""

import warnings
from itertools import product

import numpy as np
import pandas as pd
import pyproj

import staymap
from staymap import Track, simulate

from harness import command_line

INTERVALS, NOISES = (5, 15, 60, 120), (5, 15, 30)
"""In minutes, and in metres along each axis."""
SEEDS = range(10_000, 10_030)
NEAR = 60
"""A stay is at a nest if its center is within this many metres."""
DAY = 86400


def metres_off(stays, lon, lat):
    count = len(stays)
    return pyproj.Geod(ellps="WGS84").inv(stays["lon"], stays["lat"], [lon] * count, [lat] * count)[2]


def judged(stays, nest):
    """Compare one bird's stays with its planted nest."""
    stays = stays.assign(off=metres_off(stays, nest.lon, nest.lat))
    at_nest = stays[stays["off"] <= NEAR]
    if at_nest.empty:
        return {"found": 0, "first": 0, "by dwell": 0}
    best = at_nest.iloc[0]
    return {
        "found": 1,
        "first": int(best["rank"] == 1),
        "by dwell": int(at_nest["dwell_h"].max() == stays["dwell_h"].max()),
        "place m": best["off"],
        "start d": abs((best["start"] - nest.start).total_seconds()) / DAY,
        "end d": abs((best["end"] - nest.end).total_seconds()) / DAY,
    }


def seasons(given):
    print(f"\nOf {len(SEEDS)} nests a row: found at all, ranked first, and first by plain dwell.")
    print("Errors are medians over those found, of the best stay at the nest.")
    counts, rows = ["found", "first", "by dwell"], {}
    for minutes, noise in product(INTERVALS, NOISES):
        birds = {str(s): simulate.season(interval=60 * minutes, noise=noise, seed=s) for s in SEEDS}
        stays = staymap.find_stays({name: bird.track for name, bird in birds.items()})
        each = pd.DataFrame(judged(stays[stays["id"] == name], bird.nest) for name, bird in birds.items())
        rows[minutes, noise] = pd.concat([each[counts].sum(), each.drop(columns=counts).median()])
    table = pd.DataFrame(rows).T.astype(dict.fromkeys(counts, int)).rename_axis(["minutes", "noise m"])
    print(table.round(1).to_string())
    print(f"Of {len(table) * len(SEEDS)} in all:", table[counts].sum().to_dict())


def migrant(n, interval, seed):
    """Flies 100 to 500 km a day, and stops over for up to four days within a few hundred metres."""
    random, t = np.random.default_rng(seed), np.arange(n) * interval
    stops = int(t[-1] / DAY) + 1
    legs = np.column_stack([random.uniform(0.5, 4, stops), np.ones(stops)]) * DAY
    places = np.cumsum(random.uniform(100e3, 500e3, stops) * np.exp(1j * random.normal(0, 0.5, stops)))
    path = np.interp(t, np.cumsum(legs), np.append(np.repeat(places, 2)[1:], places[-1]))
    return Track(t, *(np.array([path.real, path.imag]) + random.normal(0, 100, (2, n))))


def resident(n, interval, seed, spread=1000):
    """Drifts about a home range, with a memory of four hours and no fixed place in it."""
    random, kept = np.random.default_rng(seed), np.exp(-interval / (4 * 3600))
    points = random.normal(0, spread, (n, 2))
    for i in range(1, n):
        points[i] = kept * points[i - 1] + np.sqrt(1 - kept**2) * points[i]
    return Track(np.arange(n) * interval, *points.T)


def homeless(given):
    print(f"\nMain stays in {len(SEEDS)} tracks of 80 days that have no nest. All are false.")
    rows = {}
    for kind, minutes in product((simulate.nomad, migrant, resident), INTERVALS):
        step = 60 * minutes
        stays = staymap.find_stays({str(s): kind(80 * DAY // step, interval=step, seed=s) for s in SEEDS})
        main = stays[~stays["runner_up"]]
        rows[kind.__name__, minutes] = {"stays": len(main), "most dwell_h": main["dwell_h"].max()}
    print(pd.DataFrame(rows).T.rename_axis(["kind", "minutes"]).astype({"stays": int}).round(1).to_string())


def known(given):
    if not (path := given.data / "known-nests.csv").exists():
        return print(f"\nNo known-nests.csv in {given.data}.")
    print("\nNests located in the field.")
    for nest in pd.read_csv(path, dtype={"id": str}).itertuples():
        stays = staymap.find_stays(given.data / nest.file, ids=nest.id)
        at_nest = stays.assign(off=metres_off(stays, nest.lon, nest.lat)).query("off <= @NEAR")
        best = next(at_nest.itertuples(), None)
        outcome = f"rank {best.rank}, {best.off:.0f} m off" if best else "no stay there"
        print(f"  {nest.file:<20}{nest.id:<14}{outcome}")


CASES = {"seasons": seasons, "homeless": homeless, "known": known}

if __name__ == "__main__":
    warnings.simplefilter("ignore", staymap.StaymapWarning)
    given = command_line(__doc__, CASES, data=True)
    for name in given.cases:
        CASES[name](given)
