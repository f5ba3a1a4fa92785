"""All the work for one individual or group. Threads and cluster workers alike run this."""

import math

import numpy as np

from staymap._edges.timeline import timeline
from staymap._foundations.units import HOUR, option_duration, spell_duration, spell_moment
from staymap._parallel.job import Outcome, Row
from staymap._parallel.threads import side_by_side
from staymap._stays.measures import Evidence
from staymap._stays.ranking import runners_up
from staymap._stays.search import Search
from staymap._tracks.options import Settings
from staymap._tracks.outages import may_have_outages, outage_steps
from staymap._tracks.selection import Members, extent, name_of, periods_of
from staymap._tracks.tag_faults import final_halt, without_spikes


def outcome_for(members: Members, settings: Settings) -> Outcome:
    """Find, describe and rank the stays of one individual or group."""
    name = name_of(members)
    cleaned, spikes = without_spikes(members, settings.max_speed)
    periods = periods_of(cleaned, settings)
    fixes = sum(len(track) for period in periods for track in period.values())
    if problem := _problem(periods, fixes, settings):
        return Outcome(name, [], fixes, spikes, problem)
    halts = {member: final_halt(track, settings.side) for member, track in cleaned.items()}
    rows: list[Row] = []
    for period in periods:
        search = search_in(period, settings)
        if stays := search.stays():
            rows += side_by_side(Evidence(search, period, halts, settings).row, stays)
    rows.sort(key=lambda row: (-row["score"], -row["dwell_h"], row["start"]))
    overshadowed = runners_up(*np.array([[row["start"], row["end"]] for row in rows]).reshape(-1, 2).T)
    for index, row in enumerate(rows):
        row.update(id=name, rank=index + 1, runner_up=overshadowed[index])
    return Outcome(
        name,
        rows,
        fixes,
        spikes,
        None,
        next(filter(None, (_about_outages(each, settings) for each in periods)), None),
    )


def search_in(period: Members, settings: Settings) -> Search:
    """Begin the search of one period."""
    return Search(timeline(list(period.values()), settings.rule), settings)


def _about_outages(members: Members, settings: Settings) -> str | None:
    """Warn where short outages take over 95 % of some days: fixes in bursts, or a slowed tag."""
    rule = settings.rule
    for name, track in members.items() if rule.outages in ("pause", "absent") else ():
        if not may_have_outages(track, rule):
            continue
        steps, is_outage = np.diff(track.seconds), outage_steps(track, rule)
        is_short = is_outage & (steps <= rule.max_outage)
        if not is_short.any():
            continue
        paused, seen = (np.append(0, np.cumsum(steps * kind)) for kind in (is_short, ~is_outage))
        length = min(max(settings.min_duration, 2 * rule.max_outage), track.seconds[-1] - track.seconds[0])
        first = np.flatnonzero(is_short)
        last = np.minimum(track.seconds.searchsorted(track.seconds[first] + length), len(steps))
        lost = paused[last] - paused[first]
        if (is_sparse := (lost > 19 * (seen[last] - seen[first])) & (2 * lost > length)).any():
            period = track.seconds[[first[is_sparse][0], last[is_sparse][-1]]]
            since, until = (spell_moment(time, dated=settings.is_dated) for time in period)
            step = option_duration(HOUR * math.ceil(1.1 * np.quantile(steps[first[is_sparse]], 0.9) / HOUR))
            return (
                f"Between {since} and {until}, outages take over 95 % of the time of {name} for days on end, "
                f"so stays there mean little. If the tag's rate was that low, pass --max-step {step}."
            )
    return None


def _problem(periods: list[Members], fixes: int, settings: Settings) -> str | None:
    if fixes < 2:
        chosen = settings.season or settings.start is not None or settings.end is not None
        return f"it has {'one fix' if fixes else 'no fixes'}{' in the chosen period' if chosen else ''}"
    longest = max(last - first for first, last in map(extent, periods))
    if longest < settings.min_duration:
        return (
            f"its {fixes:,} fixes span {spell_duration(longest)}, "
            f"less than --min-duration {spell_duration(settings.min_duration)}"
        )
    return None
