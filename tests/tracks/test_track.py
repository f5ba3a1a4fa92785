"""`Track`: what it takes, what it refuses, and its parts."""

import pickle
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import staymap
from staymap import StaymapError, Track, longest_absence, stay_map

from itineraries import GEOD, HOUR, bird, nesting

NOON = ["2024-05-01T12:00Z", "2024-05-01T13:00Z"]


@pytest.mark.parametrize(
    "t",
    [
        NOON,
        ["2024-05-01 14:00+02:00", "2024-05-01 13:00"],
        [datetime(2024, 5, 1, 12), datetime(2024, 5, 1, 13)],
        np.array(["2024-05-01T12", "2024-05-01T13"], "datetime64[h]"),
        pd.to_datetime(NOON).as_unit("ns"),
        pd.Series(pd.to_datetime(NOON).tz_convert("Asia/Tokyo"), index=[7, 3]),
    ],
)
def test_dates_are_utc_unless_they_carry_a_zone(t):
    track = Track(t, [0, 1])
    assert track.is_dated
    assert track.to_frame()["time"].tolist() == pd.to_datetime(NOON).tolist()


@pytest.mark.parametrize(
    "t", [[0, 60], range(0, 61, 60), pd.Series([0, 60], dtype="Int64"), pd.to_timedelta(["0min", "1min"])]
)
def test_numbers_and_timedeltas_are_seconds(t):
    track = Track(t, [0, 1])
    assert not track.is_dated
    assert track.to_frame()["time"].tolist() == [0, 60]


def test_the_frame_names_the_coordinates():
    assert list(Track([0], [1]).to_frame()) == ["time", "x"]
    assert Track([0], [1], [2], [3]).to_frame().to_dict("records") == [{"time": 0, "x": 1, "y": 2, "z": 3}]
    assert list(Track.from_lonlat([0], [1], [2]).to_frame()) == ["time", "lon", "lat"]


def test_a_track_does_not_change():
    t, x = np.arange(3.0), np.arange(3.0)
    track = Track(t, x)
    frame = track.to_frame()
    t[0] = x[0] = frame.iloc[0, 0] = frame.iloc[0, 1] = -9
    assert (track.seconds[0], track.points[0, 0]) == (0, 0)
    with pytest.raises(ValueError, match="read-only"):
        track.points[0] = 1


def test_length_interval_and_repr():
    track = Track.from_lonlat([*NOON, "2024-05-01T14:00Z", "2024-05-02T00:00Z"], [0] * 4, [0] * 4)
    assert (len(track), track.fix_interval) == (4, HOUR)
    assert repr(track) == "<Track: 4 fixes in lon, lat, 2024-05-01 12:00 to 2024-05-02 00:00>"
    assert Track([0], [0]).fix_interval == 0


def test_longitudes_up_to_360_are_wrapped():
    assert Track.from_lonlat([0, 1, 2], [350, -190, 180], [0, 0, 0]).points[:, 0].tolist() == [-10, 170, 180]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([], []), "at least one fix"),
        (([0, 1], [0, 1], [0]), "t has 2 values but y has 1"),
        (([0, 1], [0, np.nan]), "x is nan at index 1"),
        (([0, 1], [0, 1], [-np.inf, 0]), "y is -inf at index 0"),
        (([0, 1], np.ma.array([0, 1], mask=[0, 1])), "x is nan at index 1"),
        (([0, 1], [0, 1e200]), "below 1e"),
        (([0, np.nan], [0, 1]), "t is nan at index 1"),
        (([NOON[0], None], [0, 1]), "t is nan at index 1"),
        (([0, 2, 1], [0, 1, 2]), "index 2 does not. Sort"),
        (([0, 0], [0, 1]), "index 1 does not. Sort"),
        (([0, 1], ["here", "there"]), "x holds values that are not numbers"),
        (([0, 1], [[0, 1], [2, 3]]), r"x has shape \(2, 2\)"),
        (([0, 1], [[0, 1], [2]]), "x holds values that are not numbers"),
        (([[0, 1], [2]], [0, 1]), "neither seconds nor datetimes"),
        ((["05/06/2021", "06/06/2021"], [0, 1]), "neither seconds nor datetimes"),
        ((["1000", "2000"], [0, 1]), "neither seconds nor datetimes"),
        (([0, 1], pd.to_datetime(NOON)), "Give the times first"),
        (([0, 1], np.array([1j, 2])), "complex"),
        (([0, 1], None), "coordinate is missing"),
        (([0, 1], [0, 1], None, [0, 1]), "coordinate is missing"),
    ],
)
def test_bad_arrays_get_a_clear_error(arguments, message):
    with pytest.raises(StaymapError, match=message):
        Track(*arguments)


@pytest.mark.parametrize(("lon", "lat"), [(53, 120), (600_000, 53)])
def test_what_cannot_be_degrees_is_refused(lon, lat):
    with pytest.raises(StaymapError, match="longitude first and latitude second"):
        Track.from_lonlat([0], [lon], [lat])


@pytest.mark.parametrize(
    ("group", "message"),
    [
        ([], "group is empty"),
        ({"a": Track([0], [0])}, r"staymap.read\(source\)\[id\]"),
        ([Track([0], [0]), Track([0], [0], [0])], "mix"),
        ([Track([0], [0], [0]), Track.from_lonlat([0], [0], [0])], "mix"),
        ([Track([0], [0]), Track(NOON, [0, 0])], "mix"),
    ],
)
def test_a_group_is_tracks_of_one_kind(group, message):
    with pytest.raises(StaymapError, match=message):
        stay_map(group, 1, "1h")


@pytest.mark.parametrize(
    ("period", "expected"),
    [
        ((None, None), [[0, 0], [10, 100], [20, 0]]),
        ((-5, 99), [[0, 0], [10, 100], [20, 0]]),
        ((5, None), [[5, 50], [10, 100], [20, 0]]),
        ((None, 10), [[0, 0], [10, 100]]),
        ((2, 4), [[2, 20], [4, 40]]),
        ((10, 10), [[10, 100]]),
        ((15, 15), [[15, 50]]),
        ((20, 30), [[20, 0]]),
    ],
)
def test_between_interpolates_its_ends(period, expected):
    assert Track([0, 10, 20], [0, 100, 0]).between(*period).to_frame().to_numpy().tolist() == expected


def test_between_takes_the_short_way_over_the_antimeridian():
    track = Track.from_lonlat(NOON, [179, -178], [60, 61])
    cut = track.between("2024-05-01T12:15").points[0]
    whole = GEOD.inv(179, 60, -178, 61)[2]
    assert (GEOD.inv(179, 60, *cut)[2], GEOD.inv(*cut, -178, 61)[2]) == approx((whole / 4, whole * 3 / 4))


@pytest.mark.parametrize(
    ("period", "message"), [((8, 2), "Swap"), ((11, 12), "No part"), (("2024-05-01", None), "in seconds")]
)
def test_between_refuses_a_bad_period(period, message):
    with pytest.raises(StaymapError, match=message):
        Track([0, 10], [0, 1]).between(*period)


SLEEPER = Track([0, 1, 101, 102], [0, 0, 100, 100])


def test_a_piece_of_an_outage_is_still_an_outage():
    piece = SLEEPER.between(50, 54)
    for track in (piece, SLEEPER.between(40, 60).between(50, 54), pickle.loads(pickle.dumps(piece))):
        absences = {
            outages: longest_absence(track, [[45], [-5]], 10, outages=outages, max_step=10).tolist()
            for outages in ("interpolate", "absent", "present")
        }
        assert absences == {"interpolate": [0, 4], "absent": [4, 4], "present": [4, 0]}


@pytest.mark.parametrize(
    ("outages", "max_step", "expected"),
    [
        ("absent", 10, [20, 20]),
        ("pause", 10, [20, 20]),
        ("present", 10, [20, 10]),
        ("interpolate", 10, [10, 20]),
        ("absent", 200, [10, 20]),
    ],
)
def test_an_instant_of_an_outage_is_no_fix(outages, max_step, expected):
    group = [Track(range(41, 62), [999] * 21), SLEEPER.between(51, 51)]
    rule = {"outages": outages, "max_step": max_step}
    assert longest_absence(group, [[45], [-5]], 10, **rule).tolist() == expected
    assert stay_map(group, 10, 15, **rule).contains([45, -5]).tolist() == [time <= 15 for time in expected]
    assert stay_map(group[1], 10, 15, **rule).is_everywhere


def test_a_part_keeps_the_fix_interval_that_outages_go_by():
    assert SLEEPER.between(1, 101).fix_interval == SLEEPER.fix_interval == 1


def test_an_instant_can_be_a_member_of_a_search():
    track = bird(nesting(0, 6))
    group = {"a": track, "instant": track.between("2024-04-02T00:05", "2024-04-02T00:05")}
    assert len(staymap.find_stays(group, together=True, max_step="9min", outages="present")) == 1


def test_a_track_that_arrives_in_unaligned_buffers_as_from_dask_is_whole():
    t, buffers = np.arange(10.0), []
    sent = pickle.dumps(Track(t, 2 * t, 3 * t), 5, buffer_callback=buffers.append)
    track = pickle.loads(sent, buffers=[memoryview(b"x" + bytes(each.raw()))[1:] for each in buffers])
    assert track.seconds.flags.aligned
    assert track.between(1.5, 2).points.tolist() == [[3, 4.5], [4, 6]]
