"""The bounds that let a search for dwell skip a cell."""

import itertools

import numpy as np
import pytest

from staymap import Track
from staymap._edges.in_space import lifted, nearby
from staymap._edges.timeline import timeline
from staymap._geometry.plane.best_stay import NEARBY
from staymap._geometry.plane.dwell_bound import QUARTERS, most_dwell, most_dwell_by_quarter
from staymap._tracks.outages import OutageRule

import oracle


def dwell_of(track, corner, side):
    fixes = oracle.fixes_of(track)
    spans = (oracle.time_inside(a, b, corner, side) for a, b in itertools.pairwise(fixes))
    return sum(leave - enter for enter, leave in filter(None, spans))


@pytest.mark.parametrize("seed", range(30))
def test_no_square_of_a_cell_has_more_dwell_than_the_bound(seed):
    random = np.random.default_rng(seed)
    points = random.integers(0, 4, (2, 20)) if seed % 2 else random.normal(1.5, 1, (2, 20))
    track, side, half = Track(np.arange(20), *points), 2.0, 2.0 ** -(seed % 5)
    ground = lifted(timeline([track], OutageRule("interpolate", None, 0.0)), is_lonlat=False)
    edges = nearby(ground, 0.0, 0.0, 10.0, 0.0, ground.duration, np.empty(len(track), NEARBY))
    for middle in random.integers(0, 13, (5, 2)) / 4:
        offsets = np.concatenate([random.integers(-1, 2, (10, 2)), random.uniform(-1, 1, (10, 2))])
        corners = middle - side / 2 + half * np.vstack([(0, 0), offsets])
        dwells, ceilings = (
            [dwell_of(track, each, side) for each in corners.tolist()],
            most_dwell(edges, *middle, half, side),
        )
        assert max(dwells) <= ceilings.anywhere + 1e-9
        assert dwells[0] <= ceilings.in_the_middle + 1e-9
        assert (
            dwell_of(track, (middle - side / 2 - half).tolist(), side + 2 * half) <= ceilings.outer_box + 1e-9
        )


def test_a_cells_quarters_have_the_bounds_that_each_has_alone():
    track = Track(np.arange(1500), *np.random.default_rng(0).normal(0, 1, (2, 1500)))
    ground = lifted(timeline([track], OutageRule("interpolate", None, 0.0)), is_lonlat=False)
    edges = nearby(ground, 0.0, 0.0, 10.0, 0.0, ground.duration, np.empty(len(track), NEARBY))
    alone = [most_dwell(edges, 0.3 + 0.1 * east, 0.1 * north, 0.1, 2.0) for east, north in QUARTERS]
    assert most_dwell_by_quarter(edges, 0.3, 0.0, 0.2, 2.0) == pytest.approx(np.array(alone))
    assert alone[0].in_the_middle == pytest.approx(dwell_of(track, (-0.8, -1.1), 2.0), rel=1e-5)
