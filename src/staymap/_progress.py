"""Algorithm 1's incremental step: M(0, b) is the part of M(0, a) that is also in M(a - g, b)."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from staymap._arrays import Floats
from staymap._errors import StaymapError
from staymap._geometry.edges import allowed
from staymap._geometry.exact import exact_map
from staymap._geometry.intervals import common, interval_map
from staymap._geometry.regions import cleaned, moved
from staymap._geometry.snapshots import snapshot_map
from staymap._geometry.tree import Tree
from staymap._geometry.window import window
from staymap._history import History
from staymap._outages import OutageRule, Timeline
from staymap._projection import Plane
from staymap._scene import Scene, scene
from staymap._terms import plane_edges, plane_near
from staymap._track import Track, as_group

Region = Any
"""Rows of intervals in one dimension, a MultiPolygon in two, a Tree in more; None is the whole space."""

# Two periods must share more than a gap, or an absence over the gap could hide across their seam.
_SHARED_GAPS = 1.125


class Question(NamedTuple):
    side: float
    gap: float
    epsilon: float | None
    rule: OutageRule


class Progress(NamedTuple):
    """A map, and all that is needed to go on from it."""

    question: Question
    plane: Plane | None
    histories: tuple[History, ...]
    region: Region = None
    settled: Region = None
    """The map up to the last fix of the member that is furthest behind. No later fix can add to it."""
    since: float | None = None
    """The real time from which the next step must look; None for the very start."""
    clock: float = 0.0
    """The working time before ``since``."""


def first_step(question: Question, group: Sequence[Track]) -> Progress:
    """Return the map of a group."""
    by_median = question.rule.outages != "interpolate" and question.rule.max_step is None
    return _from_scratch(question, tuple(History.of(track, keep_all=by_median) for track in group), group)


def next_step(before: Progress, later: Sequence[Track | None]) -> tuple[Progress, list[Track] | None]:
    """Return the map after a track or None for each member, and the whole group if that was needed."""
    if len(later) != len(before.histories):
        raise StaymapError(
            f"The map is of {len(before.histories)} track(s), but later fixes are given for {len(later)}. "
            "Give a list in the order of the group, with None for a member that has no new fixes."
        )
    earlier = [history.track() for history in before.histories]
    as_group([*earlier, *(track for track in later if track is not None)])
    histories = tuple(
        history if track is None else history.extended(track)
        for history, track in zip(before.histories, later, strict=True)
    )
    group = [history.track() for history in histories]
    if before.settled is None:
        return _from_scratch(before.question, histories, group), group
    for history, old, new in zip(before.histories, earlier, group, strict=True):
        if history.runs:
            low, high = sorted(map(before.question.rule.longest_step, (old, new)))
            if low < high and history.has_step_between(low, high):
                # The median step has moved so far that an old step now is, or no longer is, an outage.
                histories = tuple(history.recalled() for history in histories)
                whole = [history.track() for history in histories]
                return _step(Progress(before.question, before.plane, histories), whole), whole
    return _step(before._replace(histories=histories), group), None


def outline(progress: Progress) -> Floats:
    """Return the vertices of a lon/lat map; of any other, none."""
    return shapely.get_coordinates(progress.region if progress.plane else None)


def is_void(region: Region) -> bool:
    """Return whether a region in one or two dimensions is empty."""
    return region is not None and (not len(region) if isinstance(region, np.ndarray) else region.is_empty)


def _from_scratch(question: Question, histories: tuple[History, ...], group: Sequence[Track]) -> Progress:
    progress = _step(Progress(question, None, histories), group)
    if nearer := plane_near(outline(progress), progress.plane):
        return _step(Progress(question, nearer, histories), group)
    return progress


def _step(before: Progress, group: Sequence[Track]) -> Progress:
    side, gap, epsilon, rule = before.question
    laid_out = scene(group, rule, before.plane)
    line, before = laid_out.timeline, before._replace(plane=laid_out.plane)
    if laid_out.edges.tail.shape[1] > 2:
        is_everywhere = line.duration <= allowed(gap)
        return before._replace(region=None if is_everywhere else Tree(plane_edges(laid_out), side, gap))

    begin = 0.0
    if before.since is not None:
        begin = line.start[np.abs(line.start + line.lag - (before.since - line.epoch)).argmin()]
    known = _known_until(line, len(group))
    clock = before.clock - begin
    settled = _narrowed(before.settled, before.question, laid_out, begin, known, clock, final=False)
    restart = max(begin, known - _SHARED_GAPS * gap)
    region = settled
    if known < line.duration or epsilon is not None:
        region = _narrowed(settled, before.question, laid_out, restart, line.duration, clock, final=True)
    after = before._replace(region=region, settled=settled)

    fix = np.searchsorted(line.start, restart, side="left") - 1
    if fix < 0 or line.start[fix] <= begin or settled is None:
        return after
    since = line.epoch + (line.start[fix] + line.lag[fix])
    histories = tuple(history.since(since) for history in before.histories)
    return after._replace(histories=histories, since=since, clock=clock + line.start[fix])


def _known_until(line: Timeline, members: int) -> float:
    """Return the working time of the earliest last fix. That member's next edge will start there."""
    lasts = [(line.start if members == 1 else line.start[line.member == k])[-1:] for k in range(members)]
    known = min(float(last.sum()) for last in lasts)
    return line.duration if line.duration - known <= 1e-14 * line.duration else known


def _narrowed(
    region: Region,
    question: Question,
    laid_out: Scene,
    begin: float,
    end: float,
    clock: float,
    *,
    final: bool,
) -> Region:
    """Return the part of a region that is in the map of the period from begin to end."""
    side, gap, epsilon, _ = question
    if end - begin <= allowed(gap) or is_void(region):
        return region
    if laid_out.edges.tail.shape[1] == 1:
        found = interval_map(window(plane_edges(laid_out), begin, end), side, gap)
        return found if region is None else common(region, found, 1e-13 * (side + np.abs(region).max()))
    edges = window(laid_out.edges, begin, end)
    if epsilon is None:
        shape = exact_map(edges, side, gap)
    elif (shape := snapshot_map(edges, side, gap, epsilon, clock=clock + begin, final=final)) is None:
        return region
    if laid_out.origin.any():
        shape = moved(shape, laid_out.origin, side)
    return shape if region is None else cleaned(region & shape, side)
