"""Tracks with a known answer, put together from phases. Only `Track` comes from the package.

A phase is a list of waypoints ``(seconds, place)``, and a place is complex metres: east + north * 1j.
"""

import numpy as np
import pandas as pd
import pyproj

from staymap import Track

HOUR, DAY = 3600.0, 86400.0
GEOD = pyproj.Geod(ellps="WGS84")
ASSEN = (6.58, 53.0)
SPRING = pd.Timestamp("2024-04-01", tz="UTC")


def nesting(first_day, last_day, at=0j, sit=2 * HOUR, away=HOUR):
    """Sit and feed in turn, round the clock, never twice at one spot. It begins and ends at the nest."""
    random, waypoints = np.random.default_rng(round(first_day * 24)), []
    for begin in np.arange(first_day * DAY, last_day * DAY - sit - away, sit + away):
        spot = at + random.uniform(1000, 3000) * np.exp(2j * np.pi * random.random())
        waypoints += [(begin, at), (begin + sit, at)]
        waypoints += [(begin + sit + 120, spot), (begin + sit + away - 120, spot * 1.3 - at * 0.3)]
    return [*waypoints, (begin + sit + away, at), (last_day * DAY, at)]


def resting(first_day, last_day, at=0j):
    return [(first_day * DAY, at), (last_day * DAY, at)]


def roaming(first_day, last_day):
    """Walk east, far to the north of everything, along a line that no other days share."""
    times = np.array([first_day * DAY + 120, last_day * DAY - 120])
    return list(zip(times, 2e4j + (times - times[0]) * 0.05 + times[0] * 0.002j, strict=True))


def fixes(*phases, interval=600.0, noise=3.0, seed=0):
    """Return the times and places of regular, noisy fixes."""
    times, places = map(np.array, zip(*(waypoint for phase in phases for waypoint in phase), strict=True))
    t = np.arange(np.ceil(times[0] / interval), times[-1] // interval + 1) * interval
    error = np.random.default_rng(seed).normal(0, noise, (len(t), 2))
    return t, np.interp(t, times, places) + error @ [1, 1j]


def planar(t, places):
    return Track(t, places.real, places.imag)


def degrees(places, origin=ASSEN):
    places = np.atleast_1d(places)
    lon, lat = (np.full(len(places), value, float) for value in origin)
    return GEOD.fwd(lon, lat, np.degrees(np.arctan2(places.real, places.imag)), np.abs(places))[:2]


def metres(lon, lat, origin):
    """The inverse of `degrees`."""
    azimuth, _, distance = GEOD.inv(*(np.full(np.shape(lon), value) for value in origin), lon, lat)
    return distance * (np.sin(np.radians(azimuth)) + 1j * np.cos(np.radians(azimuth)))


def on_earth(t, places, origin=ASSEN, start=SPRING):
    return Track.from_lonlat(pd.Timestamp(start) + pd.to_timedelta(t, unit="s"), *degrees(places, origin))


def bird(*phases, origin=ASSEN, start=SPRING, **sampling):
    return on_earth(*fixes(*phases, **sampling), origin, start)


def off(stay, place=ASSEN):
    """How many metres a row lies from a longitude and latitude."""
    return GEOD.inv(stay.lon, stay.lat, *place)[2]


def days_of(stay, start=SPRING):
    """The start and end of a row, in days."""
    return [(time - pd.Timestamp(start)).total_seconds() / DAY for time in (stay.start, stay.end)]


def main(stays):
    return stays[~stays["runner_up"]]
