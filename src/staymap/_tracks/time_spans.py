"""Sets of times, and how much of them falls in a period."""

import numpy as np
from numpy.typing import ArrayLike

from staymap._foundations.arrays import Floats
from staymap._tracks.outages import OutageRule, outage_steps
from staymap._tracks.selection import Members


class Spans:
    """The union of closed intervals of time."""

    def __init__(self, begins: Floats, ends: Floats) -> None:
        order = begins.argsort(kind="stable")
        begins, ends = begins[order], np.maximum.accumulate(ends[order])
        breaks = (begins[1:] > ends[:-1]).nonzero()[0]
        self.begins = np.concatenate([begins[:1], begins[breaks + 1]])
        self.ends = np.concatenate([ends[breaks], ends[-1:]])
        self._before = np.concatenate([[0.0], (self.ends - self.begins).cumsum()])

    def until(self, moments: ArrayLike) -> Floats:
        """Return how much of the set lies before each moment."""
        if not len(self.begins):
            return np.zeros(np.shape(moments))
        begun = self.begins.searchsorted(moments, side="right")
        unfinished = np.maximum(self.ends[begun - 1] - np.asarray(moments), 0)
        return self._before[begun] - np.where(begun > 0, unfinished, 0)

    def within(self, begin: float, end: float) -> float:
        """Return how much of the set lies in a period."""
        before, until = self.until(np.array([begin, end])).tolist()
        return until - before


def observed(members: Members, rule: OutageRule) -> Spans:
    """Return the times at which some member is in no outage."""
    begins, ends = [], []
    for track in members.values():
        silent = outage_steps(track, rule).nonzero()[0]
        begins += [track.seconds[:1], track.seconds[1:][silent]]
        ends += [track.seconds[silent], track.seconds[-1:]]
    return Spans(np.concatenate(begins), np.concatenate(ends))
