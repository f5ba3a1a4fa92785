"""Tracing a map in one kernel must give what shapely gives, and give up where it cannot."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from staymap import Track, simulate, stay_map
from staymap._foundations.sorting import order_by
from staymap._geometry.plane import exact


def both_ways(track, side, gap, monkeypatch):
    """Return the traced map, or None, having checked that it is the one that shapely draws."""
    tries, trace = [], exact.traced
    monkeypatch.setattr(exact, "traced", lambda *given: tries.append(trace(*given)))
    drawn = stay_map(track, side, gap)
    monkeypatch.undo()
    if not any(tries):
        return None
    drawn, traced = drawn.corners, stay_map(track, side, gap).corners
    assert traced.is_valid
    assert len(traced.geoms) == len(drawn.geoms)
    assert shapely.hausdorff_distance(traced.boundary, drawn.boundary) < 1e-7 * side
    assert traced.area == pytest.approx(drawn.area, abs=1e-7 * side**2)
    return traced


def circling(*radii):
    """A track for each radius, which goes round the origin once a second."""
    t = np.arange(200) / 20
    return [Track(t, radius * np.cos(2 * np.pi * t), radius * np.sin(2 * np.pi * t)) for radius in radii]


@pytest.mark.parametrize("seed", range(5))
def test_a_foragers_map_is_traced(seed, monkeypatch):
    assert both_ways(simulate.forager(5000, seed=seed), 50, "24h", monkeypatch)


@pytest.mark.parametrize(("on_grid", "at_least"), [(False, 60), (True, 30)])
def test_most_maps_of_random_tracks_are_traced(on_grid, at_least, monkeypatch):
    traced = 0
    for seed in range(100):
        random = np.random.default_rng(seed)
        points = random.integers(0, 4, (2, 30)) if on_grid else random.normal(0, 1, (2, 30))
        track = Track(np.cumsum(random.integers(1, 3, 30)), *points)
        traced += bool(both_ways(track, random.integers(1, 4), random.integers(4, 12), monkeypatch))
    assert traced >= at_least


def test_each_hole_goes_to_the_ring_that_it_is_in(monkeypatch):
    parts = both_ways(circling(5, 10, 15), 1, 1.5, monkeypatch).geoms
    assert [len(part.interiors) for part in parts] == [1, 1, 1]


@pytest.mark.parametrize("missing", range(4, 60, 7))
def test_a_boundary_with_a_stroke_missing_is_not_traced(missing, monkeypatch):
    tries, trace = [], exact.traced

    def without_one(strokes, *rest):
        longest_first = np.argsort(strokes[:, 3] - strokes[:, 4])
        tries.extend(trace(each, *rest) for each in (strokes, np.delete(strokes, longest_first[missing], 0)))

    monkeypatch.setattr(exact, "traced", without_one)
    stay_map(circling(5, 10), 1, 1.5)
    assert [bool(each) for each in tries] == [True, False]


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), max_size=70))
def test_the_sort_is_by_both_keys_and_stable(pairs):
    major, minor = np.array(pairs, float).reshape(-1, 2).T.copy()
    assert order_by(major, minor).tolist() == sorted(range(len(pairs)), key=pairs.__getitem__)
