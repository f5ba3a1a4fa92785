"""The exact two-dimensional map against the definition."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import staymap
from staymap import Track, simulate
from staymap._geometry.plane import exact

import oracle

NEAR = 1e-5  # Probes this share of the side from the boundary must be on the right side of it.


def probes_for(region, tracks, side, random):
    """Corners all over, and a hair to either side of the boundary's vertices and of points along it."""
    points = np.concatenate([track.points for track in tracks])
    probes = [points[random.integers(len(points), size=60)] - random.uniform(-0.3, 1.3, (60, 2)) * side]
    if not region.is_empty:
        along = shapely.line_interpolate_point(region.boundary, random.random(20), normalized=True)
        vertices = random.permutation(shapely.get_coordinates(region))[:20]
        for centers in (shapely.get_coordinates(along), vertices):
            probes += [centers + random.normal(0, reach * side, centers.shape) for reach in (1e-4, 1e-2)]
    return np.concatenate(probes)


def check_against_oracle(tracks, side, gap, random, near=NEAR, **rule):
    found = staymap.stay_map(tracks, side, gap, **rule)
    group = oracle.Group([oracle.fixes_of(track) for track in tracks], **rule)
    if found.is_everywhere:
        assert group.elapsed(group.start, group.end) <= gap * (1 + 1e-9)
        return found
    region = found.corners
    assert region.is_valid
    for ring in shapely.get_rings(shapely.get_parts(region)):
        assert 2 * shapely.Polygon(ring).area > 0.9e-6 * side * ring.length, "a sliver"
    for probe in probes_for(region, tracks, side, random):
        if region.is_empty or region.boundary.distance(shapely.Point(probe)) > near * side:
            passes = group.longest_absence(probe, side) <= gap * (1 + 1e-9)
            assert shapely.contains_xy(region, *probe) == passes, probe
    return found


def general(random):
    n = random.integers(2, 40)
    track = Track(np.cumsum(random.uniform(0.05, 1, n)), *random.normal(0, 1, (2, n)))
    return [track], random.uniform(0.3, 3), random.uniform(0.3, 5)


def on_grid(random):
    n = random.integers(2, 30)
    track = Track(np.cumsum(random.integers(1, 3, n)), *random.integers(0, 4, (2, n)))
    return [track], random.integers(1, 4), random.integers(1, 9)


def rook(random):
    """Still stretches and moves along one axis."""
    n = random.integers(2, 40)
    points = random.integers(0, 5, (n, 2))
    for i in range(1, n):
        held = [[0], [1], [0, 1]][random.integers(3)]
        points[i, held] = points[i - 1, held]
    return [Track(np.arange(n), *points.T)], random.integers(1, 4), random.integers(1, 12)


def surveyed(random):
    """Ties in decimals, at the size of epoch times and UTM coordinates, where they are not quite ties."""
    (track,), side, gap = (on_grid, rook)[random.integers(2)](random)
    far = Track(1.7e9 + 600 * track.seconds, *(10.1 * track.points + [512345.6, 5876543.2]).T)
    return [far], 10.1 * side, 600 * gap


def star(random):
    """Trips from one exact point, so that many lines meet in the corners of its square."""
    n = 3 * random.integers(2, 30)
    points = random.normal(0, 3, (n, 2))
    points[np.arange(n) % 3 > 0] = 0
    return [Track(np.arange(n), *points.T)], 1, random.uniform(1, 20)


def pair(random):
    make = (general, on_grid, rook)[random.integers(3)]
    tracks, side, gap = make(random)
    return tracks + make(random)[0] + make(random)[0][: random.integers(2)], side, gap


@pytest.mark.parametrize("make", [general, on_grid, rook, surveyed, star, pair])
def test_agrees_with_the_oracle(make):
    with_area = 0
    for seed in range(100):
        random = np.random.default_rng(seed)
        with_area += 0 < check_against_oracle(*make(random), random).area < np.inf
    assert with_area > 30


@pytest.mark.parametrize("outages", ["pause", "absent", "present"])
@pytest.mark.parametrize("make", [general, on_grid, pair])
def test_agrees_with_the_oracle_under_each_outage_rule(make, outages):
    for seed in range(25):
        random = np.random.default_rng(seed)
        rule = {
            "outages": outages,
            "max_step": random.choice([0.6, 1]),
            "max_outage": random.choice([0.9, 2]),
        }
        check_against_oracle(*make(random), random, **rule)


@pytest.mark.parametrize("noise", [0, 5, 20])
def test_a_long_forager(noise):
    track = simulate.forager(1500, noise=noise)
    assert check_against_oracle([track], 50, 4 * 3600, np.random.default_rng(0)).area > 1000


def test_positions_on_a_lattice_that_is_slightly_askew():
    random = np.random.default_rng(0)
    points = random.integers(-4, 5, (2000, 2)) * 7.0
    track = Track(np.arange(2000), *(points + 1e-6 * points[:, ::-1]).T)
    assert check_against_oracle([track], 50, 6, random).area > 100


@pytest.mark.parametrize("seed", range(40))
def test_lines_that_all_but_coincide_leave_no_leak(seed):
    """Rounded degrees, once projected, are such a lattice. The gap is off every tie."""
    random = np.random.default_rng(seed)
    jitter, tracks = 10 ** random.uniform(-8, -5), []
    for n in random.integers(20, 70, random.integers(1, 3)):
        points = random.integers(0, 4, (2, n)) + random.normal(0, jitter, (2, n))
        tracks.append(Track(np.cumsum(random.choice([1, 1, 2], n)), *points))
    check_against_oracle(tracks, random.integers(1, 3), random.integers(4, 20) + np.pi / 10, random)


def test_a_leak_beside_two_lines_that_enclose_a_sliver_is_noticed():
    random = np.random.default_rng(1061)
    jitter, tracks = 10 ** random.uniform(-12, -3), []
    for n in random.integers(10, 50, random.integers(1, 3)):
        t = np.cumsum(random.choice([1, 1, 2], n))
        tracks.append(Track(t, *(random.integers(0, 4, (2, n)) + random.normal(0, jitter, (2, n)))))
    assert not check_against_oracle(tracks, 1, 16 + np.pi / 10, random).contains(-0.8, 1.8)


@pytest.mark.parametrize("seed", range(4))
def test_a_road_is_right_on_the_first_try(seed, monkeypatch):
    """At a car's speed the ties along it are wider than a sliver, and leave loose ends that are no leaks."""
    tries, draw = [], exact.faces_between
    monkeypatch.setattr(
        exact, "faces_between", lambda *args, snap: tries.append(snap) or draw(*args, snap=snap)
    )
    random = np.random.default_rng(seed)
    t = (np.arange(20)[:, None] * 86_400 + np.arange(0, 1200, 60)).ravel()
    along = np.tile(np.r_[0:20, 20:0:-1], 10) * 1000.0
    track = Track(t, *(np.outer([0.8, 0.6], along) + random.normal(0, 10, (2, len(t)))))
    # Within some millimetres of the boundary an absence ties with the gap.
    assert check_against_oracle([track], 50, 4 * 86_400, random, near=5e-4).area > 500_000
    assert tries == [False]


def test_a_small_square_with_ties_that_run_through_many_cells():
    t = [1, 2, 3, 7, 11, 12, 13, 14, 16]
    one = Track(t, [1, 0, 0, 0, 2, 2, 3, 1, 1], [2, 3, 0, 2, 1, 0, 0, 0, 1])
    other = Track([1, 5, 6, 7], [2, 3, 3, 0], [0, 3, 1, 0])
    assert check_against_oracle([one, other], 0.01, 9, np.random.default_rng(0)).contains(0.245, 1.87)


@pytest.mark.parametrize("m", [1, 2, 7, 20])
def test_the_comb_has_m_squared_parts(m):
    region = staymap.stay_map(simulate.comb(m), 1, 1).corners
    assert shapely.area(shapely.get_parts(region)) == pytest.approx([(4 / 9 / m) ** 2] * m**2)


def test_a_track_at_rest_gives_the_squares_that_hold_it():
    region = staymap.stay_map(Track(range(1000), [3] * 1000, [4] * 1000), 2, 5).corners
    assert region.equals(shapely.box(1, 2, 3, 4))


def test_two_fixes():
    # The square must be reached by time 6 and not left before time 4.
    assert staymap.stay_map(Track([0, 10], [0, 10], [0, 0]), 1, 6).corners.equals(shapely.box(3, -1, 6, 0))


@pytest.mark.parametrize("track", [Track([5], [1], [1]), Track([0, 3], [0, 900], [0, 900])])
def test_a_track_no_longer_than_the_gap_is_everywhere(track):
    assert staymap.stay_map(track, 1, 3).is_everywhere


coordinates = st.integers(0, 4) | st.floats(0, 4)
fixes = st.lists(st.tuples(st.integers(1, 3), coordinates, coordinates), min_size=8, max_size=25)
tracks = fixes.map(np.array).map(lambda rows: Track(np.cumsum(rows[:, 0]), rows[:, 1], rows[:, 2]))
sides, gaps = st.integers(1, 3) | st.floats(0.5, 3), st.integers(1, 5) | st.floats(0.5, 5)


def region_of(t, points, side, gap):
    return staymap.stay_map(Track(t, *np.transpose(points)), side, gap).corners


def area_outside(region, other):
    return shapely.difference(region, other, grid_size=1e-9).area


def assert_same(region, other):
    assert area_outside(region, other) + area_outside(other, region) < 1e-4


@given(tracks, sides, gaps, st.floats(0, 1), st.floats(0, 1))
def test_grows_with_side_and_gap(track, side, gap, wider, longer):
    small = staymap.stay_map(track, side, gap)
    large = staymap.stay_map(track, side + wider, gap + longer)
    assert area_outside(small.centers, large.centers) < 1e-4


@given(tracks, sides, gaps, st.integers(-(10**9), 10**9), st.integers(-(10**5), 10**5))
def test_shifting_shifts_it(track, side, gap, delay, shift):
    points = np.round(track.points * 1024) / 1024
    moved = region_of(track.seconds + delay, points + shift, side, gap)
    assert_same(region_of(track.seconds, points, side, gap), shapely.transform(moved, lambda p: p - shift))


@given(tracks, sides, gaps)
def test_reversing_time_changes_nothing(track, side, gap):
    t, points = track.seconds, track.points
    assert_same(region_of(t, points, side, gap), region_of(-t[::-1], points[::-1], side, gap))


@given(tracks, sides, gaps, st.integers(0, 6), st.sampled_from([0.25, 0.3, 0.5]))
def test_a_fix_on_an_edge_changes_nothing(track, side, gap, i, share):
    t, points = track.seconds, track.points
    more = (np.insert(a, i + 1, a[i] + share * (a[i + 1] - a[i]), axis=0) for a in (t, points))
    assert_same(region_of(t, points, side, gap), region_of(*more, side, gap))
