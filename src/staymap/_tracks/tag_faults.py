"""What goes wrong with tags: fixes far off the track, and tags that lie still for good."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from staymap._foundations.arrays import Flags, Floats
from staymap._foundations.kernel import helper, inner_loop, kernel
from staymap._foundations.sorting import count_up_to, middle_of
from staymap._foundations.units import DAY
from staymap._tracks.projection import Vector, distance_between, in_space, one_in_space
from staymap._tracks.track import Track, select

LONGEST_SPIKE = 5
"""More fixes than this in a row are a move, however fast."""

STILL_FOR = 5 * DAY
STILL_WITHIN = 50.0
"""However wide the square, a tag at rest stays within this many metres, or four times its scatter."""
STRAY_SHARE = 0.03
"""A tag at rest may put this share of its fixes beyond its usual scatter."""


def without_spikes(tracks: Mapping[str, Track], max_speed: float | None) -> tuple[dict[str, Track], int]:
    """Drop the fixes that could only be reached, or left, faster than a speed, if one is set; count them."""
    cleaned, spikes = dict(tracks), 0
    if max_speed:
        for name, track in tracks.items():
            keep = _plausible(track.seconds, in_space(track.points, track.is_lonlat), float(max_speed))
            if not keep.all():
                cleaned[name] = select(track, keep)
                spikes += len(track) - len(cleaned[name])
    return cleaned, spikes


@kernel
def _plausible(seconds: Floats, space: Floats, max_speed: float) -> Flags:
    keep, before, last, i = np.ones(len(seconds), np.bool_), -1, 0, 1
    while i < len(seconds):
        if _distance(space, last, i) <= max_speed * (seconds[i] - seconds[last]):
            before, last, i = last, i, i + 1
            continue
        # Either the next few fixes are wrong, or the last one was. Take the mend with the shorter step.
        resume, shortest = i, np.inf
        for j in range(i + 1, min(i + LONGEST_SPIKE + 1, len(seconds))):
            direct = _distance(space, last, j)
            if direct <= max_speed * (seconds[j] - seconds[last]) and direct < _distance(space, j - 1, j):
                resume, shortest = j, direct
                break
        if before < 0:
            last_is_wrong = resume == i and i + 1 < len(seconds)
        else:
            bridge = _distance(space, before, i)
            last_is_wrong = bridge < min(shortest, _distance(space, before, last))
        if last_is_wrong:
            keep[last] = False
            last, i = i, i + 1
        elif resume > i or i + 1 == len(seconds):
            for j in range(i, max(resume, i + 1)):
                keep[j] = False
            i = max(resume, i + 1)
        else:
            before, last, i = last, i, i + 1
    return keep


@helper
def _distance(space: Floats, i: int, j: int) -> float:
    x, y, z = space[i, 0] - space[j, 0], space[i, 1] - space[j, 1], space[i, 2] - space[j, 2]
    return math.sqrt(x * x + y * y + z * z)


class Halt(NamedTuple):
    """Since when a tag has lain still, where in space, and how far its fixes scatter."""

    since: float
    place: Vector
    radius: float


def final_halt(track: Track, side: float) -> Halt | None:
    """Return the stillness that ends a track, if it lasts `STILL_FOR`: a dropped tag, or a dead animal.

    Still means no three fixes in a row, and hardly any single ones, far from its place.
    """
    since, x, y, z, radius = _final_halt(track.seconds, track.points, track.is_lonlat, side)
    return Halt(since, Vector(x, y, z), radius) if since < math.inf else None


@kernel
def _final_halt(
    seconds: Floats, points: Floats, is_lonlat: bool, side: float
) -> tuple[float, float, float, float, float]:
    count, first = len(seconds), count_up_to(seconds, seconds[-1] - STILL_FOR) - 1
    if first < 0 or count - first < 5:
        return np.inf, 0.0, 0.0, 0.0, 0.0
    sample = range(first, count, (count - first) // 200 + 1)
    xs, ys, zs, apart = (
        np.empty(len(sample)),
        np.empty(len(sample)),
        np.empty(len(sample)),
        np.empty(len(sample)),
    )
    for k, i in enumerate(sample):
        xs[k], ys[k], zs[k] = one_in_space(points[i, 0], points[i, 1], is_lonlat)
    place = Vector(middle_of(xs), middle_of(ys), middle_of(zs))
    for k, i in enumerate(sample):
        apart[k] = _from(place, points, i, is_lonlat)
    scatter, strays = middle_of(apart), 0
    radius = max(min(side, STILL_WITHIN), 4 * scatter)
    for distance in apart:
        strays += int(distance > radius)
    is_still = scatter <= min(side, 2 * STILL_WITHIN) and strays / len(sample) <= 3 * STRAY_SHARE
    since = _still_since(points, is_lonlat, place, radius) if is_still else count
    return seconds[since] if since <= first else np.inf, place.x, place.y, place.z, radius


@inner_loop
def _still_since(points: Floats, is_lonlat: bool, place: Vector, radius: float) -> int:
    """Return the likeliest fix of change after the last trip: from it on, strays fall furthest short."""
    since, most, short, in_a_row = len(points), -np.inf, 0.0, 0
    for i in range(len(points) - 1, -1, -1):
        is_far = _from(place, points, i, is_lonlat) > radius
        short, in_a_row = short + (STRAY_SHARE - is_far), in_a_row + 1 if is_far else 0
        if in_a_row == 3:
            break
        if short > most:
            since, most = i, short
    return since


@inner_loop
def _from(place: Vector, points: Floats, i: int, is_lonlat: bool) -> float:
    return distance_between(one_in_space(points[i, 0], points[i, 1], is_lonlat), place)
