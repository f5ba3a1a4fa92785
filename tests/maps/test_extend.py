"""Extending a map equals starting over, however the fixes are split."""

import pickle
from itertools import pairwise

import numpy as np
import pytest

import staymap
from staymap import StaymapError, Track, simulate

from random_tracks import case

HOUR = 3600


def fixes(track, first, stop):
    return Track(track.seconds[first:stop], *track.points[first:stop].T) if first < stop else None


def assert_same(found, expected):
    assert (found.is_everywhere, found.is_empty) == (expected.is_everywhere, expected.is_empty)
    if found.dimensions != 2:
        assert found.boxes(found.side / 2).outer == pytest.approx(
            expected.boxes(found.side / 2).outer, abs=1e-8
        )
    elif not found.is_everywhere:
        assert found.corners.is_valid
        assert found.corners.symmetric_difference(expected.corners).area < 1e-6 * found.side**2


def check_in_pieces(tracks, side, gap, random, longest_piece, **options):
    """Compare after every piece. Members report at their own pace, and some repeat their last fix."""
    sizes, had = np.array([len(track) for track in tracks]), np.ones(len(tracks), int)
    found = staymap.stay_map([fixes(track, 0, 1) for track in tracks], side, gap, **options)
    while (had < sizes).any():
        have = np.minimum(had + random.integers(0, longest_piece + 1, len(tracks)), sizes)
        found = found.extend(list(map(fixes, tracks, had - random.integers(2, size=len(tracks)), have)))
        had = have
        so_far = [fixes(track, 0, stop) for track, stop in zip(tracks, had, strict=True)]
        assert_same(found, staymap.stay_map(so_far, side, gap, **options))


@pytest.mark.parametrize(
    ("dimensions", "epsilon", "seeds"), [(1, None, 60), (2, None, 40), (2, 0.4, 20), (3, None, 2)]
)
def test_equals_starting_over(dimensions, epsilon, seeds):
    for seed in range(seeds):
        tracks, side, gap, rule, _, random = case(seed, dimensions)
        check_in_pieces(tracks, side, gap, random, 1 if seed % 3 == 0 else 7, epsilon=epsilon, **rule)


@pytest.mark.parametrize("outages", ["pause", "absent", "present"])
@pytest.mark.parametrize("seed", range(6))
def test_the_default_max_step_follows_the_median_of_all_steps(seed, outages):
    random = np.random.default_rng(seed)
    steps = np.concatenate([random.uniform(0.3, 1, 8), random.uniform(1, 6, 20), random.uniform(0.1, 1, 20)])
    track = Track(np.cumsum(steps) * HOUR, *random.normal(0, 1, (2, len(steps))))
    check_in_pieces([track], 3, 9 * HOUR, random, 4, outages=outages)


@pytest.mark.parametrize("seed", range(40))
def test_parts_cut_between_fixes_join_up_again(seed):
    (track, *_), side, gap, rule, _, random = case(seed)
    track = Track(track.seconds * HOUR, *track.points.T)
    options = {"outages": rule["outages"], "max_step": None if seed % 3 else "2.5h"}
    cuts = [*np.sort(random.uniform(*track.seconds[[0, -1]], 6)), None]
    found = staymap.stay_map(track.between(None, cuts[0]), side, gap * HOUR, **options)
    for start, end in pairwise(cuts):
        found = found.extend(track.between(start, end))
        assert_same(found, staymap.stay_map(track.between(None, end), side, gap * HOUR, **options))


@pytest.mark.parametrize("outages", ["interpolate", "pause"])
def test_a_dated_lonlat_track_day_by_day(outages):
    planar = simulate.forager(1600)
    awake = planar.seconds % 86400 > (5 * HOUR if outages == "pause" else -1)
    times = np.datetime64("2024-05-01") + (planar.seconds[awake] * 1e6 + 0.3e6).astype("timedelta64[us]")
    track = Track.from_lonlat(times, *(planar.points[awake] / [7e4, 11e4] + [5, 52]).T)
    found = staymap.stay_map(track.between(None, "2024-05-02"), 50, "6h", outages=outages)
    for day in range(2, 7):
        found = found.extend(track.between(f"2024-05-0{day}", f"2024-05-0{day + 1}"))
    expected = staymap.stay_map(track, 50, "6h", outages=outages).centers
    assert found.centers.symmetric_difference(expected).area < 1e-4 * expected.area


def test_the_map_it_is_called_on_stays_as_it_was():
    track = simulate.forager(600)
    early = staymap.stay_map(fixes(track, 0, 300), 50, "4h", outages="pause")
    before = early.corners.wkb
    assert early.extend(Track([1e6], [1e5], [1e5])).is_empty
    assert early.corners.wkb == before
    assert_same(early.extend(fixes(track, 300, 600)), staymap.stay_map(track, 50, "4h", outages="pause"))


@pytest.mark.parametrize("gap", ["4h", "30min"], ids=["a nest", "empty"])
def test_old_fixes_are_forgotten(gap):
    track = simulate.forager(20_000)
    found = staymap.stay_map(fixes(track, 0, 10_000), 50, gap)
    for first in range(10_000, 20_000, 1000):
        found = found.extend(fixes(track, first, first + 1000))
    assert len(pickle.dumps(found)) < track.points.nbytes / 20


@pytest.mark.parametrize(
    ("later", "message"),
    [
        (Track([5, 20], [0, 0], [0, 0]), "begin at 5 s, but the map already has that track up to 10 s"),
        (Track([10, 20], [0, 0], [0, 0]), "in another place"),
        (Track([20], [0]), "mix"),
        (Track.from_lonlat([20], [0], [0]), "mix"),
        ([None, None], "later fixes are given for 2"),
        ("tomorrow", "Expected a Track"),
    ],
)
def test_fixes_that_do_not_follow(later, message):
    with pytest.raises(StaymapError, match=message):
        staymap.stay_map(Track([0, 10], [0, 10], [0, 0]), 1, 6).extend(later)
