"""Searches on tracks long enough for their short cuts, and searches too long to finish."""

import math

import numpy as np
import pytest

import staymap
from staymap import StaymapError, Track
from staymap._geometry.space import branch_and_bound, dwell_bound, forecast, hard_periods
from staymap._maps import best_squares

import oracle


def group_of(seed, fixes):
    """Odd seeds lie on a grid. Every third is a pair, and every fifth has three dimensions."""
    random, shape = np.random.default_rng(seed), (2 + (seed % 5 == 4), fixes)
    return [
        Track(
            np.cumsum(random.choice([1, 1, 2, 3], fixes)),
            *(random.integers(0, 5, shape) if seed % 2 else random.normal(0, 1.2, shape)),
        )
        for _ in range(1 + (seed % 3 == 2))
    ]


@pytest.mark.parametrize("seed", range(12))
def test_settling_periods_loses_no_dwell(seed, monkeypatch):
    group = group_of(seed, 150)
    gap = 1.1 * staymap.min_gap(group, 2).gap if seed % 4 > 1 else None
    found, truth = staymap.hotspot(group, 2, gap), oracle.Group(list(map(oracle.fixes_of, group)))
    assert found.dwell == pytest.approx(truth.dwell(found.corner, 2))
    assert truth.longest_absence(found.corner, 2) <= (gap or math.inf) * (1 + 2e-9)
    monkeypatch.setattr(dwell_bound, "_FEW_PERIODS", math.inf)
    assert found.dwell == pytest.approx(staymap.hotspot(group, 2, gap).dwell, rel=1e-6)


def test_finding_the_peak_of_dwell_first_loses_no_dwell(monkeypatch):
    peaks, find = [], best_squares.dwell_peak
    monkeypatch.setattr(best_squares, "dwell_peak", lambda *given: peaks.append(find(*given)) or peaks[-1])
    for seed in range(30):
        group = group_of(seed, 150)
        gap = 1.1 * staymap.min_gap(group, 2).gap if seed % 4 > 1 else None
        monkeypatch.setattr(best_squares, "_LONG", math.inf)
        plain = staymap.hotspot(group, 2, gap)
        monkeypatch.setattr(best_squares, "_LONG", 0)
        found, truth = staymap.hotspot(group, 2, gap), oracle.Group(list(map(oracle.fixes_of, group)))
        assert truth.dwell(found.corner, 2) == pytest.approx(plain.dwell, rel=1e-6)
        assert truth.longest_absence(found.corner, 2) <= (gap or math.inf) * (1 + 2e-9)
    assert sum(map(bool, peaks)) > 5


@pytest.mark.parametrize("lessons", [2, 64])
@pytest.mark.parametrize("seed", range(4))
def test_the_side_that_the_hard_periods_need_is_that_of_the_whole_track(seed, lessons, monkeypatch):
    monkeypatch.setattr(hard_periods, "_MOST_LESSONS", lessons)
    group = group_of(seed, 1500)
    found = staymap.min_side(group, 25)
    assert oracle.Group(list(map(oracle.fixes_of, group))).longest_absence(found.corner, found.side) <= 25
    assert staymap.stay_map(group, found.side - 1.01 * found.tolerance, 25).is_empty


def test_a_search_that_would_pass_the_limit_of_cells_is_refused_long_before(monkeypatch):
    splits, halves = [], branch_and_bound.halves
    monkeypatch.setattr(branch_and_bound, "halves", lambda *given: splits.append(1) or halves(*given))
    turn = np.linspace(0, 20 * np.pi, 2001)
    with pytest.raises(StaymapError, match="limit of 2,000,000 cells"):
        staymap.min_gap(Track(turn, 1e5 * np.cos(turn), 1e5 * np.sin(turn)), 1)
    assert len(splits) < forecast.MOST_CELLS / 50


def test_a_long_search_within_the_limit_is_not_refused():
    t = np.linspace(0, 1e5, 300)
    assert staymap.hotspot(Track(t, t, t), 1).dwell == pytest.approx(1)
