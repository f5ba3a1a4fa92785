"""One-dimensional maps against the definition, and against the paper's own method."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import staymap
from staymap import StaymapError, Track

import oracle
from random_tracks import case


def event_points(fixes, gap):
    """The paper's: places of fixes, and places to which two visits are a gap apart (or one and an end)."""
    events = {x for _, x in fixes}
    # Each moving edge is at x at the time offset + pace * x.
    lines = [((b[0] - a[0]) / (b[1] - a[1]), a) for a, b in pairwise(fixes) if a[1] != b[1]]
    lines = [(pace, t - pace * x) for pace, (t, x) in lines] + [(0, fixes[0][0]), (0, fixes[-1][0])]
    for pace, offset in lines:
        events |= {(gap + offset - other) / (slope - pace) for slope, other in lines if slope != pace}
    return events


def papers_interval(fixes, side, gap):
    """Binary search among the event points with the test of the lemma."""
    points = sorted({x - shift for x in event_points(fixes, gap) for shift in (0, side)})

    def first(is_past):
        low, high = 0, len(points)
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if is_past(points[middle]) else (middle + 1, high)
        return low

    def too_long_outside(low, length):
        return oracle.longest_absence(fixes, [low], length) > gap * (1 + 1e-9)

    low = first(lambda p: not too_long_outside(p + side + 1e-12 - 100, 100))
    high = first(lambda p: too_long_outside(p - 1e-12, 100)) - 1
    return (points[low], points[high]) if low <= high else None


@pytest.mark.parametrize("seed", range(150))
def test_equals_the_papers_binary_search(seed):
    (track, *_), side, gap, *_ = case(seed, 1)
    found = staymap.stay_map(track, side / 2, gap)
    if found.is_everywhere:
        assert found.interval == (-np.inf, np.inf)
    else:
        assert found.interval == pytest.approx(
            papers_interval(oracle.fixes_of(track), side / 2, gap), abs=1e-7
        )


@pytest.mark.parametrize("seed", range(200))
def test_groups_and_outages_agree_with_the_oracle(seed):
    given = case(seed, 1)
    found = staymap.stay_map(given.tracks, given.side, given.gap, **given.rule)
    ends = np.nan_to_num(np.reshape(found.intervals, (-1, 1)), posinf=0, neginf=0)
    probes = np.concatenate([given.probes(), ends - 1e-6, ends + 1e-6, np.arange(-4, 5, 0.5)[:, None]])
    assert found.contains(probes[:, 0]).tolist() == given.passes(probes).tolist()
    assert given.passes(ends, inset=-1e-12).all()
    assert all(a[1] + 1e-7 < b[0] for a, b in pairwise(found.intervals))


@pytest.mark.parametrize("seed", range(60))
def test_the_direction_points_at_the_map(seed):
    given = case(seed, 1)
    found = staymap.stay_map(given.tracks, given.side, given.gap, **given.rule)
    for (corner,) in given.probes(8):
        way = staymap.map_direction(given.tracks, corner, given.side, given.gap, **given.rule)
        assert (way == "here") == given.passes([[corner]])[0]
        assert way not in ("left", "nowhere") or all(high < corner for _, high in found.intervals)
        assert way not in ("right", "nowhere") or all(low > corner for low, _ in found.intervals)
        assert way != "either" or len(given.tracks) > 1 or given.rule["outages"] != "interpolate"


@given(st.lists(st.integers(-9, 9), min_size=6, max_size=30), st.integers(1, 5), st.integers(1, 4))
def test_reversing_time_or_adding_a_copy_changes_nothing(x, side, gap):
    track = Track(range(len(x)), x)
    expected = pytest.approx(staymap.stay_map(track, side, gap).interval)
    assert staymap.stay_map(Track(range(len(x)), x[::-1]), side, gap).interval == expected
    assert staymap.stay_map([track, track], side, gap).interval == expected


def test_the_end_may_lie_where_a_rising_end_of_the_window_crosses_a_falling_one():
    assert staymap.stay_map(Track([0, 10, 20], [0, 10, 0]), 8, 8).interval == (-2, 8)


def test_a_map_may_be_one_point():
    found = staymap.stay_map(Track([0, 10], [0, 10]), 2, 4)
    assert (found.interval, found.is_empty, found.area, found.contains(4)) == ((4, 4), False, 0, True)


def test_the_map_of_a_group_may_fall_apart():
    found = staymap.stay_map([Track([0, 9], [0, 0]), Track([0, 9], [5, 5])], 1, 2)
    assert (found.intervals, found.area) == ([(-1, 0), (4, 5)], 2)
    assert found.boxes().inner.tolist() == [[[-1], [0]], [[4], [5]]]
    with pytest.raises(StaymapError, match="2 intervals"):
        _ = found.interval
