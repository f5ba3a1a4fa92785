"""Longitude and latitude are metres on the ground: the public functions against pyproj's geodesics."""

import numpy as np
import pyproj
import pytest
import shapely
from pytest import approx

from staymap import StaymapWarning, Track, min_side, stay_map, visits
from staymap._tracks.projection import in_space

from itineraries import HOUR, degrees, fixes, metres, nesting, on_earth, planar

PLACES = [(6.58, 53), (0, 0), (180, -17), (-179.9999, 65), (-40, 88), (-70.9, -53.1), (100, -89.5)]


def on_ground(shape, origin):
    def project(lonlat):
        places = metres(*lonlat.T, origin)
        return np.column_stack([places.real, places.imag])

    return shapely.transform(shape, project)


@pytest.mark.parametrize("place", PLACES, ids=str)
@pytest.mark.parametrize("side", [1, 50, 20_000])
def test_the_map_of_a_still_track_is_a_north_facing_square_of_true_side(place, side):
    found = stay_map(Track.from_lonlat([0, 10], [place[0]] * 2, [place[1]] * 2), side, 1)
    square = shapely.box(-side / 2, -side / 2, side / 2, side / 2)
    assert on_ground(found.centers, place).hausdorff_distance(square) < side * 1e-4
    assert found.area == approx(side**2)


@pytest.mark.parametrize("place", PLACES, ids=str)
def test_a_track_has_the_same_map_anywhere_on_earth(place):
    t, places = fixes(nesting(0, 2), noise=8)
    flat = stay_map(planar(t, places), 50, 2 * HOUR).centers
    found = stay_map(on_earth(t, places, place), 50, "2h")
    assert flat.area > 500
    assert on_ground(found.centers, place).symmetric_difference(flat).area < 2e-3 * flat.area

    to_degrees = pyproj.Transformer.from_crs(found.crs, "EPSG:4326", always_xy=True)
    middle = np.add(found.corners.centroid.coords[0], 25)
    assert metres(*to_degrees.transform(*middle), place) == approx(
        complex(*flat.centroid.coords[0]), abs=0.02
    )


@pytest.mark.parametrize("place", PLACES, ids=str)
@pytest.mark.parametrize("reach", [100, 29e3, 31e3, 2000e3])
def test_a_straight_flight_crosses_the_square_in_the_time_that_geodesics_give(place, reach):
    ends = reach * np.exp(0.5j) * np.array([-1, 1])
    track = Track.from_lonlat([0, 2 * reach], *degrees(ends, place))  # At 1 m/s.
    visit = visits(track, [place], side=50, outages="interpolate").iloc[0]
    assert (reach - visit.arrival, visit.departure - reach) == approx((25 / np.cos(0.5),) * 2, rel=1e-3)


@pytest.mark.parametrize("place", PLACES[:5], ids=str)
@pytest.mark.parametrize("apart", [300, 300j, 60e3j])
def test_the_smallest_square_around_two_rests_spans_their_distance(place, apart):
    track = Track.from_lonlat([0, 10, 10.001, 20], *degrees(np.array([0, 0, apart, apart], complex), place))
    assert min_side(track, 1).side == approx(abs(apart), rel=2e-3)


def test_a_map_too_wide_for_one_plane_warns():
    pair = [Track.from_lonlat([0, 10], [lon, lon], [0, 0]) for lon in (0, 60)]
    with pytest.warns(StaymapWarning, match=r"not true to 0\.1 %"):
        stay_map(pair, 50, 1)


def test_places_in_space_are_pyprojs_all_over_the_earth():
    random, round_ones = np.random.default_rng(0), np.mgrid[-360:361:45, -90:91:45].reshape(2, -1).T
    lonlat = np.vstack([random.uniform((-360, -90), (360, 90), (5000, 2)), round_ones])
    to_space = pyproj.Transformer.from_crs("EPSG:4979", "EPSG:4978", always_xy=True)
    expected = np.column_stack(to_space.transform(*lonlat.T, np.zeros(len(lonlat))))
    assert in_space(lonlat, is_lonlat=True) == approx(expected, abs=2e-8, rel=0)
