"""Which setting is in the way, when a search finds nothing."""

import numpy as np

from staymap._foundations.defaults import GAP, MIN_DURATION, SIDE
from staymap._foundations.units import (
    DAY,
    duration,
    length,
    option_duration,
    option_length,
    spell_duration,
    spell_moment,
)
from staymap._stays.individual import search_in
from staymap._stays.search import MOST_FIXES_NEEDED
from staymap._tracks.options import Settings
from staymap._tracks.outages import Outages, outage_steps
from staymap._tracks.selection import Members, name_of, periods_of
from staymap._tracks.tag_faults import without_spikes

_SPELLINGS = {"side": option_length, "gap": option_duration, "min_duration": option_duration}
_KINDER: dict[Outages, list[Outages]] = {
    "absent": ["pause", "present"],
    "pause": ["present"],
    "interpolate": ["present"],
    "present": [],
}

_MOST_LEADS = 1000
"""Loose settings give a wanderer thousands of chance stays, so only the most dwelt in are looked at."""


def obstacle(members: Members, settings: Settings) -> str:
    """Search again with one setting loosened at a time, and say which gives a stay that means something."""
    cleaned, _ = without_spikes(members, settings.max_speed)
    name, periods = name_of(members), periods_of(cleaned, settings)

    def finds(**changes: object) -> bool:
        return _leads_to_stay(periods, settings._replace(**changes))  # type: ignore[arg-type]

    ladders = {
        "gap": _ladder(settings.gap, duration(GAP, "gap"), (1.5, 2, 4, 8)),
        "side": _ladder(settings.side, length(SIDE, "side"), (1.5, 2, 4, 8)),
        "min_duration": _ladder(
            settings.min_duration, duration(MIN_DURATION, "min_duration"), (0.8, 0.6, 0.4, 0.2)
        ),
    }
    loosest = {setting: ladder[-1] for setting, ladder in ladders.items()}
    loose, mends = settings._replace(**loosest), []  # type: ignore[arg-type]
    is_possible = any(search_in(period, loose).finds_any() for period in periods)
    for setting, ladder in ladders.items() if is_possible else ():
        if value := next((value for value in ladder if finds(**{setting: value})), None):
            mends.append(_option(setting, value))
    has_outages = any(outage_steps(track, settings.rule).any() for each in periods for track in each.values())
    for outages in _KINDER[settings.rule.outages] if has_outages else ():
        if finds(rule=settings.rule._replace(outages=outages)):
            mends.append(f"--outages {outages}")
            break
    if mends:
        return f"{name} would have a stay with {', or with '.join(mends)}."
    all_three = " ".join(_option(setting, loosest[setting]) for setting in _SPELLINGS)
    outage = _about_longest_outage(periods, settings)
    if is_possible and finds(**loosest):
        return f"No single setting is in the way for {name}. It would have a stay with {all_three}.{outage}"
    if outage:
        return f"No setting gives {name} a stay that its fixes bear out.{outage}"
    held = "only chance returns" if is_possible else "no stay"
    return f"{name} keeps to no place: it has {held} even with {all_three}."


def _leads_to_stay(periods: list[Members], settings: Settings) -> bool:
    """Say whether some stay has fixes and returns to show for it, and none is mostly long outages."""
    is_sound = False
    for period in periods:
        search = search_in(period, settings)
        search.leads = search.leads[:_MOST_LEADS]
        if not search.finds_any():
            continue
        since, until = _long_outages(period, settings).T
        for stay in search.stays():
            first, last = stay.run.arrival + search.line.epoch, stay.run.departure + search.line.epoch
            unseen = (np.clip(until, first, last) - np.clip(since, first, last)).sum()
            if unseen > (last - first) / 2:
                return False
            is_regular = last - first >= 2 * settings.gap or stay.run.dwell >= (last - first) / 4
            is_sound |= is_regular and stay.run.fixes >= MOST_FIXES_NEEDED
    return is_sound


def _long_outages(period: Members, settings: Settings) -> np.ndarray:
    """Return the start and end of each time without fixes that is long enough to be a stay by itself."""
    seconds = np.sort(np.concatenate([track.seconds for track in period.values()]))
    least = max(
        settings.rule.max_outage, settings.min_duration, *map(settings.rule.longest_step, period.values())
    )
    long = np.flatnonzero(np.diff(seconds) > least)
    return np.column_stack([seconds[long], seconds[long + 1]])


def _about_longest_outage(periods: list[Members], settings: Settings) -> str:
    outages = np.concatenate([_long_outages(period, settings) for period in periods])
    if not len(outages):
        return ""
    ends = outages[np.diff(outages).argmax()]
    since, until = (spell_moment(time, dated=settings.is_dated) for time in ends)
    years = np.ptp(ends) / (365.25 * DAY)
    span = f"{round(years, 1):g} years" if years >= 1.5 else spell_duration(np.ptp(ends))
    return f" It has an outage of {span}, from {since} to {until}."


def _ladder(value: float, default: float, factors: tuple[float, ...]) -> list[float]:
    """Return ever looser values, a few steps beyond this one, and beyond the default if that is looser."""
    rising = factors[0] > 1
    steps = {base * factor for base in (value, default) for factor in (1, *factors)}
    return sorted((step for step in steps if step != value and (step > value) == rising), reverse=not rising)


def _option(setting: str, value: float) -> str:
    return f"--{setting.replace('_', '-')} {_SPELLINGS[setting](value)}"
