"""Tracks as the geometry sees them: edges in a plane, near the origin."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from staymap._arrays import Floats
from staymap._geometry.edges import Edges
from staymap._outages import OutageRule, Timeline, timeline
from staymap._projection import Plane, plane_of
from staymap._track import Track


class Scene(NamedTuple):
    """The edges of a group. Add ``origin`` to their coordinates to get those of the track's plane."""

    edges: Edges
    origin: Floats
    plane: Plane | None
    timeline: Timeline


def scene(group: Sequence[Track], rule: OutageRule, plane: Plane | None = None) -> Scene:
    """Lay out a group under an outage rule. Lon/lat tracks go on ``plane``, or else on their own."""
    line = timeline(group, rule)
    if group[0].is_lonlat:
        plane = plane or plane_of(group)
        origin, tail = np.zeros(2), plane.to_metres(line.points)
    else:
        # Small numbers keep their precision; the median of a sample is not led astray by a wild fix.
        sample = np.sort(group[0].points[:: len(group[0]) // 31 + 1], axis=0)
        origin = sample[len(sample) // 2]
        tail = line.points - origin
    return Scene(
        Edges(line.start, line.end, tail, tail.take(line.head, axis=0), line.duration), origin, plane, line
    )
