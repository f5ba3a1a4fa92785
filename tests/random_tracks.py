"""Seeded random questions in any dimension: tracks, a side, a gap and an outage rule, with their oracle."""

from typing import NamedTuple

import numpy as np

from staymap import Track

import oracle

TIE = 1 + 2e-9


class Case(NamedTuple):
    tracks: list[Track]
    side: float
    gap: float
    rule: dict
    truth: oracle.Group
    random: np.random.Generator

    def probes(self, count=60):
        """Corners of squares near the fixes."""
        points = np.concatenate([track.points for track in self.tracks])
        near = points[self.random.integers(len(points), size=count)]
        return near - self.random.uniform(-0.2, 1.2, near.shape) * self.side

    def absences(self, corners, inset=0.0):
        """The oracle's longest absences, with each face of the square moved in by ``inset``."""
        rows = (np.asarray(corners, float) + inset).tolist()
        return np.array([self.truth.longest_absence(row, self.side - 2 * inset) for row in rows])

    def passes(self, corners, inset=0.0):
        return self.absences(corners, inset) <= self.gap * TIE


def case(seed, dimensions=2):
    """Odd seeds lie on an integer grid, full of ties. The seeds go through groups and all outage rules."""
    random, on_grid = np.random.default_rng([seed, dimensions]), seed % 2
    members = (1, 1, 2, 3)[seed // 2 % 4]
    outages = ("interpolate", "pause", "interpolate", "absent", "present")[seed % 5]
    tracks = []
    for _ in range(members):
        n = random.integers(1 if members > 1 else 4, 25)
        if on_grid:
            t, points = np.cumsum(random.choice([1, 1, 1, 2, 4], n)), random.integers(0, 4, (dimensions, n))
        else:
            t, points = np.cumsum(random.exponential(1.5, n)), random.normal(0, 1, (dimensions, n))
        tracks.append(Track(t, *points))
    side, gap = random.uniform(0.2, 0.5 + dimensions), random.uniform(1.5, 9)
    side, gap = (float(np.ceil(side)), float(np.ceil(gap))) if on_grid else (side, gap)
    rule = {"outages": outages, "max_step": 2.5, "max_outage": 4.5}
    return Case(tracks, side, gap, rule, oracle.Group([oracle.fixes_of(t) for t in tracks], **rule), random)
