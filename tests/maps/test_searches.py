"""Each witness is confirmed by the oracle, and no probe beats it by more than the tolerance."""

import _thread
import itertools
import pickle
import signal
import threading

import numpy as np
import pytest

import staymap
from staymap import StaymapError, Track, simulate

from random_tracks import TIE, case

CASES = [*itertools.product(range(20), [1, 2]), *itertools.product(range(10), [3]), (0, 4), (1, 4)]
cases = pytest.mark.parametrize(("seed", "dimensions"), CASES)


def rivals(given, corner):
    """Corners all over, and close to a witness."""
    near = [corner + given.random.normal(0, reach * given.side, (15, len(corner))) for reach in (0.01, 0.1)]
    return np.concatenate([given.probes(40), *near])


@cases
def test_stay_point(seed, dimensions):
    given = case(seed, dimensions)
    corner = staymap.stay_point(given.tracks, given.side, given.gap, **given.rule)
    if corner is None:
        assert not given.passes(given.probes(), inset=given.side / 2000).any()
        assert staymap.stay_map(given.tracks, given.side * 0.999, given.gap, **given.rule).is_empty
    else:
        assert given.passes([corner])[0]
        assert corner.center == pytest.approx(np.add(corner, given.side / 2))


@cases
def test_min_gap(seed, dimensions):
    given = case(seed, dimensions)
    tracks, side, _, rule, *_ = given
    found = staymap.min_gap(tracks, side, **rule)
    assert given.absences([found.corner])[0] <= found.gap * TIE + 1e-12
    assert given.absences(rivals(given, found.corner), inset=found.tolerance / 2).min() * TIE >= found.gap
    assert staymap.stay_map(tracks, side, found.gap, **rule).contains(*found.corner)
    assert staymap.stay_point(tracks, side, found.gap, **rule) is not None
    if found.gap > 1e-9 and dimensions < 3:
        assert staymap.stay_map(tracks, side - found.tolerance, found.gap * (1 - 1e-6), **rule).is_empty


@cases
def test_min_side(seed, dimensions):
    tracks, _, gap, rule, truth, _ = case(seed, dimensions)
    if truth.longest_absence([-99] * dimensions, 200) > gap * TIE:
        with pytest.raises(StaymapError, match="No side works"):
            staymap.min_side(tracks, gap, **rule)
        return
    found = staymap.min_side(tracks, gap, **rule)
    assert truth.longest_absence(found.corner, found.side) <= gap * TIE
    assert staymap.stay_map(tracks, found.side, gap, **rule).contains(*found.corner)
    if found.side > 1e-3:
        assert found.tolerance <= found.side / 1000
        assert staymap.stay_map(tracks, found.side - 1.01 * found.tolerance, gap, **rule).is_empty


@cases
@pytest.mark.parametrize("heeds_gap", [False, True])
def test_hotspot(seed, dimensions, heeds_gap):
    given = case(seed, dimensions)
    found = staymap.hotspot(given.tracks, given.side, given.gap if heeds_gap else None, **given.rule)
    inset = given.side / 2000
    if found is None:
        assert heeds_gap
        assert not given.passes(given.probes(), inset).any()
        return
    assert found.dwell == pytest.approx(given.truth.dwell(found.corner, given.side), abs=1e-9)
    others = rivals(given, found.corner)
    if heeds_gap:
        assert given.passes([found.corner])[0]
        others = others[given.passes(others, inset)]
    for other in others:
        assert given.truth.dwell(other + inset, given.side - 2 * inset) <= found.dwell * TIE + 1e-12


def test_a_map_that_is_a_point_has_no_area_but_has_a_stay_point():
    track = Track([0, 5, 6, 11], [0, 0, 3, 3], [0, 0, 3, 3])
    found = staymap.stay_map(track, 3, 2)
    assert found.is_empty
    assert staymap.stay_point(track, 3, 2) == (0, 0)
    assert "only where it fits exactly, as around (1.5, 1.5)" in found.explain()


def test_the_smallest_gap_may_be_given_back_without_a_unit():
    hours = np.datetime64("2024-05-01") + np.arange(5) * np.timedelta64(1, "h")
    for reach in (0, 51):
        track = Track(hours, [0, 0, reach, 0, 0], [0] * 5)
        gap = staymap.min_gap(track, 50).gap
        assert gap == pytest.approx(7200 / 51 * bool(reach), rel=1e-3)
        assert not staymap.stay_map(track, 50, gap).is_empty


def test_the_dwell_along_a_straight_run_is_level_and_soon_settled():
    t = np.linspace(0, 1e4, 20)
    assert staymap.hotspot(Track(t, t, t), 1).dwell == pytest.approx(1)


def test_one_fix():
    track = Track([3], [1], [2])
    assert staymap.stay_point(track, 2, 1) == (0, 1)
    assert (staymap.min_gap(track, 2).gap, staymap.hotspot(track, 2).dwell) == (0, 0)
    assert staymap.min_side(track, 1).center == pytest.approx((1, 2))


def test_a_finer_tolerance_is_met():
    found = staymap.min_side(Track([0, 10], [0, 10], [0, 0]), 3, tolerance=1e-4)
    assert 4 <= found.side <= 4 + found.tolerance <= 4 + 1e-4


def test_results_can_be_pickled():
    found = staymap.min_gap(Track.from_lonlat([0, 60], [5, 5.001], [50, 50]), 20)
    copy = pickle.loads(pickle.dumps(found))
    assert (copy, copy.center, copy.crs) == (found, found.center, found.crs)


@pytest.mark.parametrize(
    ("search", "arguments"),
    [
        (staymap.stay_point, (1, 1)),
        (staymap.min_gap, (1,)),
        (staymap.min_side, (0.1,)),
        (staymap.hotspot, (1,)),
    ],
)
def test_a_runaway_tolerance_is_refused(search, arguments):
    with pytest.raises(StaymapError, match="below the limit of"):
        search(simulate.comb(2), *arguments, tolerance=1e-12)


def test_ctrl_c_stops_a_long_search(request):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    t = np.linspace(0, 1e6, 20_000)
    staymap.hotspot(Track([0, 1], [0, 1], [0, 1]), 1)  # Compiling is not what is to be stopped.
    timer = threading.Timer(0.2, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        staymap.hotspot(Track(t, t, t), 1)
    timer.join()
