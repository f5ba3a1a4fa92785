"""Figures of a stay that take a pass over its edges."""

from typing import NamedTuple

import numpy as np

from staymap._edges.in_space import SpaceEdges, during, real_time
from staymap._foundations.arrays import Floats, Indices
from staymap._foundations.kernel import helper, inner_loop, kernel
from staymap._foundations.sorting import order_by
from staymap._geometry.edges import add_visit
from staymap._stays.ranking import score
from staymap._stays.runs import Run, passages_at
from staymap._tracks.projection import Vector, one_in_space
from staymap._tracks.sun import daylight


class Tally(NamedTuple):
    visits: int
    longest_absence: float
    typical_absence: float
    score: float
    furthest_fix: int
    night_share: float
    lively_until: float
    """The end of the last passage of a tag that did not lie still; minus infinity if there is none."""


@kernel
def tally(
    ground: SpaceEdges,
    x: float,
    y: float,
    side: float,
    run: Run,
    weights: Floats,
    member: Indices,
    halted: Floats,
    has_sun: bool,
    dwells: Floats,
) -> tuple[int, float, float, float, int, float, float]:
    """Return the `Tally` of a stay. A member adds to the score only until it has ``halted``.

    ``dwells`` comes as -1 for each member. Those that were in the square get their time there.
    """
    (first, stop), center = during(ground, run.begin, run.end), one_in_space(x, y, ground.is_lonlat)
    start, end = run.arrival + ground.epoch, run.departure + ground.epoch
    sun = daylight(x, y, start, end) if has_sun else np.empty((2, 0))
    passages = passages_at(ground, x, y, side, run.begin, run.end)
    for each in passages:
        who = member[each.edge]
        dwells[who] = max(dwells[who], 0.0) + (each.leave - each.enter)
    visits, longest, typical = _visits_and_absences(passages)
    night = _night_share(ground, passages, sun) if has_sun else np.nan
    lively, until = _keep_lively(ground, passages, member, halted)
    worth = score(ground, weights, passages[:lively], first, stop, sun)
    return (
        visits,
        longest,
        typical,
        worth,
        _furthest_fix(ground, center, first, stop, start, end),
        night,
        until,
    )


@inner_loop
def _keep_lively(
    ground: SpaceEdges, passages: np.ndarray, member: Indices, halted: Floats
) -> tuple[int, float]:
    """Move the passages of tags that have not halted to the front. Return their number and last end."""
    count, until = 0, -np.inf
    for each in passages:
        leave = each.leave + (ground.lag[each.edge] + ground.epoch)
        if leave <= halted[member[each.edge]]:
            passages[count], count, until = each, count + 1, max(until, leave)
    return count, until


@helper
def _visits_and_absences(passages: np.ndarray) -> tuple[int, float, float]:
    """Return the number of visits, the longest absence, and the one that halves the time away.

    The plain median would be a flicker of noise.
    """
    arrive, depart, visits = np.empty(len(passages)), np.empty(len(passages)), 0
    for each in passages:
        visits = add_visit(arrive, depart, visits, each.enter, each.leave)
    if visits < 2:
        return visits, 0.0, 0.0
    absences, away, passed = np.empty(visits - 1), 0.0, 0.0
    for k in range(visits - 1):
        absences[k] = arrive[k + 1] - depart[k]
    order = order_by(absences, absences)
    for k in order:
        away += absences[k]
    for k in order:
        passed += absences[k]
        if 2 * passed >= away:
            break
    return visits, absences[order[-1]], absences[k]


@helper
def _night_share(ground: SpaceEdges, passages: np.ndarray, sun: Floats) -> float:
    """Return the share of the time inside that lies outside some `daylight`; NaN if there is no such time."""
    arrive, depart, visits = np.empty(len(passages)), np.empty(len(passages)), 0
    for each in passages:
        lag = ground.lag[each.edge] + ground.epoch
        visits = add_visit(arrive, depart, visits, each.enter + lag, each.leave + lag)
    inside, lit, today = 0.0, 0.0, 0
    for k in range(visits):
        inside += depart[k] - arrive[k]
        while today < sun.shape[1] and sun[1, today] < arrive[k]:
            today += 1
        day = today
        while day < sun.shape[1] and sun[0, day] < depart[k]:
            lit, day = lit + (min(depart[k], sun[1, day]) - max(arrive[k], sun[0, day])), day + 1
    return 1 - min(lit / inside, 1.0) if inside > 0 else np.nan


@inner_loop
def _furthest_fix(ground: SpaceEdges, center: Vector, first: int, stop: int, start: float, end: float) -> int:
    """Return which of the fixes ``first:stop`` lies furthest away in a period.

    The period is in real seconds: only those tell the fixes on the two sides of a pause apart.
    """
    furthest, most, space = first, -1.0, ground.space
    for i in range(first, stop):
        x, y, z = space[i, 0] - center.x, space[i, 1] - center.y, space[i, 2] - center.z
        if x * x + y * y + z * z > most and start <= real_time(ground, i) <= end:
            furthest, most = i, x * x + y * y + z * z
    return furthest
