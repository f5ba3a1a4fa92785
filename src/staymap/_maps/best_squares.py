"""One square without the map: any that passes, the best for a side or a gap, or the one with most dwell."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from staymap._edges.on_plane import on_plane, plane_near, unshifted
from staymap._foundations import units
from staymap._foundations.arrays import Floats
from staymap._foundations.defaults import MAX_OUTAGE
from staymap._foundations.errors import StaymapError
from staymap._foundations.pickles import Stored
from staymap._foundations.units import Duration, Length, Seconds
from staymap._geometry.edges import Edges
from staymap._geometry.plane.dwell_peak import dwell_peak
from staymap._geometry.plane.exact import SLIVER
from staymap._geometry.space import branch_and_bound
from staymap._maps.corners import Corner, named_corner, read_gap, read_tolerance, warn_if_far
from staymap._tracks.outages import OutageRule, Outages, outage_rule
from staymap._tracks.track import Track, as_group

if TYPE_CHECKING:
    import pyproj

_LONG = 20_000
"""With so many edges, it pays to find the peak of dwell first."""


@dataclass(frozen=True)
class Witness(Stored):
    """A square that bears out an answer."""

    corner: Corner
    tolerance: float

    @property
    def center(self) -> tuple[float, ...]:
        """The square's center in the input's coordinates."""
        return self.corner.center

    @property
    def crs(self) -> "pyproj.CRS | None":
        """The plane that the corner is in; None for a planar track."""
        return self.corner.crs


@dataclass(frozen=True)
class MinGap(Witness):
    gap: float


@dataclass(frozen=True)
class MinSide(Witness):
    side: float


@dataclass(frozen=True)
class Hotspot(Witness):
    dwell: float


def stay_point(
    track: Track | Sequence[Track],
    side: Length,
    gap: Duration,
    *,
    tolerance: Length | None = None,
    outages: Outages = "interpolate",
    max_step: Duration | None = None,
    max_outage: Duration = MAX_OUTAGE,
) -> Corner | None:
    """Return the corner of one square in the stay map, or None, without building the map.

    A corner that is returned always passes. None means that no square passes whose side is smaller by
    ``tolerance`` (default ``side / 1000``). The other parameters are those of `stay_map`.

    Returns
    -------
    tuple or None
        The corner. It also has ``center``, in the input's coordinates, and ``crs``, the plane it is in.

    Examples
    --------
    >>> track = Track([0, 10], [0, 10], [0, 0])
    >>> stay_point(track, side=1, gap=6), stay_point(track, side=1, gap=4)
    ((4.5, -0.5), None)
    """
    group, length = as_group(track), units.length(side, "side")
    seconds, within = read_gap(group, gap), read_tolerance(tolerance, length)

    def find(edges: Edges) -> _Square | None:
        corner = branch_and_bound.any_corner(edges, length, seconds, within)
        return None if corner is None else _Square(corner, length, 0.0)

    found = _locate(find, group, outage_rule(group, outages, max_step, max_outage))
    return found and found[0]


def min_gap(
    track: Track | Sequence[Track],
    side: Length,
    *,
    tolerance: Length | None = None,
    outages: Outages = "interpolate",
    max_step: Duration | None = None,
    max_outage: Duration = MAX_OUTAGE,
) -> MinGap:
    """Return the smallest gap at which the stay map is not empty, and a square that shows it.

    The square has no absence over that gap, and no square whose side is smaller by ``tolerance`` (default
    ``side / 1000``) has a shorter longest absence. The other parameters are those of `stay_map`.

    Returns
    -------
    MinGap
        With ``gap`` in seconds, ``corner``, ``center``, ``crs`` and ``tolerance``. Beyond one dimension the
        square has 4 millionths of its side to spare, so that `stay_map` at this gap has area.

    Examples
    --------
    >>> found = min_gap(Track([0, 10], [0, 10], [0, 0]), side=1)
    >>> round(found.gap, 4), found.center
    (4.5, (5.0, 0.0))
    """
    group, length = as_group(track), units.length(side, "side")
    within = read_tolerance(tolerance, length)
    spare = 4 * SLIVER * length if group[0].points.shape[1] > 1 else 0.0

    def find(edges: Edges) -> _Square:
        corner, gap = branch_and_bound.least_absence(edges, length - spare, within - spare)
        return _Square(corner - spare / 2, length, gap)

    found = _locate(find, group, outage_rule(group, outages, max_step, max_outage))
    assert found
    return MinGap(found[0], within, Seconds(found[1].value))


def min_side(
    track: Track | Sequence[Track],
    gap: Duration,
    *,
    tolerance: Length | None = None,
    outages: Outages = "interpolate",
    max_step: Duration | None = None,
    max_outage: Duration = MAX_OUTAGE,
) -> MinSide:
    """Return the smallest side at which the stay map is not empty, and a square that shows it.

    The square has no absence over the gap, and none passes whose side is smaller by more than ``tolerance``
    (default: a thousandth of the side found). The other parameters are those of `stay_map`.

    Returns
    -------
    MinSide
        With ``side``, ``corner``, ``center``, ``crs`` and the ``tolerance`` reached. Where even a point is
        revisited in time, the side is still positive: next to nothing, and equal to that tolerance.

    Raises
    ------
    StaymapError
        If no side works, because the track is unobserved for longer than the gap.

    Examples
    --------
    >>> round(min_side(Track([0, 10], [0, 10], [0, 0]), gap=3).side, 2)
    4.0
    """
    group = as_group(track)
    seconds, wanted = (
        read_gap(group, gap),
        None if tolerance is None else units.length(tolerance, "tolerance"),
    )

    def find(edges: Edges, precision: float = 1e-3) -> _Square | None:
        if not (found := branch_and_bound.least_side(edges, seconds, precision / 2)):
            return None
        corner, passes, fails = found
        if wanted is not None and fails and wanted < precision * fails:
            return find(edges, read_tolerance(wanted, fails) / passes * 0.99)
        spare = passes * precision * 0.4  # So that the map at this side has area.
        return _Square(corner - spare / 2, passes + spare, passes + spare - fails)

    if not (found := _locate(find, group, outage_rule(group, outages, max_step, max_outage))):
        raise StaymapError(
            f"No side works: under outages={outages!r}, nothing is observed for longer than the gap of "
            f"{units.spell_duration(seconds)}. Give a longer gap, or another rule for outages."
        )
    return MinSide(found[0], found[1].value, found[1].side)


def hotspot(
    track: Track | Sequence[Track],
    side: Length,
    gap: Duration | None = None,
    *,
    tolerance: Length | None = None,
    outages: Outages = "interpolate",
    max_step: Duration | None = None,
    max_outage: Duration = MAX_OUTAGE,
) -> Hotspot | None:
    """Return the square with the most dwell: within the stay map if a gap is given, else anywhere.

    No square whose side is smaller by ``tolerance`` (default ``side / 1000``) passes the gap and has more
    dwell. For a group, dwell is the time that any member is inside. The other parameters are those of
    `stay_map`.

    Returns
    -------
    Hotspot or None
        With ``dwell`` in seconds, ``corner``, ``center``, ``crs`` and ``tolerance``. None if no square
        passes the gap, in the sense of `stay_point`.

    Examples
    --------
    >>> track = Track([0, 20, 40, 50], [0, 0, 20, 20], [0, 0, 0, 0])
    >>> round(hotspot(track, side=2).dwell, 2), round(hotspot(track, side=2, gap=25).dwell, 2)
    (22.0, 2.0)
    """
    group, length = as_group(track), units.length(side, "side")
    seconds, within = math.inf if gap is None else read_gap(group, gap), read_tolerance(tolerance, length)

    def find(edges: Edges) -> _Square | None:
        best = _most_dwell(edges, length, seconds, within)
        return best and _Square(best[0], length, best[1])

    found = _locate(find, group, outage_rule(group, outages, max_step, max_outage))
    return found and Hotspot(found[0], within, found[1].value)


def _most_dwell(edges: Edges, side: float, gap: float, tolerance: float) -> tuple[Floats, float] | None:
    """Search where dwell peaks in a long track, and everywhere if the gap keeps the answer from there."""
    is_suited = len(edges.start) >= _LONG and edges.tail.shape[1] == 2 and not edges.may_overlap
    if is_suited and (peak := dwell_peak(edges, side)):
        best = branch_and_bound.most_dwell(edges, side, gap, tolerance, (peak.low, peak.high))
        if best and best[1] >= peak.dwell:
            return best
    return branch_and_bound.most_dwell(edges, side, gap, tolerance)


class _Square(NamedTuple):
    corner: Floats
    side: float
    value: float


def _locate(
    find: Callable[[Edges], _Square | None], group: Sequence[Track], rule: OutageRule
) -> tuple[Corner, _Square] | None:
    """Run a search, and once more on a plane at the square if that is too far out in the track's own."""
    laid_out = on_plane(group, rule)
    square = find(unshifted(laid_out))
    if square and (nearer := plane_near(square.corner[None], laid_out.plane)):
        laid_out = on_plane(group, rule, nearer)
        square = find(laid_out.edges)
    if square is None:
        return None
    warn_if_far(square.corner[None], laid_out.plane, stacklevel=4)
    return named_corner(square.corner, square.side, laid_out.plane), square
