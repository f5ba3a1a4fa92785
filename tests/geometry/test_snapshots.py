"""Algorithm 2 against its guarantee, and against its own definition."""

import numpy as np
import pytest
import shapely

import staymap
from staymap import StaymapError, Track, simulate

from random_tracks import TIE, case


@pytest.mark.parametrize("seed", range(80))
def test_the_guarantee_from_both_sides(seed):
    given, epsilon = case(seed), (0.05, 0.3, 1, 50)[seed // 3 % 4]
    found = staymap.stay_map(given.tracks, given.side, given.gap, epsilon=epsilon, **given.rule)
    probes = given.probes()
    inside, absences = found.contains(*probes.T), given.absences(probes)
    assert inside[absences <= given.gap * TIE].all()
    assert (absences[inside] <= given.gap * (1 + epsilon) * TIE).all()
    if not found.is_everywhere:
        exact = staymap.stay_map(given.tracks, given.side, given.gap, **given.rule)
        assert found.corners.is_valid
        assert exact.corners.difference(found.corners).area < 1e-6


@pytest.mark.parametrize("seed", range(0, 60, 2))
def test_it_is_the_intersection_of_snapshots(seed):
    given, epsilon = case(seed), (0.2, 0.7, 2)[seed % 3]
    first, last = given.truth.start, given.truth.end - given.gap
    found = staymap.stay_map(given.tracks, given.side, given.gap, epsilon=epsilon)
    assert found.is_everywhere == (last <= first)
    if not found.is_everywhere:
        begins = [*np.arange(first, last, epsilon * given.gap), last]
        snapshots = [staymap.visited_corners(given.tracks, given.side, t, t + given.gap) for t in begins]
        assert found.corners.symmetric_difference(shapely.intersection_all(snapshots)).area < 1e-6


@pytest.mark.parametrize("dimensions", [1, 2])
@pytest.mark.parametrize("seed", range(20))
def test_visited_corners_are_those_of_visited_squares(seed, dimensions):
    given = case(seed, dimensions)
    start, end = np.sort(given.random.uniform(given.truth.start, given.truth.end, 2))
    found = staymap.visited_corners(given.tracks, given.side, start, end, **given.rule)
    for probe in given.probes(30):
        expected = any(a <= end and b >= start for a, b in given.truth.spans(probe, given.side))
        if dimensions == 1:
            assert any(low <= probe[0] <= high for low, high in found) == expected
        else:
            assert shapely.intersects_xy(found, *probe) == expected


def test_no_snapshot_runs_past_the_end():
    leaves_at_last = Track([0, 9, 10], [0, 0, 50], [0, 0, 0])
    assert staymap.stay_map(leaves_at_last, 1, 2, epsilon=0.1).contains(-0.5, -0.5)


def test_the_last_snapshot_ends_with_the_track():
    leaves_early = Track([0, 7, 7.1, 10], [0, 0, 50, 50], [0] * 4)
    assert staymap.stay_map(leaves_early, 1, 2, epsilon=3).is_empty


@pytest.mark.parametrize("epsilon", [0, -1, np.nan, np.inf, "0.1"])
def test_a_bad_epsilon(epsilon):
    with pytest.raises(StaymapError, match="epsilon must be"):
        staymap.stay_map(simulate.comb(2), 1, 1, epsilon=epsilon)


@pytest.mark.parametrize(("gap", "epsilon"), [(1, 1e-12), (1e-9, 0.1), (1, 5e-6), (1e-200, 1e-200)])
def test_runaway_work_is_refused(gap, epsilon):
    with pytest.raises(StaymapError, match=r"limit of \d"):
        staymap.stay_map(simulate.comb(2), 1, gap, epsilon=epsilon)
