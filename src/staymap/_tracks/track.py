"""The track: fixes in order of time, checked once."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from staymap._foundations import units
from staymap._foundations.arrays import Flags, Floats, median, read_only
from staymap._foundations.errors import StaymapError
from staymap._foundations.pickles import Stored
from staymap._foundations.svg import MOST_POINTS, line_sketch
from staymap._foundations.units import LARGEST, Moment

if TYPE_CHECKING:
    import pandas as pd


class Uncut(NamedTuple):
    """The real fixes behind a part of a track, whose first and last may lie outside the part."""

    seconds: Floats
    points: Floats


class Track(Stored):
    """Something that moves straight and at constant speed from fix to fix.

    Parameters
    ----------
    t
        Strictly increasing times: seconds, or datetimes (UTC unless they carry a zone).
    x, y, z, *more
        Planar coordinates, one array for each dimension. For degrees use `Track.from_lonlat`.

    Attributes
    ----------
    seconds
        The times, read-only; since 1970 if the track `is_dated`.
    points
        The positions, read-only, one row a fix; longitude and latitude if the track `is_lonlat`.

    Examples
    --------
    >>> track = Track([0, 60, 120], [0, 30, 0], [0, 40, 0])
    >>> track.between(30, 120).points.tolist()
    [[15.0, 20.0], [30.0, 40.0], [0.0, 0.0]]
    """

    def __init__(
        self,
        t: ArrayLike,
        x: ArrayLike,
        y: ArrayLike | None = None,
        z: ArrayLike | None = None,
        *more: ArrayLike,
    ) -> None:
        if x is None or (y is None and z is not None) or (z is None and more):
            raise StaymapError("A coordinate is missing. Give them in order: x, then y, then z.")
        given = [values for values in (x, y, z, *more) if values is not None]
        self._adopt(*_checked(t, dict(zip(axis_names(len(given)), given, strict=True))), lonlat=False)

    @classmethod
    def from_lonlat(cls, t: ArrayLike, lon: ArrayLike, lat: ArrayLike) -> "Track":
        """Make a track from WGS 84 degrees. Lengths are then metres on the ground, and squares face north."""
        seconds, points, dated = _checked(t, {"lon": lon, "lat": lat})
        for name, values, limit in (("lat", points[:, 1], 90), ("lon", points[:, 0], 360)):
            if (beyond := np.abs(values) > limit).any():
                raise StaymapError(
                    f"{name} is {values[beyond][0]:g} at index {beyond.argmax()}, beyond ±{limit}°. "
                    "Give longitude first and latitude second, or use Track(t, x, y) for metres."
                )
        if (wraps := np.abs(points[:, 0]) > 180).any():
            points[wraps, 0] -= np.copysign(360, points[wraps, 0])
        return trusted_track(seconds, points, dated=dated, lonlat=True)

    def _adopt(self, seconds: Floats, points: Floats, dated: bool, lonlat: bool) -> None:
        self.seconds = read_only(seconds)
        self.points = read_only(points)
        self.is_dated = dated
        self.is_lonlat = lonlat
        self._uncut = Uncut(self.seconds, self.points)

    def __len__(self) -> int:
        return len(self.seconds)

    def __repr__(self) -> str:
        start, end = (units.spell_moment(t, dated=self.is_dated) for t in self.seconds[[0, -1]])
        fixes = units.spell_count(len(self), "fix")
        return f"<Track: {fixes} in {', '.join(column_names(self))}, {start} to {end}>"

    def _repr_html_(self) -> str:
        step = len(self) // MOST_POINTS + 1
        points, remark = self.points[::step, :2], f"One fix in {step:,} is drawn." * (step > 1)
        if self.is_lonlat:
            from staymap._tracks.projection import plane_of

            points = plane_of([self]).to_metres(points)
        if points.shape[1] == 2:
            return line_sketch(f"{self!r} {remark}", points, to_scale=True)
        axes = f"Time runs to the right, and x upwards from {points.min():.6g} to {points.max():.6g}."
        line = np.column_stack([self.seconds[::step], points])
        return line_sketch(f"{self!r} {axes} {remark}", line, to_scale=False)

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "_uncut": tuple(self._uncut)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        seconds, points = self._uncut
        is_whole = seconds is self.seconds
        self._adopt(self.seconds, self.points, self.is_dated, self.is_lonlat)
        if not is_whole:
            self._uncut = Uncut(read_only(seconds), read_only(points))

    @cached_property
    def fix_interval(self) -> float:
        """The median step between fixes in seconds; 0 for a single fix. A part keeps that of the whole."""
        return median(np.diff(self.seconds)) if len(self) > 1 else 0.0

    @cached_property
    def _widest_step(self) -> float:
        """No step between two real fixes is longer."""
        return float(np.diff(self._uncut.seconds).max(initial=0.0))

    def between(self, start: Moment | None = None, end: Moment | None = None) -> "Track":
        """Return the part from ``start`` to ``end``, the paper's T(a, b).

        An end that falls between two fixes is interpolated. A piece of an outage is still an outage.
        """
        low = -np.inf if start is None else units.moment(start, "start", dated=self.is_dated)
        high = np.inf if end is None else units.moment(end, "end", dated=self.is_dated)
        return part(self, low, high)

    def to_frame(self) -> "pd.DataFrame":
        """Return the fixes as columns ``time``, then ``lon, lat`` or ``x, y, z``."""
        import pandas as pd

        columns = dict(zip(column_names(self), self.points.T, strict=True))
        return pd.DataFrame({"time": times(self, self.seconds), **columns})


def trusted_track(seconds: Floats, points: Floats, *, dated: bool, lonlat: bool) -> Track:
    """Wrap arrays that are known to be finite, sorted and in range, without checking or copying them."""
    track = Track.__new__(Track)
    track._adopt(seconds, points, dated, lonlat)
    return track


def select(track: Track, keep: Flags | slice) -> Track:
    """Return the track of some of the fixes, at least one."""
    return trusted_track(
        track.seconds[keep], track.points[keep], dated=track.is_dated, lonlat=track.is_lonlat
    )


def part(track: Track, start: float, end: float) -> Track:
    """`Track.between` for times in seconds on the track's clock."""
    first, last = track.seconds.item(0), track.seconds.item(-1)
    if start > end:
        raise StaymapError("The period ends before it starts. Swap its two ends.")
    if start > last or end < first:
        raise StaymapError(f"No part of the track lies in that period. Choose one within {track!r}.")
    start, end = max(start, first), min(end, last)
    whole = track._uncut
    span = slice(whole.seconds.searchsorted(start, side="right") - 1, whole.seconds.searchsorted(end) + 1)
    uncut = Uncut(whole.seconds[span], whole.points[span])
    seconds, points = uncut.seconds.copy(), uncut.points.copy()
    for index, step, time in ((0, slice(None, 2), start), (-1, slice(-2, None), end)):
        if seconds[index] != time:
            points[index] = _on_step(uncut.seconds[step], uncut.points[step], time, track.is_lonlat)
            seconds[index] = time
    if start == end:
        seconds, points = seconds[:1], points[:1]
    piece = trusted_track(seconds, points, dated=track.is_dated, lonlat=track.is_lonlat)
    piece.__dict__.update(fix_interval=track.fix_interval, _widest_step=track._widest_step)
    if len(uncut.seconds) > 1:  # Even an instant keeps the step that it lies on, which may be an outage.
        piece._uncut = uncut
    return piece


def as_group(tracks: Track | Sequence[Track]) -> list[Track]:
    """Return a track or several as a list whose members share their dimensions, coordinates and clock."""
    group: list[Any] = list(tracks) if isinstance(tracks, list | tuple) else [tracks]
    if not group:
        raise StaymapError("The group is empty. Give a Track, or a list of one or more.")
    for member in group:
        if not isinstance(member, Track):
            raise StaymapError(
                f"Expected a Track or a list of tracks, not {type(member).__name__}. "
                "From a file or table, take one with staymap.read(source)[id]."
            )
    for kinds in (
        {", ".join(column_names(member)) for member in group},
        {"dates" if member.is_dated else "plain seconds" for member in group},
    ):
        if len(kinds) > 1:
            raise StaymapError(
                f"These tracks mix ({') and ('.join(sorted(kinds))}). "
                "Give them all the same dimensions, coordinate system and kind of time."
            )
    return group


def seconds_for(group: Sequence[Track], value: units.Duration, name: str) -> float:
    """Read a duration that is meant for these tracks; on dated ones it needs a unit."""
    dated = [track.fix_interval for track in group if track.is_dated]
    return units.duration(value, name, fix_interval=min(dated, default=None))


def times(track: Track, seconds: Any) -> Any:
    """Return times on the track's clock as users see them: datetimes if it is dated, else seconds."""
    return units.datetimes(seconds) if track.is_dated else np.asarray(seconds, dtype=float)


def column_names(track: Track) -> list[str]:
    """Return the names of the track's coordinates."""
    return ["lon", "lat"] if track.is_lonlat else axis_names(track.points.shape[1])


def axis_names(dimensions: int) -> list[str]:
    """Return ``x, y, z, x4, x5, ...``, as many as there are dimensions."""
    return ["xyz"[axis] if axis < 3 else f"x{axis + 1}" for axis in range(dimensions)]


def _on_step(seconds: Floats, points: Floats, time: float, lonlat: bool) -> Floats:
    share = (time - seconds[0]) / (seconds[1] - seconds[0])
    if not lonlat:
        return points[0] + share * (points[1] - points[0])
    from staymap._tracks.projection import along_geodesic

    return along_geodesic(points[0], points[1], share)


def _checked(t: ArrayLike, coordinates: dict[str, ArrayLike]) -> tuple[Floats, Floats, bool]:
    seconds, dated = _as_seconds(t)
    if not len(seconds):
        raise StaymapError("A track needs at least one fix, and t is empty.")
    points = np.empty((len(seconds), len(coordinates)))
    for axis, (name, given) in enumerate(coordinates.items()):
        values = _as_numbers(given, name)
        if len(values) != len(seconds):
            raise StaymapError(
                f"t has {len(seconds)} values but {name} has {len(values)}. Give arrays of equal length."
            )
        points[:, axis] = values
    if (late := seconds[1:] <= seconds[:-1]).any():
        raise StaymapError(
            f"Times must increase, but the one at index {late.argmax() + 1} does not. "
            "Sort the fixes and drop repeated times, or let staymap.read do it."
        )
    return seconds, points, dated


def _as_numbers(given: Any, name: str) -> Floats:
    if _kind(given) in "cmM":  # NumPy would cast these, to something else than was meant.
        raise StaymapError(f"{name} holds times or complex numbers. Give the times first, then real numbers.")
    try:
        values = np.ma.filled(given.astype(float), np.nan) if np.ma.isMaskedArray(given) else given
        values = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise StaymapError(f"{name} holds values that are not numbers. Give an array of numbers.") from None
    if values.ndim != 1:
        raise StaymapError(f"{name} has shape {values.shape}. Give a flat array, one value a fix.")
    if len(values) and not -LARGEST < values.min() <= values.max() < LARGEST:
        index = np.argmin(np.abs(values) < LARGEST)
        raise StaymapError(
            f"{name} is {values[index]} at index {index}. Values must be finite (no NaN or infinity) and "
            f"below {LARGEST:g}: drop such fixes, or let staymap.read do it."
        )
    return values


def _kind(values: Any) -> str:
    """Return NumPy's letter for the kind of values."""
    try:
        return getattr(getattr(values, "dtype", None), "kind", None) or np.asarray(values).dtype.kind
    except ValueError:  # Ragged.
        return "O"


def _as_seconds(t: Any) -> tuple[Floats, bool]:
    if _kind(t) in "iuf":
        return _as_numbers(t, "t").copy(), False
    import pandas as pd

    try:
        index = pd.Index(t).infer_objects()
        if index.dtype.kind in "iuf":
            return _as_numbers(index, "t").copy(), False
        if index.dtype.kind == "m":
            return _as_numbers(index / pd.Timedelta(seconds=1), "t"), False
        if len(index) and isinstance(index[0], str) and len(index[0].strip()) < len("20180520"):
            raise ValueError("Seconds as text, such as '1000', would pass for a year.")
        stamps = pd.to_datetime(index, utc=True, format="ISO8601").as_unit("us")
    except StaymapError:
        raise
    except (TypeError, ValueError):
        raise StaymapError(
            "t holds values that are neither seconds nor datetimes nor ISO 8601 text. "
            "Convert them, or let staymap.read find their spelling."
        ) from None
    return _as_numbers(np.where(stamps.isna(), np.nan, stamps.asi8 / 1e6), "t"), True
