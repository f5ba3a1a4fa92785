"""Maps in three and more dimensions."""

import itertools
from dataclasses import astuple

import numpy as np
import pytest

import staymap
from staymap import StaymapError, Track

from random_tracks import case


def in_boxes(boxes, points):
    return ((boxes[:, 0] <= points[:, None]) & (points[:, None] <= boxes[:, 1])).all(axis=2).any(axis=1)


@pytest.mark.parametrize(("seed", "dimensions"), [*itertools.product(range(20), [3, 4])])
def test_contains_is_exact(seed, dimensions):
    given = case(seed, dimensions)
    found = staymap.stay_map(given.tracks, given.side, given.gap, **given.rule)
    probes = np.concatenate([given.probes(3000), given.probes(30).round()])
    inside = found.contains(*probes.T)
    assert inside[-90:].tolist() == given.passes(probes[-90:]).tolist()
    absences = staymap.longest_absence(given.tracks, probes, given.side, **given.rule)
    assert np.array_equal(inside, absences <= given.gap * (1 + 1e-9))
    assert not (found.is_empty and inside[:3000].any())


@pytest.mark.parametrize("seed", range(20))
def test_boxes_hold_the_map_between_them_to_the_tolerance(seed):
    given = case(seed, 3)
    found = staymap.stay_map(given.tracks, given.side, given.gap, **given.rule)
    inner, outer, tolerance = astuple(found.boxes(given.side / 6))
    probes = given.probes(100)
    passes, surely, maybe = given.passes(probes), in_boxes(inner, probes), in_boxes(outer, probes)
    assert (surely <= passes).all()
    assert (passes <= maybe).all()
    assert given.passes(probes[maybe & ~surely], inset=-tolerance).all()
    assert not given.passes(probes[maybe & ~surely], inset=tolerance).any()


def test_a_flat_track_gives_its_plane_map_times_the_side():
    t, x, y = [0, 4, 8, 12], [0, 3, 1, 0], [0, 1, 3, 0]
    found, area = staymap.stay_map(Track(t, x, y, [7] * 4), 2, 9), staymap.stay_map(Track(t, x, y), 2, 9).area
    inner, outer = (np.diff(boxes, axis=1).prod(axis=2).sum() for boxes in astuple(found.boxes(0.02))[:2])
    assert 0.95 * outer < inner < 2 * area < outer
    assert found.area == pytest.approx(2 * area, rel=0.05)


def test_a_runaway_tolerance_is_refused():
    found = staymap.stay_map(Track([0, 5, 9], [0, 3, 1], [0, 2, 3], [0, 1, -2]), 2, 8)
    with pytest.raises(StaymapError, match="limit of 2e-05"):
        found.boxes(1e-9)
    with pytest.raises(StaymapError, match="limit of 2,000,000 cells"):
        found.boxes(1e-4)
