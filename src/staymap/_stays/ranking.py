"""Which stay is most like a nest, and which are overshadowed by a better one."""

import math

import numpy as np

from staymap._edges.in_space import SpaceEdges, real_time
from staymap._foundations.arrays import Flags, Floats, Indices
from staymap._foundations.kernel import helper, kernel
from staymap._foundations.units import HOUR

MOST_A_FIX = 4 * HOUR
"""A fix stands for the time half way to its neighbours, but for no longer than this."""

NIGHT = 0.02
"""A roost has as many hours of the night as a nest, so these count only enough to rank roosts and homes."""


@kernel
def time_stood_for(ground: SpaceEdges, member: Indices, members: int) -> Floats:
    """Return how long each fix stands for, by its neighbours in the same member's track."""
    weights, last = np.empty(len(member)), np.empty(members, np.int64)
    for who in range(members):
        last[who] = -1
    for i in range(len(member)):
        weights[i], before = 0.0, last[member[i]]
        if before >= 0:
            weights[i] = (real_time(ground, i) - real_time(ground, before)) / 2
            weights[before] = min(weights[before] + weights[i], MOST_A_FIX)
            weights[i] = min(weights[i], MOST_A_FIX)
        last[member[i]] = i
    return weights


@helper
def score(
    ground: SpaceEdges, weights: Floats, passages: np.ndarray, first: int, stop: int, sun: Floats
) -> float:
    """Return the hours that fixes show at a place, mainly by day, weighted by their evenness round the clock.

    A roost is held by night, and a feeding site at some hours of the day; eggs and young at every hour.

    Parameters
    ----------
    weights
        How long each fix stands for.
    passages, first, stop
        Those of the stay, and the fixes of its period, ``first:stop``.
    sun
        The `daylight`; no days where there is no sun.
    """
    counts, shown, inside, day = np.zeros((2, 24)), 0.0, 0, 0
    for i in range(first, stop):
        counts[0, math.floor(real_time(ground, i) / HOUR) % 24] += 1
    for each in passages:
        if each.is_fix:
            taken, inside = real_time(ground, each.edge), inside + 1
            counts[1, math.floor(taken / HOUR) % 24] += 1
            while day + 1 < sun.shape[1] and sun[1, day] < taken:
                day += 1
            shown += weights[each.edge] * (NIGHT if sun.shape[1] and taken <= sun[0, day] else 1.0)
    alike = 0.0
    for hour in range(24):
        alike += math.sqrt(counts[0, hour] * counts[1, hour])
    # About the share of the day's observed hours that the attendance is spread over.
    evenness = alike * alike / (inside * (stop - first))
    return shown / HOUR * evenness * evenness if shown else 0.0


def runners_up(start: Floats, end: Floats) -> Flags:
    """Return for stays in order of rank whether a better one overlaps each for most of its time."""
    overshadowed = np.zeros(len(start), bool)
    for i in range(1, len(start)):
        shared = np.minimum(end[:i], end[i]) - np.maximum(start[:i], start[i])
        overshadowed[i] = 2 * shared.max() > end[i] - start[i]
    return overshadowed
