"""From leads to proposals: the best square of each period, and of each peak that lies apart from those."""

from typing import NamedTuple

import numpy as np

from staymap._edges.in_space import SpaceEdges, during, moved, nearby
from staymap._foundations.arrays import Floats
from staymap._foundations.kernel import helper, inner_loop, kernel
from staymap._foundations.rows import as_table, five_at
from staymap._foundations.sorting import order_by
from staymap._geometry.plane.best_stay import DWELL_TOLERANCE, Best, Demands, best_stay
from staymap._stays.echoes import is_confirmed, stands_out
from staymap._stays.leads.peaks import are_peaks
from staymap._stays.leads.screening import LEAD
from staymap._stays.runs import lasts, runs_at
from staymap._stays.taken import Claim, free_times, no_claims
from staymap._tracks.projection import one_in_space


class Proposal(NamedTuple):
    """A square that has a stay. Those with most dwell sort first."""

    minus_dwell: float
    begin: float
    end: float
    x: float
    y: float


class Errand(NamedTuple):
    """A period to be searched among some leads, each at least ``half`` wide either way."""

    leads: np.ndarray
    begin: float
    end: float
    half: float


@kernel
def proposed(
    ground: SpaceEdges,
    leads: np.ndarray,
    demands: Demands,
    room: np.ndarray,
    passes: float,
    one_will_do: bool,
) -> Floats:
    """Return the best stay, then the best of the times before and after, and so on; then the same at peaks.

    They are rows of `Proposal`. If ``one_will_do``, only the best is sought.
    For ``passes``, see `times_at_peaks`.
    """
    found, errands = [Proposal(0.0, 0.0, 0.0, 0.0, 0.0)][:0], [Errand(leads, 0.0, ground.duration, 0.0)]
    peaks_wait = True
    while errands:
        among, begin, end, least_half = errands.pop()
        best, x, y = Best(-1.0, 0.0, 0.0, 0.0, 0.0), 0.0, 0.0
        among = _overlapping(among if _has_room(ground, begin, end, demands) else among[:0], begin, end)
        for lead in among:
            if lead.most_dwell > best.dwell * (1 + DWELL_TOLERANCE):
                since, until, half = max(begin, lead.begin), min(end, lead.end), max(least_half, lead.half)
                edges = nearby(ground, lead.x, lead.y, half + demands.side / 2, since, until, room)
                stay = best_stay(edges, half, since, until, demands, best.dwell)
                if stay.dwell > best.dwell:
                    best, x, y = stay, lead.x, lead.y
        if best.dwell >= 0:
            x, y = moved(x, y, best.x, best.y, ground.is_lonlat)
            found.append(Proposal(-best.dwell, best.begin, best.end, x, y))
            # A hair keeps a stay of lone fixes, which takes no time on a paused clock, from coming again.
            errands.append(Errand(among, begin, np.nextafter(best.begin, -np.inf), least_half))
            errands.append(Errand(among, np.nextafter(best.end, np.inf), end, least_half))
        if one_will_do:
            break
        if peaks_wait and not errands:
            for row in times_at_peaks(ground, leads, as_table(found, 5), demands, room, passes):
                errands.append(Errand(leads[int(row[0]) : int(row[0]) + 1], row[1], row[2], demands.side / 2))
            peaks_wait = False
    return as_table(found, 5)


@kernel
def times_at_peaks(
    ground: SpaceEdges, leads: np.ndarray, best: Floats, demands: Demands, room: np.ndarray, passes: float
) -> Floats:
    """Return rows of a lead's number, a begin and an end: other places in use beside the ``best`` proposals.

    A peak is left out if it `_is_on_the_way`, with its dwell spread over as many visits as ``passes``.
    """
    times, claims, begins = [(0.0, 0.0, 0.0)][:0], no_claims(), np.empty(len(best))
    for k in range(len(best)):
        begins[k] = Proposal(*five_at(best, k)).begin
    for k in order_by(begins, begins):
        claims.append(claim_of(Proposal(*five_at(best, k)), ground.is_lonlat))
    for k, is_peak in enumerate(are_peaks(leads, demands.side, ground.is_lonlat)):
        if is_peak:
            peak = leads[k]
            own = Claim(one_in_space(peak.x, peak.y, ground.is_lonlat), peak.begin, peak.end)
            for begin, end in free_times(claims, own, demands.side):
                if _has_room(ground, begin, end, demands):
                    edges = nearby(ground, peak.x, peak.y, 1.5 * demands.side, begin, end, room)
                    if not _is_on_the_way(edges, demands, passes):
                        times.append((float(k), begin, end))
    return as_table(times, 3)


@inner_loop
def claim_of(proposal: Proposal, is_lonlat: bool) -> Claim:
    return Claim(one_in_space(proposal.x, proposal.y, is_lonlat), proposal.begin, proposal.end)


@inner_loop
def _has_room(ground: SpaceEdges, begin: float, end: float, demands: Demands) -> bool:
    """Return whether a period, with its pauses, is as long as the shortest stay."""
    first, stop = during(ground, begin, end)
    return first < stop and end - begin + ground.lag[stop - 1] - ground.lag[first] >= demands.min_duration


@helper
def _overlapping(leads: np.ndarray, begin: float, end: float) -> np.ndarray:
    kept, count = np.empty(len(leads), LEAD), 0
    for lead in leads:
        kept[count] = lead
        count += lead.begin <= end and lead.end >= begin
    return kept[:count]


@helper
def _is_on_the_way(edges: np.ndarray, demands: Demands, passes: float) -> bool:
    """Return whether a peak is only passed, and fails both tests of an echo with all fixes around it.

    A road has such a peak every few sides, and where dwell is so flat the best square is slow to find.
    """
    is_passed = False
    for run in runs_at(edges, 0.0, 0.0, demands):
        if lasts(run, demands):
            is_passed = (
                passes * run.longest_visit <= run.dwell
                and not is_confirmed(edges, 2 * demands.side, run.begin, run.end, demands.limit)
                and not stands_out(edges, demands.side, run.begin, run.end)
            )
            if not is_passed:
                break
    return is_passed
