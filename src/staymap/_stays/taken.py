"""The places that stays have taken, each for a period."""

from typing import NamedTuple

import numpy as np

from staymap._foundations.kernel import helper, inner_loop
from staymap._tracks.projection import Vector, distance_between


class Claim(NamedTuple):
    place: Vector
    begin: float
    end: float


@helper
def no_claims() -> list[Claim]:
    return [Claim(Vector(0.0, 0.0, 0.0), 0.0, 0.0)][:0]


@helper
def nearest(claims: list[Claim], own: Claim) -> float:
    """Return how far it is to the nearest place that is taken at the same time."""
    distance = np.inf
    for claim in claims:
        distance = min(distance, _apart(claim, own))
    return distance


@helper
def free_times(claims: list[Claim], own: Claim, radius: float) -> list[tuple[float, float]]:
    """Return the parts of a claim's period with no other within a radius.

    The others must be in order of time, and must not overlap.
    """
    since, free = own.begin, [(0.0, 0.0)][:0]
    for claim in claims:
        if _apart(claim, own) < radius:
            if since <= claim.begin:
                free.append((since, claim.begin))
            since = claim.end
    if since <= own.end:
        free.append((since, own.end))
    return free


@inner_loop
def _apart(one: Claim, other: Claim) -> float:
    """Return the distance between two claims; infinity if they share no time."""
    if one.begin > other.end or one.end < other.begin:
        return np.inf
    return distance_between(one.place, other.place)
