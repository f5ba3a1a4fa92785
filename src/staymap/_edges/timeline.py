"""Turn a track or a group, under any outage rule, into one list of timed edges."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from staymap._foundations.arrays import Flags, Floats, Indices
from staymap._foundations.kernel import kernel
from staymap._tracks.outages import OutageRule, may_have_outages, real_outages, tidy
from staymap._tracks.track import Track


class Timeline(NamedTuple):
    """One edge for each fix, sorted by start.

    Edge ``i`` runs from ``points[i]`` to ``points[head[i]]``. Before an outage, and at a track's end, it
    stays where it is. ``start`` and ``end`` are on the *working clock*, which begins at 0 and stands
    still during pauses; the real time is ``epoch + lag[i]`` later.
    """

    start: Floats
    end: Floats
    head: Indices
    points: Floats
    lag: Floats
    member: Indices
    """The position in the group of the track that each edge belongs to."""
    epoch: float
    duration: float
    """The length of the whole period on the working clock."""
    is_unbroken: bool
    """Whether each edge begins where the one before it ends."""


def timeline(group: Sequence[Track], rule: OutageRule) -> Timeline:
    """Apply the rule to each track and merge them.

    In a group, the clock pauses only while no member is observed and one of them is in a short outage.
    """
    epoch = float(min(track.seconds[0] for track in group))
    parts = [_edges_of(track, rule, epoch) for track in group]
    start, end, head, points, member = _merged(parts)
    lag, duration = np.zeros(len(start)), max(part.last for part in parts)
    if rule.outages == "pause" and not all(part.is_unbroken for part in parts):
        begins, ends = _pauses(np.concatenate([part.rests for part in parts]), start, end)
        if len(begins):
            paused = np.concatenate([[0.0], np.cumsum(ends - begins)])
            # No edge overlaps a pause, but a lone fix of another member may fall in one.
            lag = np.interp(start, np.column_stack([begins, ends]).ravel(), np.repeat(paused, 2)[1:-1])
            start, end = (tidy(times - lag, group[0].is_dated) for times in (start, end))
            # Rounding must not open or reorder the seams where the clock was closed up.
            np.maximum.accumulate(start, out=start)
            np.maximum(end, start, out=end)
            duration = max(duration - paused[-1], end.max(initial=0.0))
    is_unbroken = len(parts) == 1 and parts[0].is_unbroken
    return Timeline(start, end, head, points, lag, member, epoch, float(duration), is_unbroken)


class _Part(NamedTuple):
    start: Floats
    end: Floats
    head: Indices
    points: Floats
    rests: Floats
    """Start and end of each outage that is short enough to pause the clock."""
    last: float
    """When the track ends, on a clock that never pauses."""
    is_unbroken: bool


def _edges_of(track: Track, rule: OutageRule, epoch: float) -> _Part:
    clock, head = np.empty(len(track) + 1), np.empty(len(track), np.int32)
    _lead_on(track.seconds, epoch, track.is_dated, clock, head)
    start, end, points = clock[:-1], clock[1:], track.points
    is_plain = rule.outages == "interpolate" or not may_have_outages(track, rule)
    if is_plain or not len(silent := np.flatnonzero(real_outages(track, rule))):
        return _Part(start, end, head, points, np.empty((0, 2)), clock[-1], is_unbroken=True)

    real = track._uncut
    short = silent[real.seconds[silent + 1] - real.seconds[silent] <= rule.max_outage]
    rests = np.column_stack([start[short], end[short]])
    head[silent] = silent
    if rule.outages != "present":
        end = end.copy()
        end[silent] = start[silent]

    # Where the track was cut within an outage, its end is no fix: nothing was seen there.
    first, last = 0, len(track)
    if silent[-1] == last - 2 and real.seconds[-1] != track.seconds[-1]:
        last -= 1
    if silent[0] == 0 and real.seconds[0] != track.seconds[0]:
        if rule.outages == "present":
            points = np.concatenate([real.points[:1], points[1:]])
        else:
            first = 1
    kept = slice(first, last)
    return _Part(start[kept], end[kept], head[kept] - np.int32(first), points[kept], rests, clock[-1], False)


@kernel
def _lead_on(seconds: Floats, epoch: float, is_dated: bool, clock: Floats, head: Indices) -> None:
    """Fill in the `tidy` times since the epoch, the last one twice, and the fix that each leads to."""
    for i in range(len(seconds)):
        clock[i] = np.rint((seconds[i] - epoch) * 1e6) / 1e6 if is_dated else seconds[i] - epoch
        head[i] = i + 1
    clock[-1], head[-1] = clock[-2], len(seconds) - 1


def _merged(parts: list[_Part]) -> tuple[Floats, Floats, Indices, Floats, Indices]:
    if len(parts) == 1:
        return *parts[0][:4], np.zeros(len(parts[0].start), np.int32)
    sizes = [len(part.start) for part in parts]
    start, end, head, points = map(np.concatenate, zip(*(part[:4] for part in parts), strict=True))
    head = head + np.repeat(np.cumsum(sizes) - sizes, sizes)
    order = np.argsort(start, kind="stable")
    moved_to = np.empty(len(order), np.int32)
    moved_to[order] = np.arange(len(order))
    member = np.repeat(np.arange(len(parts), dtype=np.int32), sizes)
    return start[order], end[order], moved_to[head[order]], points[order], member[order]


def _pauses(rests: Floats, start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """Return the times, sorted and disjoint, that lie in some rest and on no edge."""
    if not len(rests):
        return np.empty(0), np.empty(0)
    moving = end > start
    after = np.concatenate([[-np.inf], np.maximum.accumulate(end[moving])])
    before = np.append(start[moving], np.inf)
    unseen = np.column_stack([after[before > after], before[before > after]])
    marks = np.unique(np.concatenate([rests.ravel(), unseen.ravel()[1:-1]]))
    begins, ends = marks[:-1], marks[1:]
    paused = _covers(rests, begins) & _covers(unseen, begins)
    return begins[paused], ends[paused]


def _covers(spans: Floats, moments: Floats) -> Flags:
    begun, ended = (np.searchsorted(np.sort(marks), moments, side="right") for marks in spans.T)
    return begun > ended
