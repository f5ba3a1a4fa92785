"""A stay map in words, and above all why an empty one is empty."""

import itertools
from typing import TYPE_CHECKING

from staymap._searches import min_gap, stay_point
from staymap._units import duration, spell_duration, spell_length

if TYPE_CHECKING:
    from staymap._maps import StayMap


def explanation(found: "StayMap") -> str:
    """Return the text of `StayMap.explain`."""
    noun = {1: "interval", 2: "square"}.get(found.dimensions, "cube")
    square, gap = f"{spell_length(found.side)} {noun}", spell_duration(found.gap)
    if found.is_everywhere:
        return f"This period counts for no more than the gap of {gap}, so every {square} passes."
    if not found.is_empty:
        gap = _rounded_up(found.gap * (1 + found.epsilon)) if found.epsilon else gap
        return f"Each {square} in this map is revisited within {gap} over this whole period."

    verdict = f"No {square} is revisited within {gap} over this whole period."
    advice = "`staymap find` looks for shorter stays."
    if found._group is None:
        return f"{verdict} `min_gap` of the whole track gives the smallest gap that works. {advice}"
    rule = found._progress.question.rule.keywords()
    if found.dimensions == 2 and (corner := stay_point(found._group, found.side, found.gap, **rule)):
        center = ", ".join(f"{value:.10g}" for value in corner.center)
        return (
            f"The map has no area: a {square} is revisited within {gap} only where it fits exactly, "
            f"as around ({center}). A slightly larger side gives it area."
        )
    least = min_gap(found._group, found.side, **rule).gap
    return f"{verdict} The smallest gap that works is {_rounded_up(least)}. {advice}"


def _rounded_up(seconds: float) -> str:
    """Write a duration so that the text, read back, is no shorter."""
    texts = (spell_duration(seconds * (1 + k / 4000)) for k in itertools.count())
    return next(text for text in texts if duration(text.replace(",", ""), "gap") >= seconds * (1 - 1e-12))
