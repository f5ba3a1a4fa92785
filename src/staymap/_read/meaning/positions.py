"""The position of each row: which columns hold it, in which coordinate system, and whether the fix failed."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from staymap._foundations.arrays import Flags, Floats
from staymap._foundations.errors import StaymapError
from staymap._read.meaning.degrees import degree_columns, read_degrees
from staymap._read.tables import values, vendors
from staymap._read.tables.headings import Header
from staymap._read.tables.options import Options
from staymap._read.tables.table import WGS84, NoTrackError, Table, listing
from staymap._read.tables.values import points_of

_GLOBE = (180, 90)
_PLACEHOLDERS = (91, 181, 200)
_R_POINT = r"^(?:c\(([^,]+), *([^,]+)\)|([^|]+)\|([^|]+))$"  # as R's writers of CSV spell a geometry
_GROUPED = {",": r"\d,\d{3}[,.]\d", ".": r"\d\.\d{3}[,.]\d"}


class Positions(NamedTuple):
    """One array an axis. A row has no position if it is ``missing``, and a useless one if it ``failed``."""

    axes: list[Floats]
    missing: Flags
    failed: Flags
    lonlat: bool
    origin: str
    """Where the positions were found, in words."""
    columns: list[int]
    bare: bool = False
    """Whether they are planar only because nothing says otherwise."""


def read_positions(table: Table, header: Header, options: Options) -> Positions:
    """Return the rows' positions: WGS 84 degrees, unless the coordinate system is unknown."""
    axes, columns, named_degrees = _coordinates(table, header, options)
    crs = options.crs if options.crs is not None else WGS84 if named_degrees else table.crs
    zones = _filled(table, header.utm_zone(columns[0])) if crs is None and len(columns) == 2 else []
    planar = options.is_planar or (crs is None and not zones)
    if planar and len(columns) == 2 and not named_degrees:
        further = _filled(table, header.further_axes())
        axes, columns = axes + [values.numbers(table.fetch(index)) for index in further], columns + further
        if further:
            table.notes.append("z was read as a coordinate; --x-column with --y-column leaves it out.")
    names = [table.names[index] for index in columns]
    origin = listing(names) or "the geometry"
    missing = _outside(axes, [np.nextafter(1e100, 0)] * len(axes))
    if missing.all() and (cells := [text for i in columns for text in values.examples(table.fetch(i), 1)]):
        table.cautions.append(f"its coordinates, such as {listing(cells)}, do not make a pair of numbers.")
    if planar:
        table.notes.append("The coordinates are planar, with no coordinate system (see --crs).")
        return Positions(
            axes, missing, np.zeros_like(missing), False, origin, columns, bare=not options.is_planar
        )
    if len(axes) != 2:
        raise StaymapError(f"{origin} is the only coordinate. Name the other with --y-column.")
    x, y = axes
    failed = (x == 0) & (y == 0)
    if zones:
        x, y = from_utm(x, y, values.labels(table.fetch(zones[0])), ~missing & ~failed)
        table.notes.append(f"Positions were converted from the UTM zones in {table.names[zones[0]]!r}.")
    elif crs is not WGS84:
        x, y = _from_crs(x, y, crs, table, suspect=options.crs is not None, named_degrees=named_degrees)
    if (_outside([x, y], _GLOBE) & ~missing).any():
        _check_range(x, y, ~missing & ~failed, names, origin)
        x = _wrapped(x, y)
        failed |= _outside([x, y], _GLOBE)
    return Positions([x, y], missing, failed, True, origin, columns)


def look_like_degrees(x: Floats, y: Floats, *, dated: bool) -> bool:
    """Say whether coordinates lie in the range of degrees and would hardly move if they were metres."""
    real = np.isfinite(x + y) & ~np.isin(y, _PLACEHOLDERS) & ((x != 0) | (y != 0))
    x, y = x[real], y[real]
    inside = (np.maximum(np.abs(x), np.abs(y)) <= 360) & (np.minimum(np.abs(x), np.abs(y)) <= 90)
    if not inside.any() or len(np.unique(x[~inside])) > min(5, len(x) / 20) or not (x % 1 + y % 1).any():
        return False
    spread = np.hypot(*(np.subtract(*np.percentile(axis, [75, 25])) for axis in (x, y)))
    distance = np.hypot(np.median(x), np.median(y))
    if not dated:  # More likely a drawing than a recording.
        return bool(spread < 0.01 * distance)
    return bool(spread < max(1, 0.25 * distance) or np.median(np.hypot(np.diff(x), np.diff(y))) < 1)


def _coordinates(table: Table, header: Header, options: Options) -> tuple[list[Floats], list[int], bool]:
    """Return the coordinates as written, their columns, and whether those are named as degrees."""
    if table.points is not None and not (options.names_lonlat or options.names_xy):
        return list(table.points), [], False
    xy = header.xy()
    lonlat = degree_columns(table, header, is_needed=not xy, is_named=options.names_lonlat)
    candidates = lonlat + xy if options.crs is None or _is_geographic(options) else xy + lonlat
    filled = (pair for pair in candidates if len(_filled(table, pair)) == len(pair))
    if pair := next(filled, candidates[0] if candidates else ()):
        if pair in lonlat:
            return read_degrees(table, header, pair), list(pair), True
        return read_lengths(table, pair), list(pair), False
    for index in header.find(vendors.WKT):
        import shapely

        column = table.fetch(index)
        if column.type in (pa.binary(), pa.large_binary()):
            shapes = shapely.from_wkb(column.to_numpy(zero_copy_only=False), on_invalid="ignore")
        else:
            text = values.as_text(column)
            if list(table.names[index + 1 : index + 2]) == [""]:  # the rest of c(x, y)
                rest, comma = values.as_text(table.fetch(index + 1)), pa.scalar(",", text.type)
                text = pc.coalesce(pc.binary_join_element_wise(text, rest, comma), text)
            text = pc.replace_substring_regex(text, _R_POINT, r"POINT (\1\3 \2\4)")
            points = pc.if_else(pc.match_substring_regex(text, r"(?i)^point[^()]*\([^()]*\)$"), text, None)
            shapes = shapely.from_wkt(points.to_numpy(zero_copy_only=False), on_invalid="ignore")
        return list(points_of(shapes)), [], False
    raise NoTrackError(
        f"found no pair of position columns among {listing(table.names, 30) or 'none'}. "
        "Name them with --lon-column and --lat-column, or --x-column and --y-column."
    )


def _filled(table: Table, columns: Iterable[int]) -> list[int]:
    return [index for index in columns if values.is_filled(table.fetch(index))]


def _outside(axes: Sequence[Floats], limits: Sequence[float]) -> Flags:
    """Return the rows in which some coordinate is NaN, or further from 0 than its limit."""
    rows = np.zeros(len(axes[0]), bool)
    for axis, limit in zip(axes, limits, strict=True):
        if not -limit <= axis.min(initial=0) <= axis.max(initial=0) <= limit:
            rows |= ~(np.abs(axis) <= limit)
    return rows


def read_lengths(table: Table, axes: Iterable[int]) -> list[Floats]:
    """Read coordinates that may be large enough to have their thousands grouped."""
    columns = [table.fetch(index) for index in axes]
    sample = [text for column in columns if values.is_text(column) for text in values.examples(column)]
    marks = [mark for mark, pattern in _GROUPED.items() if any(re.search(pattern, text) for text in sample)]
    if marks or any(re.search(r"\d[\s']\d{3}", text) for text in sample):
        pattern = f"[ '\xa0\u202f{''.join(marks[:1])}]"
        columns = [pc.replace_substring_regex(values.as_text(column), pattern, "") for column in columns]
    elif sample and not table.decimal_comma and all(re.fullmatch(r"-?\d{1,3},\d{3}", s) for s in sample):
        raise StaymapError(
            f"cannot tell whether the comma in {sample[0]!r} marks thousands or decimals. "
            "Save the coordinates with a decimal point and no thousands separator."
        )
    return [values.numbers(column) for column in columns]


def _is_geographic(options: Options) -> bool:
    return not options.is_planar and bool(_parsed(options.crs).is_geographic)


def _parsed(crs: Any) -> Any:
    import pyproj

    try:
        parsed = pyproj.CRS.from_user_input(crs)
    except (pyproj.exceptions.CRSError, TypeError, ValueError):
        raise StaymapError(
            f"the coordinate system {listing([crs])} is not known. Pass a --crs such as EPSG:32631."
        ) from None
    if not (parsed.is_geographic or parsed.is_projected):
        raise StaymapError(
            f"the coordinate system {listing([parsed.name])} is not a map of the Earth. "
            "Pass a --crs such as EPSG:32631, or --crs planar."
        )
    return parsed


def _from_crs(
    x: Floats, y: Floats, crs: Any, table: Table, *, suspect: bool, named_degrees: bool
) -> tuple[Floats, Floats]:
    system = _parsed(crs)
    if system.equals(WGS84, ignore_axis_order=True):
        return x, y
    if suspect and system.is_projected and look_like_degrees(x, y, dated=named_degrees):
        raise StaymapError(
            f"the coordinates look like degrees, but --crs is {system.name}. "
            "Leave it out, or pass --crs EPSG:4326."
        )
    table.notes.append(f"Positions were converted from {listing([system.name])} to longitude and latitude.")
    return _transformed(x, y, system)


def _transformed(x: Floats, y: Floats, system: Any) -> tuple[Floats, Floats]:
    import pyproj

    try:
        transformer = pyproj.Transformer.from_crs(system, WGS84, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise StaymapError(
            "its coordinate system cannot be converted to WGS 84. Pass another --crs."
        ) from None
    lon, lat = transformer.transform(x.tolist() if len(x) == 1 else x, y.tolist() if len(y) == 1 else y)
    return np.asarray(lon), np.asarray(lat)


def from_utm(x: Floats, y: Floats, zones: values.Labels, usable: Flags) -> tuple[Floats, Floats]:
    """Return the degrees of eastings and northings, each in the zone of its row."""
    lon, lat = np.full((2, len(x)), np.nan)
    for code in np.unique(zones.codes[usable]):
        if not (zone := zones.texts[code].upper()):
            continue
        rows = usable & (zones.codes == code)
        match = re.fullmatch(r"0?([1-9]|[1-5]\d|60) ?([C-X])", zone)
        # S is the southern hemisphere to some, and to others the band from 32° to 40° north.
        if not match or (match[2] == "S" and 3.5e6 < y[rows].min() <= y[rows].max() < 4.5e6):
            raise StaymapError(
                f"the UTM zone {listing([zone])} does not tell the hemisphere. "
                "Pass --crs: EPSG:32631 for zone 31 north, EPSG:32731 for zone 31 south, and so on."
            )
        south = match[2] < "N" or match[2] == "S"
        lon[rows], lat[rows] = _transformed(x[rows], y[rows], (32700 if south else 32600) + int(match[1]))
    return lon, lat


def _check_range(lon: Floats, lat: Floats, usable: Flags, names: list[str], origin: str) -> None:
    """Refuse coordinates that are out of range by design, not because some fixes failed."""
    usable = usable & ~np.isin(lat, _PLACEHOLDERS)
    lon, lat = lon[usable], lat[usable]

    def common(rows: Flags) -> bool:
        return bool(rows.all() or (rows.mean() > 0.02 and len(np.unique(lat[rows])) >= 5))

    if not len(lon):
        return
    if common(swapped := (np.abs(lat) > 90) & (np.abs(lat) <= 180) & (np.abs(lon) <= 90)):
        mend = "Export it with longitude first."
        if names:
            mend = f"Pass --lon-column {names[1]!r} --lat-column {names[0]!r}."
        raise StaymapError(f"latitude and longitude look swapped: a latitude is {lat[swapped][0]:g}. {mend}")
    if (far := (np.abs(lat) > 90) | (np.abs(lon) > 360)).mean() > 0.5 and common(far):
        raise StaymapError(
            f"the positions in {origin} are not on the globe: one comes to {lon[far][0]:.10g}, "
            f"{lat[far][0]:.10g} degrees. If they are projected, pass the right --crs, such as EPSG:32631."
        )


def _wrapped(lon: Floats, lat: Floats) -> Floats:
    """Bring longitudes that run on past ±180° into range, unless they are a lone placeholder."""
    valid = (np.abs(lat) <= 90) & (np.abs(lon) <= 360)
    beyond = valid & (np.abs(lon) > 180) & (lon != 181)  # "not available" in AIS
    distinct = np.setdiff1d(lon[beyond], _PLACEHOLDERS)
    within = np.abs(lon[~_outside([lon, lat], _GLOBE)])
    near = not len(within) or within.max() > 170
    return np.where(beyond, lon - np.copysign(360, lon), lon) if len(distinct) >= (1 if near else 2) else lon
