"""Peaks of dwell along a road are not searched. That must change no row."""

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from staymap import Track, find_stays
from staymap._stays import search

HOUR, DAY = 3600.0, 86_400.0


def van(seed, halt):
    """It drives 4 km out and back each day for a month, and halts for some seconds half way out."""
    random, t, days = np.random.default_rng(seed), np.arange(0, 30 * DAY, 30.0), np.arange(30) * DAY
    legs = [days + random.normal(8, 0.25, 30) * HOUR, *(np.full(30, s) for s in (150, halt, 150, HOUR, 300))]
    way = np.interp(t, np.cumsum(legs, axis=0).T.ravel(), np.tile([0, 2000, 2000, 4000, 4000, 0], 30))
    return Track(t, *(np.array([way, 200 * np.sin(way / 500)]) + random.normal(0, 5, (2, len(t)))))


def percher(seed):
    """Its hourly fixes are at a roost by night, and by day at any of ten perches."""
    random, t = np.random.default_rng(seed), np.arange(0, 40 * DAY, HOUR)
    points = random.normal(0, 300, (10, 2))[random.integers(10, size=len(t))] * (t % DAY > 10 * HOUR)[:, None]
    return Track(t, *(points + random.normal(0, 15, points.shape)).T)


def both_ways(track, monkeypatch, **settings):
    """Return the stays and how many peaks were skipped, having checked that a full search gives the same."""
    proposals, propose = [], search.proposed
    monkeypatch.setattr(search, "proposed", lambda *all_: proposals.append(propose(*all_)) or proposals[-1])
    quick = find_stays(track, **settings)
    monkeypatch.setattr(search, "PASSES", np.inf)
    assert_frame_equal(find_stays(track, **settings), quick, check_exact=True)
    return quick, len(proposals[1]) - len(proposals[0])


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("halt", "places"), [(1e-3, [0, 4000]), (120, [0, 2000, 4000])])
def test_a_road_is_skipped_and_a_daily_halt_on_it_is_found(seed, halt, places, monkeypatch):
    stays, skipped = both_ways(van(seed, halt), monkeypatch)
    assert sorted(stays.x) == pytest.approx(places, abs=25)
    assert skipped > 20


@pytest.mark.parametrize("seed", range(4))
def test_places_with_a_few_brief_visits_are_all_searched(seed, monkeypatch):
    stays, _ = both_ways(percher(seed), monkeypatch, side=30, min_duration="3d")
    assert len(stays) > 1
