"""The stay map: the corners of all squares that a track never leaves for longer than the gap."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from staymap._edges.lonlat_shapes import to_degrees
from staymap._edges.on_plane import on_plane, plane_near
from staymap._foundations import units
from staymap._foundations.arrays import Flags, Floats
from staymap._foundations.defaults import MAX_OUTAGE
from staymap._foundations.errors import StaymapError
from staymap._foundations.pickles import VERSION, Stored, version_of
from staymap._foundations.svg import region_sketch
from staymap._foundations.units import Duration, Length, Seconds
from staymap._geometry.plane import point_location
from staymap._geometry.plane.exact import SLIVER
from staymap._geometry.plane.regions import moved
from staymap._geometry.space.branch_and_bound import any_corner
from staymap._maps.corners import read_gap, read_tolerance, warn_if_far
from staymap._maps.explanation import what_passes, why_empty
from staymap._maps.history import History, joined, outages_moved
from staymap._maps.incremental import MapState, Question, is_void, outline, step
from staymap._maps.storage import as_plain, from_plain
from staymap._tracks.outages import Outages, outage_rule
from staymap._tracks.track import Track, as_group, axis_names

if TYPE_CHECKING:
    import pyproj


def stay_map(
    track: Track | Sequence[Track],
    side: Length,
    gap: Duration,
    *,
    epsilon: float | None = None,
    outages: Outages = "interpolate",
    max_step: Duration | None = None,
    max_outage: Duration = MAX_OUTAGE,
) -> "StayMap":
    """Return the corners of all squares that the track never leaves for longer than the gap.

    Parameters
    ----------
    track
        A track in any dimension, or a list of them: a group, which is in a square while any member is.
    side
        The side of the square: a number, or text such as ``"50m"``.
    gap
        The longest absence that passes: seconds, a ``timedelta``, or text such as ``"6h"``. The time before
        the first visit and after the last counts too. An absence within one part in 10⁹ of it passes.
    epsilon
        In two dimensions, use the paper's Algorithm 2. That map holds the exact one, and no corner with an
        absence over ``(1 + epsilon) * gap``. In other dimensions the map stays exact, which also meets this.
    outages
        What a step longer than ``max_step`` is: a straight move (``"interpolate"``), no time at all
        (``"pause"``), time outside every square (``"absent"``), or time at the last fix (``"present"``).
    max_step
        By default the larger of 3 hours and 4 median steps, for each track.
    max_outage
        A longer outage is an absence even under ``"pause"``.

    Examples
    --------
    >>> stay_map(Track([0, 10], [0, 10], [0, 0]), side=1, gap=6).corners.bounds
    (3.0, -1.0, 6.0, 0.0)
    >>> stay_map(Track([0, 10], [0, 10]), side=1, gap=6).interval
    (3.0, 6.0)
    """
    group = as_group(track)
    if epsilon is not None and not (isinstance(epsilon, Real) and 0 < float(epsilon) < math.inf):
        raise StaymapError(f"epsilon must be a positive, finite number such as 0.1, not {epsilon!r}.")
    rule = outage_rule(group, outages, max_step, max_outage)
    question = Question(units.length(side, "side"), read_gap(group, gap), epsilon, rule)
    by_median = rule.outages != "interpolate" and rule.max_step is None
    state = _from_scratch(question, tuple(History.of(track, keep_all=by_median) for track in group), group)
    warn_if_far(outline(state), state.plane)
    return StayMap(state, group)


@dataclass(frozen=True, eq=False)
class Boxes(Stored):
    """A map between two sets of boxes. ``inner[k]`` is the lowest and the highest corner of one box."""

    inner: Floats
    outer: Floats
    tolerance: float


class StayMap(Stored):
    """The corners of all squares with no absence over the gap. `stay_map` makes one; no method changes it.

    In two dimensions it holds the parts that have area: points, segments, and parts or holes thinner than
    a millionth of the side are left out. In other dimensions nothing is.

    Attributes
    ----------
    side, gap, epsilon
        As asked for, in metres (or the unit of a planar track) and seconds.
    dimensions
        The number of coordinates.
    is_everywhere
        Whether the track lasts no longer than the gap, so that every square passes.

    Examples
    --------
    >>> found = stay_map(Track([0, 10], [0, 10], [0, 0]), side=1, gap=6)
    >>> found
    <StayMap: side 1 m, gap 6 s, 1 part, area 3>
    >>> found.contains([2, 4], -0.5).tolist()
    [False, True]
    >>> found.extend(Track([13], [4], [0])).centers.bounds
    (5.5, -0.5, 6.5, 0.5)
    """

    def __init__(self, state: MapState, group: Sequence[Track] | None) -> None:
        self.side, gap, self.epsilon, _ = state.question
        self.gap: float = Seconds(gap)
        self.dimensions = len(state.histories[0].last_point)
        self.is_everywhere = state.region is None
        self._state, self._region, self._plane = state, state.region, state.plane
        # Only an empty map needs its tracks, to explain itself. A tree may turn out to be empty.
        self._group = group if self.dimensions > 2 or is_void(self._region) else None

    def __repr__(self) -> str:
        words = [f"side {units.spell_length(self.side)}", f"gap {units.spell_duration(self.gap)}"]
        words += [f"epsilon {self.epsilon:g}"] if self.epsilon else []
        if self.is_everywhere:
            words.append("everywhere")
        elif self.dimensions > 2:
            words.append(f"{self.dimensions} dimensions")
        elif self.is_empty:
            words.append("empty")
        else:
            parts = len(self._region if self.dimensions == 1 else self._region.geoms)
            size = "length" if self.dimensions == 1 else "area"
            words += ["1 part" if parts == 1 else f"{parts:,} parts", f"{size} {self.area:.6g}"]
        return f"<StayMap: {', '.join(words)}>"

    def _repr_html_(self) -> str | None:
        has_shape = self.dimensions <= 2 and not (self.is_everywhere or self.is_empty)
        return region_sketch(repr(self), self._region) if has_shape else None

    def __getstate__(self) -> dict[str, Any]:
        return {"version": VERSION, "state": as_plain(self._state), "_group": self._group}

    def __setstate__(self, stored: dict[str, Any]) -> None:
        state = stored["state"] if version_of(stored) > 1 else as_plain(stored["_progress"])
        StayMap.__init__(self, from_plain(state), stored["_group"])

    @cached_property
    def is_empty(self) -> bool:
        """Whether no square passes. Beyond two dimensions, whether `stay_point` finds none."""
        if self.dimensions > 2 and not self.is_everywhere:
            return (
                any_corner(self._region.edges, self.side, self.gap, read_tolerance(None, self.side)) is None
            )
        return is_void(self._region)

    @cached_property
    def area(self) -> float:
        """The area; in one dimension the length; beyond two, the mean volume of the default `boxes`."""
        if self.is_everywhere:
            return math.inf
        if self.dimensions == 2:
            return self._region.area
        boxes = self.boxes()
        return float(np.diff(np.concatenate([boxes.inner, boxes.outer]), axis=1).prod(axis=2).sum()) / 2

    @property
    def crs(self) -> "pyproj.CRS | None":
        """The plane, in metres, that the corners of a lon/lat track are in; None for a planar track."""
        return self._plane.crs if self._plane else None

    @property
    def corners(self) -> shapely.MultiPolygon:
        """The map in two dimensions, as a valid shape in the track's plane."""
        self._require(self.dimensions == 2)
        if self.is_everywhere:
            raise StaymapError(f"{self.explain()} No shape can show that: check is_everywhere first.")
        return self._region

    @cached_property
    def centers(self) -> shapely.MultiPolygon:
        """The same region as the squares' centers, in the input's coordinates.

        Longitudes are continuous, and may pass ±180. A shape that holds a pole is closed along latitude ±90.
        """
        if self._plane:
            return to_degrees(self.corners, self._plane, self.side / 2)
        return moved(self.corners, self.side / 2, self.side)

    @property
    def intervals(self) -> list[tuple[float, float]]:
        """The map in one dimension, as closed intervals in order. One may be a single point."""
        self._require(self.dimensions == 1)
        return [(-math.inf, math.inf)] if self.is_everywhere else list(map(tuple, self._region.tolist()))

    @property
    def interval(self) -> tuple[float, float] | None:
        """The map in one dimension as ``(low, high)``, or None if it is empty.

        The map of a group, or of a track with outages, may fall apart, and then has `intervals` only.
        """
        if len(intervals := self.intervals) > 1:
            raise StaymapError(f"This map is {len(intervals)} intervals, not one. Use intervals.")
        return intervals[0] if intervals else None

    def boxes(self, tolerance: Length | None = None) -> Boxes:
        """Return a map that is not two-dimensional as ``inner`` boxes within it and ``outer`` ones around it.

        Each is an array of shape ``(k, 2, dimensions)``: the lowest and highest corner of boxes that do not
        overlap. For a corner in an outer box and no inner one, the square fails if each of its faces is
        moved in by the tolerance, and passes if they are moved out. The default is ``side / 16`` in three
        dimensions and ``side / 4`` beyond; each halving multiplies the boxes by up to 2 ** (dimensions - 1).
        """
        self._require(self.dimensions != 2)
        tolerance = read_tolerance(tolerance, self.side, default=1 / 16 if self.dimensions <= 3 else 1 / 4)
        if self.dimensions > 2 and not self.is_everywhere:
            inner, outer = self._region.boxes(tolerance)
            return Boxes(inner, outer, tolerance)
        rows = [(-math.inf, math.inf)] if self.is_everywhere else self._region
        exact = np.repeat(np.reshape(rows, (-1, 2, 1)), self.dimensions, axis=2)
        return Boxes(exact, exact.copy(), 0.0)

    def contains(self, *coordinates: ArrayLike) -> Any:
        """Return whether corners are in the map, given as one number or array for each dimension.

        The boundary belongs to the map, give or take 10⁻⁷ of the side. In two dimensions the first call
        prepares an index, after which a corner takes O(log² k) time for a map of k vertices. Beyond two
        dimensions the answer is exact, and the index grows where it is asked.
        """
        names = ", ".join(axis_names(self.dimensions))
        try:
            columns = np.broadcast_arrays(*(np.asarray(values, dtype=float) for values in coordinates))
        except (TypeError, ValueError):
            raise StaymapError(f"Give {names} as numbers, or as arrays of numbers of one shape.") from None
        if len(columns) != self.dimensions:
            raise StaymapError(f"Got {len(columns)} coordinate(s). Ask this map with contains({names}).")
        corners = np.stack(columns, axis=-1).reshape(-1, self.dimensions)
        inside = np.isfinite(corners).all(axis=1)
        if not self.is_everywhere:
            inside &= self._holds(corners)
        return inside.reshape(columns[0].shape) if columns[0].ndim else bool(inside[0])

    def extend(self, later: Track | Sequence[Track | None]) -> "StayMap":
        """Return the map after further fixes, equal to starting over with all of them.

        Parameters
        ----------
        later
            The fixes after the last one so far, which may be repeated. For a group, a list in the group's
            order, with None for a member that has nothing new.

        Notes
        -----
        The cost is that of the new fixes and of those in the gap before them, however long the history. In
        a group that gap ends at the last fix of the member that is furthest behind. The work starts over
        beyond two dimensions, and when a default ``max_step`` moves past the length of an old step; give
        ``max_step`` to rule that out, and the map then forgets old fixes.

        A lon/lat map keeps its plane, where starting over may choose another: compare their `centers`.
        """
        pieces: list[Any] = list(later) if isinstance(later, list | tuple) else [later]
        before = self._state
        histories = joined(before.histories, pieces)
        group = [history.track() for history in histories]
        whole: list[Track] | None = group
        if before.settled is None:
            after = _from_scratch(before.question, histories, group)
        else:
            if outages_moved(before.histories, histories, before.question.rule):
                before = MapState(before.question, before.plane, ())
                histories = tuple(history.recalled() for history in histories)
                whole = group = [history.track() for history in histories]
            else:
                whole = None
            after = step(
                before._replace(histories=histories), on_plane(group, before.question.rule, before.plane)
            )
        warn_if_far(outline(after), after.plane)
        return StayMap(after, whole)

    def explain(self) -> str:
        """Say in words what the map is. If it is empty, search for the smallest gap that would work."""
        question = self._state.question
        if self.is_everywhere or not self.is_empty:
            return what_passes(question, self.dimensions, is_everywhere=self.is_everywhere)
        return why_empty(question, self.dimensions, self._group)

    def _holds(self, corners: Floats) -> Flags:
        hair = SLIVER / 10 * self.side
        if self.dimensions == 1:
            begun = np.searchsorted(self._region[:, 0], corners[:, 0] + hair, side="right")
            return begun > np.searchsorted(self._region[:, 1], corners[:, 0] - hair)
        if self.dimensions > 2:
            return self._region.contains(corners)
        if self.is_empty:
            return np.zeros(len(corners), bool)
        return point_location.holds(self._slabs, corners, hair)

    @cached_property
    def _slabs(self) -> point_location.Slabs:
        return point_location.prepare(self._region)

    def _require(self, condition: bool) -> None:
        if not condition:
            instead = {1: "interval", 2: "corners or centers"}.get(self.dimensions, "boxes()")
            raise StaymapError(f"This map has {self.dimensions} dimension(s). Use {instead}.")


def _from_scratch(question: Question, histories: tuple[History, ...], group: Sequence[Track]) -> MapState:
    """Map a group on its own plane, and once more on a nearer one if the map lies too far out in that."""
    start = MapState(question, None, histories)
    state = step(start, on_plane(group, question.rule))
    nearer = plane_near(outline(state), state.plane)
    return step(start, on_plane(group, question.rule, nearer)) if nearer else state
