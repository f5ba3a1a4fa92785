"""The simulators keep what their descriptions promise."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from staymap import StaymapError, longest_absence, simulate, stay_map

from itineraries import DAY, HOUR, metres


@pytest.mark.parametrize(
    "make",
    [
        lambda seed: simulate.forager(100, seed=seed),
        lambda seed: simulate.nomad(100, seed=seed),
        lambda seed: simulate.season(seed=seed, interval="2h").track,
    ],
)
def test_the_seed_decides_the_track(make):
    assert make(1).to_frame().equals(make(1).to_frame())
    assert not make(1).to_frame().equals(make(2).to_frame())


@pytest.mark.parametrize("make", [simulate.forager, simulate.nomad])
@pytest.mark.parametrize("n", [1, 500])
def test_count_and_interval(make, n):
    assert make(n, interval="2min").seconds.tolist() == list(range(0, 120 * n, 120))


@pytest.mark.parametrize("seed", range(3))
def test_a_forager_ranges_far_and_keeps_coming_back_to_the_origin(seed):
    track = simulate.forager(5000, seed=seed)
    assert HOUR < longest_absence(track, (-25, -25), 50) <= 4 * HOUR
    assert 2500 < np.hypot(*track.points.T).max() < 3200


def test_a_nomad_keeps_its_speed_and_has_no_stay_map():
    track = simulate.nomad(5000, speed=2)
    assert np.hypot(*np.diff(track.points, axis=0).T).mean() / 300 == approx(2, rel=0.05)
    assert stay_map(track, 50, DAY).is_empty


def test_the_comb_has_few_fixes_for_its_many_parts():
    assert len(simulate.comb(40)) - len(simulate.comb(30)) == len(simulate.comb(30)) - len(simulate.comb(20))
    found = stay_map(simulate.comb(3), 1, 1)
    assert (len(found.corners.geoms), found.area) == (9, approx((4 / 9) ** 2))


@pytest.mark.parametrize("place", [(6.58, 53.0), (180, -17), (-40, 88)])
def test_a_bird_is_at_its_planted_places_just_when_they_say(place):
    season = simulate.season(lon=place[0], lat=place[1], interval="2min", noise=0, silent_nights=False)
    fixes = season.track.to_frame()
    assert abs(metres(season.nest.lon, season.nest.lat, place)) < 1e-3
    for planted in (season.nest, season.roost):
        there = fixes.loc[np.abs(metres(*season.track.points.T, (planted.lon, planted.lat))) < 0.01, "time"]
        for found, said in ((there.min(), planted.start), (there.max(), planted.end)):
            assert abs(found - said) <= pd.Timedelta("121s")
    assert fixes["time"].min() < season.roost.start < season.nest.start < season.nest.end < season.roost.end
    assert 30 < (season.nest.end - season.nest.start).days < 50
    assert np.abs(metres(*season.track.points[[0, -1]].T, place)).min() > 400e3


def test_noise_is_the_error_along_each_axis_with_a_few_strays():
    true, noisy = (metres(*simulate.season(noise=noise).track.points.T, (6.58, 53)) for noise in (0, 10))
    errors = noisy - true
    assert [np.median(np.abs(axis)) / 0.6745 for axis in (errors.real, errors.imag)] == approx(
        [10, 10], rel=0.06
    )
    assert 0.005 < np.mean(np.abs(errors) > 50) < 0.02


@pytest.mark.parametrize("lon", [0, 120, -75])
def test_nights_are_silent_by_solar_time(lon):
    def hours(**options):
        track = simulate.season(lon=lon, interval="30min", **options).track
        return set(((track.seconds / HOUR + lon / 15) % 24).astype(int).tolist())

    assert hours() == set(range(5, 22))
    assert hours(silent_nights=False) == set(range(24))


def test_a_season_begins_on_its_start():
    assert str(simulate.season(start="2019-11-03").track.to_frame()["time"].min().date()) == "2019-11-03"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: simulate.forager(0), "n must be"),
        (lambda: simulate.nomad(2.5), "n must be"),
        (lambda: simulate.comb(-1), "m must be"),
        (lambda: simulate.season(interval="often"), "interval"),
        (lambda: simulate.season(start="spring"), "start"),
        (lambda: simulate.season(noise=-1), "noise"),
        (lambda: simulate.season(lat=100), "^lat"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(StaymapError, match=message):
        call()
