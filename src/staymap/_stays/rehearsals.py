"""Calls on a toy track, which compile the kernels that a search comes to last. See `_cli.ahead`."""

import numpy as np

from staymap._edges.in_space import lifted
from staymap._edges.timeline import timeline
from staymap._geometry.plane.best_stay import NEARBY, Demands
from staymap._stays.choice import chosen
from staymap._stays.leads.screening import LEAD
from staymap._stays.proposals import times_at_peaks
from staymap._stays.runs import NO_RUN
from staymap._stays.search import PASSES
from staymap._stays.shapes import square_and_map
from staymap._stays.tallies import tally
from staymap._tracks.options import Options
from staymap._tracks.track import Track

_TRACK = Track.from_lonlat([0, 1], [0, 0], [0, 0])
_SETTINGS = Options().checked([_TRACK], ["toy"])


def shapes() -> None:
    square_and_map({"toy": _TRACK}, (0.0, 0.0), 0.0, 1.0, 0.5, _SETTINGS)


def stays() -> None:
    """These are in the order in which the search would otherwise have to wait for them."""
    line, demands = timeline([_TRACK], _SETTINGS.rule), Demands(1.0, 1.0, 1.0, 1)
    ground, no_proposals, room = lifted(line, is_lonlat=True), np.empty((0, 5)), np.empty(2, NEARBY)
    times_at_peaks(ground, np.empty(0, LEAD), no_proposals, demands, room, PASSES)
    chosen(ground, no_proposals, demands, room)
    tally(ground, 0.0, 0.0, 1.0, NO_RUN, np.zeros(2), line.member, np.zeros(1), False, np.zeros(1))
