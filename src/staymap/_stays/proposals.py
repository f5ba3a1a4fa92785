"""From leads to stays: propose the best square of each period and of each peak, then keep one per place."""

import heapq
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from staymap._edges.in_space import Place, during, lifted, moved, nearby
from staymap._edges.timeline import Timeline
from staymap._foundations.arrays import median
from staymap._geometry.edges import allowed
from staymap._geometry.plane.best_stay import NEARBY, Demands, is_stay
from staymap._stays.echoes import is_confirmed, stands_out
from staymap._stays.leads.best import best_of_leads
from staymap._stays.leads.peaks import are_peaks
from staymap._stays.leads.screening import Lead, leads
from staymap._stays.runs import Run, fixes_inside, passages_during, runs_at
from staymap._stays.taken import Taken
from staymap._tracks.options import Settings

MOST_FIXES_NEEDED = 5
"""A stay holds a fix for each gap in ``min_duration``, up to this many, unless it dwells half that time."""

CENTERING_COST = 0.02
"""The share of its dwell that a square may give up to sit on the middle of its fixes."""

PASSES = 20
"""Only where dwell is spread over this many visits does a square speak for those that overlap it."""


class Stay(NamedTuple):
    """A square and a maximal period with no absence over the gap."""

    center: Place
    run: Run
    passages: np.ndarray
    """Each `PASSAGE` through the square in that period."""
    fixes: int
    """How many lie in the square."""


class _Proposal(NamedTuple):
    minus_dwell: float  # The heap puts the least first.
    begin: float
    end: float
    center: Place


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
        return next(self._proposals(self.leads, 0.0, self.line.duration), None) is not None

    def stays(self) -> list[Stay]:
        """Return the stays, roughly in order of dwell. No two overlap in both place and time."""
        if not len(self.leads):
            return []
        proposals = list(self._proposals(self.leads, 0.0, self.line.duration))
        proposals += self._at_peaks(proposals)
        heapq.heapify(proposals)
        kept: list[Stay] = []
        taken = Taken(self.ground.is_lonlat)
        while proposals:
            proposal = heapq.heappop(proposals)
            if taken.distance(proposal.center, proposal.begin, proposal.end) < self.demands.side:
                continue
            for center in dict.fromkeys([self._centered(proposal), proposal.center]):
                edges, runs = self._runs(center, proposal, 1.5 * self.demands.side)
                stay = self._stay(center, edges, _most_dwell_in(runs, proposal))
                if stay and self._is_its_own(stay, edges, taken):
                    kept.append(stay)
                    taken.add(center, stay.run.begin, stay.run.end)
                    # The best square of an adjoining time may reach into this stay and fall; this one cannot.
                    for run in filter(self._lasts, runs):
                        heapq.heappush(proposals, _Proposal(-run.dwell, run.begin, run.end, center))
                    break
        return kept

    def _nearby(self, place: Place, reach: float, begin: float, end: float) -> np.ndarray:
        span = during(self.ground, begin, end)
        return nearby(self.ground, *place, reach, span.start, span.stop)

    def _proposals(
        self, found: np.ndarray, begin: float, end: float, half: float = 0.0
    ) -> Iterator[_Proposal]:
        """Yield the best stay of a period, then the best of the times before and after it, and so on."""
        periods = [(begin, end, found)] if self._has_room(begin, end) else []
        while periods:
            begin, end, found = periods.pop()
            if best := self._best(found, begin, end, half):
                yield best
                # A hair keeps a stay of lone fixes, which takes no time on a paused clock, from coming again.
                rest = (
                    (begin, math.nextafter(best.begin, -math.inf)),
                    (math.nextafter(best.end, math.inf), end),
                )
                periods += [
                    (since, until, found[(found["begin"] <= until) & (found["end"] >= since)])
                    for since, until in rest
                    if self._has_room(since, until)
                ]

    def _has_room(self, begin: float, end: float) -> bool:
        """Return whether a period, with its pauses, is as long as the shortest stay."""
        lag = self.line.lag[during(self.ground, begin, end)]
        return len(lag) > 0 and end - begin + lag[-1] - lag[0] >= self.demands.min_duration

    def _best(self, found: np.ndarray, begin: float, end: float, half: float) -> _Proposal | None:
        span = during(self.ground, begin, end)
        room = np.empty(span.stop - span.start, NEARBY)
        best, lead = best_of_leads(self.ground, found, begin, end, half, self.demands, room)
        if best.dwell < 0:
            return None
        return _Proposal(
            -best.dwell, best.begin, best.end, moved(lead, best.x, best.y, self.ground.is_lonlat)
        )

    def _at_peaks(self, proposals: list[_Proposal]) -> list[_Proposal]:
        """Return the stays at other places that were in use at the same time as the best."""
        side, taken = self.demands.side, Taken(self.ground.is_lonlat)
        more: list[_Proposal] = []
        for proposal in proposals:
            taken.add(proposal.center, proposal.begin, proposal.end)
        for peak in self.leads[are_peaks(self.leads, side, self.ground.is_lonlat), None]:
            lead = Lead(*peak[0].item())
            for begin, end in taken.free((lead.x, lead.y), side, lead.begin, lead.end):
                if self._has_room(begin, end) and not self._is_on_the_way((lead.x, lead.y), begin, end):
                    more += self._proposals(peak, begin, end, half=side / 2)
        return more

    def _is_on_the_way(self, peak: Place, begin: float, end: float) -> bool:
        """Return whether a peak is only passed, and fails both tests of an echo with all fixes around it.

        A road has such a peak every few sides, and where dwell is so flat the best square is slow to find.
        """
        side, edges = self.demands.side, self._nearby(peak, 1.5 * self.demands.side, begin, end)
        runs = list(filter(self._lasts, runs_at(edges, 0.0, 0.0, self.demands)))
        return bool(runs) and all(
            PASSES * run.longest_visit <= run.dwell
            and not is_confirmed(edges, 2 * side, run.begin, run.end, self.demands.limit)
            and not stands_out(edges, side, run.begin, run.end)
            for run in runs
        )

    def _runs(self, center: Place, around: _Proposal, reach: float) -> tuple[np.ndarray, list[Run]]:
        """Return the edges near a square, and its maximal periods that lie at or close to a proposal's."""
        gap, margin = self.demands.limit, 2 * self.demands.limit + self.demands.min_duration
        while True:
            begin, end = around.begin - margin, around.end + margin
            edges = self._nearby(center, reach, begin, end)
            runs = runs_at(edges, 0.0, 0.0, self.demands)
            touching = [run for run in runs if _overlap(run, around)]
            is_cut = touching and (
                (begin > 0 and touching[0].begin - gap <= begin)
                or (end < self.line.duration and touching[-1].end + gap >= end)
            )
            if not is_cut:
                return edges, runs
            margin *= 4

    def _centered(self, proposal: _Proposal) -> Place:
        """Move a square toward the middle of its fixes, as far as it keeps the dwell and most of the stay.

        Around a tight cluster dwell is all but flat. Its very top lies off-center, where the square also
        catches flights, and where one fly-by may string two stays together.
        """
        side, dwell = self.demands.side, -proposal.minus_dwell
        edges = self._nearby(proposal.center, side, proposal.begin, proposal.end)
        inside = fixes_inside(edges, side)
        if inside.size:
            east, north = map(median, inside)
            for share in (1, 0.75, 0.5, 0.25):
                runs = runs_at(edges, share * east, share * north, self.demands)
                if sum(run.dwell for run in runs) >= (1 - CENTERING_COST) * dwell and any(
                    self._lasts(run) and 2 * run.dwell >= dwell for run in runs
                ):
                    return moved(proposal.center, share * east, share * north, self.ground.is_lonlat)
        return proposal.center

    def _lasts(self, run: Run) -> bool:
        return run.real_duration >= self.demands.min_duration

    def _stay(self, center: Place, edges: np.ndarray, run: Run | None) -> Stay | None:
        if run is None:
            return None
        stay = Stay(center, run, *passages_during(edges, self.demands.side, run))
        return stay if is_stay.py_func(self.demands, run.real_duration, stay.fixes, run.dwell) else None  # type: ignore[attr-defined]

    def _is_its_own(self, stay: Stay, edges: np.ndarray, taken: Taken) -> bool:
        """Return whether a stay is more than an echo of those with more dwell at the same time."""
        side, period = self.demands.side, (stay.run.begin, stay.run.end)
        distance = taken.distance(stay.center, *period)
        if distance == math.inf:
            return True
        if distance < side * math.sqrt(2):
            return False
        return is_confirmed(edges, side, *period, self.demands.limit) and stands_out(edges, side, *period)


def _overlap(run: Run, proposal: _Proposal) -> bool:
    return run.begin <= proposal.end and run.end >= proposal.begin


def _most_dwell_in(runs: list[Run], proposal: _Proposal) -> Run | None:
    return max((run for run in runs if _overlap(run, proposal)), key=lambda run: run.dwell, default=None)
