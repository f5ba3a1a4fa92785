"""Which steps between fixes are outages, and what a user wants made of them."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from staymap._foundations.arrays import Flags, Floats
from staymap._foundations.errors import StaymapError
from staymap._foundations.units import HOUR, Duration, Seconds
from staymap._tracks.track import Track, seconds_for

Outages = Literal["interpolate", "pause", "absent", "present"]


class OutageRule(NamedTuple):
    """What a step longer than ``max_step`` means. With no ``max_step``, each track has its own default."""

    outages: Outages
    max_step: float | None
    max_outage: float

    def longest_step(self, track: Track) -> float:
        """Return the longest step of this track that is no outage."""
        return self.max_step or max(3 * HOUR, 4 * track.fix_interval)

    def keywords(self) -> dict[str, Any]:
        """Return the rule as the options of a public function."""
        max_step = self.max_step and Seconds(self.max_step)
        return {"outages": self.outages, "max_step": max_step, "max_outage": Seconds(self.max_outage)}


def outage_rule(
    group: Sequence[Track], outages: str, max_step: Duration | None, max_outage: Duration
) -> OutageRule:
    """Check the outage options as a user gave them."""
    if outages not in get_args(Outages):
        raise StaymapError(f"outages {outages!r} is unknown. Choose from {', '.join(get_args(Outages))}.")
    return OutageRule(
        outages,  # type: ignore[arg-type]
        None if max_step is None else seconds_for(group, max_step, "max_step"),
        seconds_for(group, max_outage, "max_outage"),
    )


def outage_steps(track: Track, rule: OutageRule) -> Flags:
    """Return for each step of the track whether it is an outage, whatever the rule makes of that."""
    return real_outages(track, rule)[: len(track) - 1]


def may_have_outages(track: Track, rule: OutageRule) -> bool:
    """Return False only for a track with no outage. After the first time, this takes no scan."""
    return track._widest_step > rule.longest_step(track) * (1 - 1e-6) - 1e-5


def real_outages(track: Track, rule: OutageRule) -> Flags:
    """Like `outage_steps`, but an instant that was cut out of a step has that step."""
    if not may_have_outages(track, rule):
        return np.zeros(len(track._uncut.seconds) - 1, bool)
    return np.diff(tidy(track._uncut.seconds - track.seconds[0], track.is_dated)) > rule.longest_step(track)


def tidy(seconds: Floats, dated: bool) -> Floats:
    """Round a dated clock to the microsecond: a float holds no more of a date, and ties must stay ties."""
    return np.round(seconds, 6, out=seconds) if dated else seconds
