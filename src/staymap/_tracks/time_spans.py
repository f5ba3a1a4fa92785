"""Sets of times, and how much of them falls in a period."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from staymap._foundations.arrays import Floats
from staymap._foundations.kernel import brief
from staymap._foundations.sorting import count_up_to
from staymap._tracks.outages import OutageRule, outage_steps
from staymap._tracks.selection import Members


class Spans(NamedTuple):
    """Closed intervals of time, in order and apart."""

    begins: Floats
    ends: Floats

    def until(self, moments: ArrayLike) -> Floats:
        """Return how much of the set lies before each moment."""
        if not len(self.begins):
            return np.zeros(np.shape(moments))
        begun = self.begins.searchsorted(moments, side="right")
        unfinished = np.maximum(self.ends[begun - 1] - np.asarray(moments), 0)
        return np.append(0.0, (self.ends - self.begins).cumsum())[begun] - np.where(begun > 0, unfinished, 0)

    def within(self, begin: float, end: float) -> float:
        """Return how much of the set lies in a period."""
        return _within(*self, float(begin), float(end))


@brief
def _within(begins: Floats, ends: Floats, begin: float, end: float) -> float:
    total = 0.0
    for k in range(count_up_to(ends, begin), count_up_to(begins, end)):
        total += min(ends[k], end) - max(begins[k], begin)
    return total


def union(begins: Floats, ends: Floats) -> Spans:
    """Join any closed intervals."""
    order = begins.argsort(kind="stable")
    begins, ends = begins[order], np.maximum.accumulate(ends[order])
    breaks = (begins[1:] > ends[:-1]).nonzero()[0]
    return Spans(np.concatenate([begins[:1], begins[breaks + 1]]), np.concatenate([ends[breaks], ends[-1:]]))


def observed(members: Members, rule: OutageRule) -> Spans:
    """Return the times at which some member is in no outage."""
    begins, ends = [], []
    for track in members.values():
        silent = outage_steps(track, rule).nonzero()[0]
        begins += [track.seconds[:1], track.seconds[1:][silent]]
        ends += [track.seconds[silent], track.seconds[-1:]]
    return (union if len(members) > 1 else Spans)(np.concatenate(begins), np.concatenate(ends))
