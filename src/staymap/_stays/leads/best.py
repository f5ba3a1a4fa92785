"""The stay with the most dwell among all that some leads cover."""

import numpy as np

from staymap._edges.in_space import Place, SpaceEdges, fill_nearby, first_and_stop
from staymap._foundations.kernel import kernel
from staymap._geometry.plane.best_stay import DWELL_TOLERANCE, Best, Demands, best_stay


@kernel
def best_of_leads(
    ground: SpaceEdges,
    leads: np.ndarray,
    begin: float,
    end: float,
    half: float,
    demands: Demands,
    room: np.ndarray,
) -> tuple[Best, Place]:
    """Return the best stay of a period, and the lead that its center is measured from. None has dwell -1.

    Each lead's cell counts as at least ``half`` wide either way. ``room`` can hold the period's edges.
    """
    best, origin = Best(-1.0, 0.0, 0.0, 0.0, 0.0), (0.0, 0.0)
    for lead in leads:
        if lead.most_dwell > best.dwell * (1 + DWELL_TOLERANCE):
            since, until, reach = max(begin, lead.begin), min(end, lead.end), max(half, lead.half)
            first, stop = first_and_stop(ground.start, ground.ended, since, until)
            count = fill_nearby(ground, lead.x, lead.y, reach + demands.side / 2, first, stop, room)
            stay = best_stay(room[:count], reach, since, until, demands, best.dwell)
            if stay.dwell > best.dwell:
                best, origin = stay, (lead.x, lead.y)
    return best, origin
