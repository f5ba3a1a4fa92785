"""Find the depots of a simulated van, which moves to a new one after 30 days."""

import numpy as np
import pandas as pd

import staymap

random = np.random.default_rng(0)
hours = np.linspace(8, 17, 109)  # A fix every 5 minutes. The tracker sleeps at night.
times, places = [], []
for day in range(60):
    depot = np.array([0, 0] if day < 30 else [4000, 1500])
    stops = np.vstack([depot, depot + random.normal(0, 5000, (6, 2)), depot])
    route = [np.interp(hours, np.linspace(8.25, 16.75, len(stops)), axis) for axis in stops.T]
    times.append(pd.Timestamp("2024-03-01") + pd.to_timedelta(24 * day + hours, unit="h"))
    places.append(route + random.normal(0, 10, (2, len(hours))))
van = staymap.Track(np.concatenate(times), *np.hstack(places))

stays = staymap.find_stays(van, side="100m", gap="18h", outages="present")
print(stays.sort_values("start")[["x", "y", "start", "end", "dwell_h"]].to_string())
