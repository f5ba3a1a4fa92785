"""`find_stays` on lives whose stays are known: second attempts, roosts, migrants, pairs and failing tags."""

import re

import numpy as np
import pandas as pd
import pytest
import shapely
from pytest import approx

from staymap import StaymapWarning, Track, find_stays, simulate

from itineraries import (
    ASSEN,
    DAY,
    GEOD,
    HOUR,
    SPRING,
    bird,
    days_of,
    degrees,
    fixes,
    main,
    metres,
    nesting,
    off,
    on_earth,
    planar,
    resting,
    roaming,
)


def periods(stays):
    return np.array(sorted(days_of(stay) for stay in stays.itertuples()))


def about(*days):
    return approx(np.array(days), abs=0.05)


def test_one_nest_is_one_row_with_no_ring_of_copies():
    stays = find_stays(bird(roaming(0, 3), nesting(3, 23), roaming(23, 26), noise=10))
    assert periods(stays) == about([3, 23])
    assert off(stays.iloc[0]) < 3


def test_a_second_attempt_and_next_years_are_rows_of_one_site():
    life = [nesting(0, 10), roaming(10, 14), nesting(14, 30), roaming(30, 33), nesting(33, 41, at=900)]
    stays = find_stays(bird(*life, roaming(41, 365), nesting(365, 385), interval=1800)).sort_values("start")
    assert periods(stays) == about([0, 10], [14, 30], [33, 41], [365, 385])
    first, second, elsewhere, next_year = stays["site"]
    assert first == second == next_year != elsewhere
    assert not stays["runner_up"].any()


def test_individuals_at_one_place_share_its_site_and_are_ranked_each_alone():
    lives = {"a": nesting(0, 8), "b": nesting(1, 9), "c": nesting(0, 8, at=300j)}
    stays = find_stays({name: bird(life, seed=ord(name)) for name, life in lives.items()})
    assert stays[["id", "rank", "site"]].to_numpy().tolist() == [["a", 1, 1], ["b", 1, 1], ["c", 1, 2]]


def test_a_nest_comes_before_a_roost_with_more_dwell_which_is_its_runner_up():
    roost, random, life = 1500 + 0j, np.random.default_rng(0), []
    for day in range(20):
        life += resting(day + 0.01, day + 0.25, roost)
        for hour in range(7, 19):
            spot = 2000 * np.exp(2j * np.pi * random.random())
            life += resting(day + hour / 24, day + (hour + 0.55) / 24)
            life += [(day * DAY + (hour + 0.6) * HOUR, spot), (day * DAY + (hour + 0.95) * HOUR, 1.2 * spot)]
        life += resting(day + 0.8, day + 1, roost)
    stays = find_stays(bird(life))
    nest, night = stays.iloc[0], stays.iloc[1]
    assert off(nest) < 5
    assert metres(night.lon, night.lat, ASSEN) == approx(roost, abs=5)
    assert night.dwell_h > nest.dwell_h
    assert (nest.runner_up, night.runner_up) == (False, True)
    assert nest.night_share < 0.2 < 0.7 < night.night_share


@pytest.mark.parametrize("interval", ["30min", "2h"])
def test_the_nest_of_a_simulated_season_is_mostly_first_and_well_dated(interval):
    seasons = {str(seed): simulate.season(interval=interval, seed=seed) for seed in range(4)}
    stays = find_stays({name: season.track for name, season in seasons.items()})
    right = 0
    for best in stays[stays["rank"] == 1].itertuples():
        nest = seasons[best.id].nest
        right += off(best, (nest.lon, nest.lat)) < 15 and abs(best.start - nest.start) < pd.Timedelta(days=2)
    assert right >= 3


@pytest.mark.parametrize("seed", range(3))
def test_a_nomad_has_no_stay(seed):
    assert find_stays(simulate.nomad(8000, seed=seed)).empty


@pytest.mark.parametrize("noise", [0, 3, 12])
def test_a_track_that_never_leaves_is_one_stay(noise):
    stays = find_stays(bird(resting(0, 12), noise=noise))
    assert periods(stays) == about([0, 12])
    stay = stays.iloc[0]
    assert off(stay) < 3
    assert stay.ongoing
    if noise < 5:
        assert (stay.visits, stay.longest_absence_h, stay.typical_absence_h) == (1, 0, 0)
        assert (stay.dwell_h, stay.share_inside, stay.share_observed) == approx((288, 1, 1))


@pytest.mark.parametrize("outages", ["pause", "absent"])
def test_a_200_day_outage_does_not_join_two_seasons(outages):
    t, places = fixes(nesting(0, 10), nesting(210, 222))
    heard = (t <= 10 * DAY) | (t >= 210 * DAY)
    stays = find_stays(on_earth(t[heard], places[heard]), outages=outages)
    assert periods(stays) == about([0, 10], [210, 222])
    assert stays["site"].nunique() == 1


def test_an_outage_is_paused_up_to_max_outage():
    t, places = fixes(nesting(0, 18))
    heard = (t <= 7 * DAY) | (t >= 9 * DAY)
    track = on_earth(t[heard], places[heard])
    whole = find_stays(track)
    assert periods(whole) == about([0, 18])
    assert whole["share_observed"].item() == approx(16 / 18)
    assert periods(find_stays(track, max_outage="36h")) == about([0, 7], [9, 18])
    assert periods(find_stays(track, outages="absent")) == about([0, 7], [9, 18])


PLACES = {"antimeridian": (180, -16.8), "88°N": (-40, 88), "Europe": ASSEN, "Patagonia": (-70.9, -53.1)}


@pytest.fixture(scope="module")
def migrant():
    """A track through all the places, its stays, and each leg as a track of its own."""
    legs = [
        bird(
            roaming(0, 2),
            nesting(2, 10),
            roaming(10, 12),
            origin=place,
            start=SPRING + pd.Timedelta(days=day),
        )
        for place, day in zip(PLACES.values(), (0, 12, 24, 36), strict=True)
    ]
    frame = pd.concat(leg.to_frame() for leg in legs)
    stays = find_stays(Track.from_lonlat(frame["time"], frame["lon"], frame["lat"])).sort_values("start")
    assert len(stays) == 4
    return dict(zip(PLACES, zip(stays.itertuples(), legs, strict=True), strict=True))


@pytest.mark.parametrize("name", PLACES)
def test_a_migrants_stay_is_as_accurate_as_if_it_were_alone(migrant, name):
    stay, leg = migrant[name]
    alone = find_stays(leg).iloc[0]
    assert not stay.runner_up
    assert -180 <= stay.lon <= 180
    assert off(stay, PLACES[name]) < min(1, off(alone, PLACES[name]) + 0.1)
    assert days_of(stay) == approx(days_of(alone), abs=1e-3)
    assert (stay.dwell_h, stay.map_area_m2) == approx((alone.dwell_h, alone.map_area_m2), rel=1e-3)


@pytest.mark.parametrize("name", PLACES)
def test_a_migrants_square_faces_north_and_is_true_to_a_thousandth(migrant, name):
    stay, _ = migrant[name]
    outline = metres(*shapely.get_coordinates(stay.square).T, (stay.lon, stay.lat))
    on_ground = shapely.Polygon(np.column_stack([outline.real, outline.imag]))
    assert on_ground.hausdorff_distance(shapely.box(-25, -25, 25, 25)) < 0.025
    assert abs(GEOD.geometry_area_perimeter(stay.square)[0]) == approx(2500, rel=2e-3)
    assert abs(GEOD.geometry_area_perimeter(stay.stay_map)[0]) == approx(stay.map_area_m2, rel=2e-3)
    assert np.ptp(stay.square.bounds[::2]) < 1


@pytest.mark.parametrize(
    ("place", "middle_day", "daylight_h"),
    [
        pytest.param((-0.13, 51.51), "2024-06-21", 16.64, id="London, midsummer: 03:43 to 20:21 UTC"),
        pytest.param((-0.13, 51.51), "2024-12-21", 7.83, id="London, midwinter: 08:04 to 15:54 UTC"),
        pytest.param((151.21, -33.87), "2024-06-21", 9.9, id="Sydney, midwinter: 07:00 to 16:54 local"),
        pytest.param((15.63, 78.22), "2024-06-21", 24, id="midnight sun"),
        pytest.param((15.63, 78.22), "2024-12-21", 0, id="polar night"),
    ],
)
def test_night_share_of_a_constant_sitter_is_the_nights_share_of_the_day(place, middle_day, daylight_h):
    start = pd.Timestamp(middle_day, tz="UTC") - pd.Timedelta(days=3)
    stays = find_stays(bird(resting(0, 6), origin=place, start=start))
    assert stays["night_share"].item() == approx(1 - daylight_h / 24, abs=0.004)


@pytest.mark.parametrize(("lon", "night_share"), [(0, 0), (180, 1), (-90, 0.5), (90, 0.5)])
def test_night_is_by_the_sun_at_that_place_and_not_by_the_clock(lon, night_share):
    # In mid-April the equator has sunrise near 6 h and sunset near 18 h, solar time. This sits 9 to 15 h UTC.
    life = nesting(9 / 24, 9, sit=6 * HOUR, away=18 * HOUR)[:-2]
    stays = find_stays(bird(life, origin=(lon, 0), start="2024-04-11T00:00Z"))
    assert stays["night_share"].item() == approx(night_share, abs=0.02)


def test_a_dropped_tag_is_flagged_and_comes_after_the_real_nest():
    stays = find_stays(bird(nesting(0, 10), roaming(10, 12), resting(12, 60, at=5000), interval=1200))
    assert [days_of(stay) for stay in stays.itertuples()] == about([0, 10], [12, 60])
    assert stays["tag_stopped"].tolist() == [False, True]


def test_a_mates_tag_that_lies_in_the_nest_neither_adds_to_its_score_nor_takes_from_it():
    alive = bird(nesting(0, 20), interval=1200)
    pair = find_stays({"a": alive, "b": bird(resting(0, 20), interval=1200)}, together=True).iloc[0]
    assert pair.tag_stopped
    assert pair.score == approx(find_stays(alive)["score"].item(), rel=0.05)


def test_a_tag_that_stops_on_the_nest_is_flagged_and_its_cycle_cannot_be_told():
    stay = find_stays(bird(roaming(0, 3), nesting(3, 13), resting(13.01, 45)), cycle="30d").iloc[0]
    assert (stay.tag_stopped, stay.cycle) == (True, "unknown")


def test_a_dropped_tag_is_flagged_despite_stray_fixes():
    t, places = fixes(roaming(0, 3), resting(3, 20), noise=10)
    places[-2000::90] += 400
    assert find_stays(on_earth(t, places))["tag_stopped"].tolist() == [True]


@pytest.mark.parametrize(
    "life",
    [
        pytest.param([nesting(0, 20)], id="still nesting at the last fix"),
        pytest.param([nesting(0, 20, sit=23 * HOUR)], id="one break a day"),
        pytest.param([resting(0, 20), roaming(20, 22)], id="still for weeks, then leaves"),
    ],
)
def test_a_tag_that_moves_is_not_flagged(life):
    assert find_stays(bird(*life))["tag_stopped"].tolist() == [False]


def test_a_tag_that_moves_within_a_wide_square_is_not_flagged():
    assert find_stays(bird(nesting(0, 20)), side="10km")["tag_stopped"].tolist() == [False]


@pytest.mark.parametrize(
    ("life", "verdict", "ongoing"),
    [
        ([roaming(0, 3), nesting(3, 19), roaming(19, 22)], "full", False),
        ([roaming(0, 3), nesting(3, 19)], "full", True),
        ([roaming(0, 3), nesting(3, 11), roaming(11, 22)], "ended early", False),
        ([roaming(0, 3), nesting(3, 11)], "unknown", True),
        ([nesting(0, 8), roaming(8, 22)], "unknown", False),
    ],
)
def test_cycle(life, verdict, ongoing):
    stays = find_stays(bird(*life), cycle="15d")
    assert stays[["cycle", "ongoing"]].to_numpy().tolist() == [[verdict, ongoing]]


def test_a_stay_that_ends_in_a_long_outage_did_not_end_early():
    t, places = fixes(roaming(0, 3), nesting(3, 11), roaming(11, 40))
    heard = (t <= 11 * DAY) | (t >= 30 * DAY)
    assert find_stays(on_earth(t[heard], places[heard]), cycle="15d")["cycle"].tolist() == ["unknown"]


def test_a_pair_keeps_a_gap_that_neither_keeps_alone():
    pair = {
        "she": bird(nesting(0, 10, sit=9 * HOUR, away=3 * HOUR)),
        "he": bird(nesting(9 / 24, 9.5, sit=3 * HOUR, away=9 * HOUR)[:-2], seed=1),
    }
    assert find_stays(pair, gap="1h").empty
    stays = find_stays(pair, gap="1h", together=True)
    stay = stays.iloc[0]
    assert len(stays) == 1
    assert sorted(stay.id.split("+")) == ["he", "she"]
    assert off(stay) < 3
    assert stay.days > 9
    assert stay.share_inside > 0.98
    shares = {name: int(share) for name, share in re.findall(r"(\w+) (\d+)%", stay.members)}
    assert shares == approx({"she": 76, "he": 24}, abs=2)


def test_planar_tracks_in_utm_metres_give_the_same_stay_as_near_the_origin():
    t, places = fixes(roaming(0, 2), nesting(2, 10), roaming(10, 12))
    near = find_stays(planar(t, places)).iloc[0]
    far = find_stays(planar(t + 1.7e9, places + 6e5 + 5.9e6j)).iloc[0]
    assert (far.x - 6e5, far.y - 5.9e6) == approx((near.x, near.y), abs=1)
    assert (far.start - 1.7e9, far.end - 1.7e9) == approx((near.start, near.end), abs=5)
    assert far.dwell_h == approx(near.dwell_h, rel=1e-3)


def test_a_depot_is_found_though_the_tracker_sleeps_while_parked():
    t, places = fixes(nesting(0, 14, sit=15 * HOUR, away=9 * HOUR))
    awake = (t % DAY <= 600) | (t % DAY >= 15 * HOUR)
    van = Track.from_lonlat(SPRING + pd.to_timedelta(t[awake], unit="s"), *degrees(places[awake]))
    depot = main(find_stays(van, side=200, outages="present")).iloc[0]
    assert off(depot) < 10
    assert depot.dwell_h == approx(13 * 15 + 24, rel=0.02)


@pytest.mark.parametrize(("later", "verdict"), [([roaming(11, 22)], "ended early"), ([], "unknown")])
def test_a_pair_ends_early_only_if_both_tags_see_it(later, verdict):
    pair = {
        "she": bird(roaming(0, 3), nesting(3, 11), roaming(11, 22)),
        "he": bird(roaming(0, 3), nesting(3, 11), *later, seed=1),
    }
    assert find_stays(pair, together=True, cycle="15d")["cycle"].tolist() == [verdict]


def test_bursts_hours_apart_give_a_warning_whose_mend_works():
    t = (np.arange(0, 10 * DAY, 6 * HOUR)[:, None] + np.arange(10)).ravel()
    track = on_earth(t, np.random.default_rng(0).normal(0, 3, len(t)) + 0j)
    with pytest.warns(StaymapWarning, match="--max-step 7h"):
        find_stays(track)
    assert find_stays(track, max_step="7h")["dwell_h"].item() == approx(234, abs=0.1)


@pytest.fixture
def slowed():
    """A bird that leaves its nest on day 10, as its tag slows to two pairs of fixes a day."""
    t, places = fixes(nesting(0, 10), roaming(10, 22))
    kept = (t < 10 * DAY) | np.isin(t % DAY, [12 * HOUR, 12 * HOUR + 600, 18 * HOUR, 18 * HOUR + 600])
    return on_earth(t[kept], places[kept])


def test_a_tag_that_slows_down_gives_a_warning_whose_mend_works(slowed, recwarn):
    with pytest.warns(StaymapWarning, match=r"Between 2024-04-1\d .* and 2024-04-22 .*--max-step 20h"):
        find_stays(slowed)
    find_stays(slowed, max_step="20h")
    assert not [each for each in recwarn if each.category is StaymapWarning]


@pytest.mark.filterwarnings("ignore::staymap.StaymapWarning")
def test_a_stay_is_over_once_the_bird_is_seen_elsewhere_for_a_gap_however_much_is_paused(slowed):
    assert find_stays(slowed)["ongoing"].tolist() == [False]


def test_the_furthest_trip_of_one_that_never_moves_is_none_though_it_came_from_afar():
    t = np.arange(0, 10 * DAY, HOUR)
    track = Track(np.append(-12 * HOUR, t), np.append(9000, np.zeros(len(t))), np.zeros(len(t) + 1))
    assert find_stays(track)["furthest_trip_m"].item() == 0
