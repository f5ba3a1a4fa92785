"""The search for the stays of one timeline: from `leads` by way of `proposals` to a `choice`."""

import math
from typing import NamedTuple

import numpy as np

from staymap._edges.in_space import Place, lifted
from staymap._edges.timeline import Timeline
from staymap._foundations.arrays import Floats
from staymap._geometry.edges import allowed
from staymap._geometry.plane.best_stay import NEARBY, Demands
from staymap._stays.choice import chosen
from staymap._stays.leads.screening import leads
from staymap._stays.proposals import proposed
from staymap._stays.runs import Run
from staymap._tracks.options import Settings

MOST_FIXES_NEEDED = 5
"""A stay holds a fix for each gap in ``min_duration``, up to this many, unless it dwells half that time."""

PASSES = 20.0
"""Only where dwell is spread over this many visits does a square speak for those that overlap it."""


class Stay(NamedTuple):
    """A square and a maximal period with no absence over the gap."""

    center: Place
    run: Run


class Search:
    """The search for the stays of one timeline."""

    def __init__(self, line: Timeline, settings: Settings) -> None:
        self.line = line
        fixes = min(MOST_FIXES_NEEDED, math.ceil(settings.min_duration / settings.gap))
        self.demands = Demands(settings.side, allowed(settings.gap), settings.min_duration, fixes)
        self.ground = lifted(line, settings.is_lonlat)
        self.leads = leads(self.ground, line.points, self.demands)

    def finds_any(self) -> bool:
        """Return whether there is a stay at all."""
        return len(self.leads) > 0 and len(self._proposals(self._room(), one_will_do=True)) > 0

    def stays(self) -> list[Stay]:
        """Return the stays, roughly in order of dwell. No two overlap in both place and time."""
        if not len(self.leads):
            return []
        room = self._room()
        rows = chosen(self.ground, self._proposals(room, one_will_do=False), self.demands, room)
        return [Stay((x, y), Run(*run)) for x, y, *run in rows.tolist()]

    def _proposals(self, room: np.ndarray, *, one_will_do: bool) -> Floats:
        return proposed(self.ground, self.leads, self.demands, room, PASSES, one_will_do)

    def _room(self) -> np.ndarray:
        return np.empty(len(self.line.start), NEARBY)  # NumPy asks for large pages, and Numba does not.
