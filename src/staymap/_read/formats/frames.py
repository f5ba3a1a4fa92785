"""Tables in memory. None of their libraries is imported: whoever holds such an object already has."""

import json
import sys
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from staymap._foundations.arrays import Indices
from staymap._foundations.errors import StaymapError
from staymap._read.tables.options import Options
from staymap._read.tables.table import PREVIEW_ROWS, SHORT_ROWS, WGS84, Column, Table, damage_to, text_column
from staymap._read.tables.values import cells_at, numbers, placed, points_of


def read_frame(source: Any, options: Options) -> list[Table]:
    """Return the tables of a data frame, an Arrow table, a dict of columns or a peer's trajectories."""
    if _is(source, "movingpandas", "TrajectoryCollection"):
        return [_trajectory(trajectory, options) for trajectory in source.trajectories]
    if _is(source, "movingpandas", "Trajectory"):
        return [_trajectory(source, options)]
    if _is(source, "pandas", "DataFrame"):
        return [_pandas(source)]
    if _is(source, "polars", "LazyFrame"):
        source = source.collect()
    if _is(source, "polars", "DataFrame"):
        return [Table(source.columns, lambda index: unwrapped(source.to_series(index).to_arrow()))]
    if isinstance(source, Mapping):
        import pandas as pd

        try:
            return [_pandas(pd.DataFrame(dict(source)))]
        except (TypeError, ValueError) as error:
            raise StaymapError(f"it is not a table ({error}). Give columns of equal length.") from None
    if hasattr(source, "__arrow_c_stream__") or isinstance(source, pa.RecordBatch):
        with damage_to("Arrow table"):
            data = pa.table(source)
            return [arrow_table(data, options)]
    raise StaymapError(
        "staymap cannot read this kind of object. Give a path, a folder, an open file, a data frame, "
        "an Arrow table, a Track, or a list of these."
    )


def arrow_table(data: pa.Table, options: Options) -> Table:
    """Wrap an Arrow table."""
    table = Table(arrow_names(data.schema), lambda index: unwrapped(data.column(index)))
    name, _ = geometry_column(data.schema)
    return table if name is None else with_geometry(table, data[name], data.schema, options)


def arrow_names(schema: pa.Schema) -> list[str]:
    """Return the names of the columns. An index of times that pandas left unnamed is ``t``."""
    return [
        "t" if field.name == "__index_level_0__" and pa.types.is_timestamp(field.type) else field.name
        for field in schema
    ]


def with_geometry(table: Table, column: Column, schema: pa.Schema, options: Options) -> Table:
    """Give a table the geometry of a GeoArrow or GeoParquet column."""
    shapes, table.crs = unwrapped(column), geometry_column(schema)[1]
    if pa.types.is_struct(shapes.type):
        table.points = numbers(pc.struct_field(shapes, "x")), numbers(pc.struct_field(shapes, "y"))
    elif pa.types.is_fixed_size_list(shapes.type):
        table.points = numbers(pc.list_element(shapes, 0)), numbers(pc.list_element(shapes, 1))
    else:
        import shapely

        geometries = shapely.from_wkb(shapes.to_numpy(zero_copy_only=False), on_invalid="ignore")
        placed(table, geometries, table.crs, options)
    return table


def geometry_column(schema: pa.Schema) -> tuple[str | None, Any]:
    """Return the name and coordinate system of the column that GeoParquet or GeoArrow marks as geometry."""
    if b"geo" in (schema.metadata or {}):
        geo = json.loads(schema.metadata[b"geo"])
        return geo["primary_column"], geo["columns"][geo["primary_column"]].get("crs", WGS84)
    for field in schema:
        facts = field.metadata or {}
        if facts.get(b"ARROW:extension:name", b"").startswith(b"geoarrow."):
            return field.name, json.loads(facts.get(b"ARROW:extension:metadata") or "{}").get("crs")
    return None, None


def plain_column(values: Any) -> Column:
    """Return a pandas or NumPy column as Arrow, without a copy where the types allow."""
    import pandas as pd

    if values.dtype != object or pd.api.types.infer_dtype(values) == "string":
        try:
            return _if_whole(values) or unwrapped(pa.array(values, from_pandas=True))
        except (pa.ArrowException, TypeError, ValueError):
            pass
    return text_column(values)


def _if_whole(values: Any) -> Column | None:
    """Wrap numbers or times of which none is missing. Arrow takes ten times as long as NumPy to see that."""
    if values.dtype == float:
        return None if np.isnan(floats := np.asarray(values)).any() else pa.array(floats)
    if values.dtype.kind != "M" or not hasattr(times := getattr(values, "array", values), "asi8"):
        return None
    is_whole = times.asi8.min(initial=0) > np.iinfo(np.int64).min  # Which stands for NaT.
    return pa.array(times.asi8).view(pa.array(times[:0]).type) if is_whole else None


def _is(source: Any, library: str, kind: str) -> bool:
    return isinstance(source, getattr(sys.modules.get(library), kind, ()))


def unwrapped(column: Column) -> Column:
    """Return a column in the plain type that its extension type is stored as, or that its views show."""
    if pa.types.is_string_view(column.type):  # Few of Arrow's functions take these; before 18, not even cast.
        with suppress(pa.ArrowNotImplementedError):
            return column.cast(pa.large_string())
        return pa.array(column.to_pylist(), pa.large_string())
    return column.cast(column.type.storage_type) if isinstance(column.type, pa.BaseExtensionType) else column


def _pandas(frame: Any) -> Table:
    names, width = [str(name) for name in frame.columns], frame.shape[1]
    for level, name in enumerate(frame.index.names):
        timed = name is None and frame.index.get_level_values(level).dtype.kind == "M"
        names.append("t" if timed else "" if name is None else str(name))

    @cache
    def column(index: int) -> Any:
        return frame.iloc[:, index] if index < width else frame.index.get_level_values(index - width)

    if not names[-1]:
        names.pop()
    table = Table(names, lambda index: plain_column(column(index)))
    if len(frame) > SHORT_ROWS:
        rows = np.linspace(0, len(frame) - 1, PREVIEW_ROWS, dtype=int)
        table.glimpse = cache(lambda index: _sampled(column(index), rows))
    if _is(frame, "geopandas", "GeoDataFrame") and frame.active_geometry_name in frame:
        table.points, table.crs = points_of(frame.geometry.to_numpy()), frame.crs
    return table


def _sampled(values: Any, rows: Indices) -> Column:
    is_arrow = _is(values.array, "pandas.arrays", "ArrowExtensionArray")
    return cells_at(plain_column(values), rows) if is_arrow else plain_column(values.take(rows))


def _trajectory(trajectory: Any, options: Options) -> Table:
    frame = trajectory.df
    times = frame.index
    # MovingPandas keeps the clock's reading, and the zone apart from it.
    if times.tz is None and (zone := getattr(trajectory, "df_orig_tz", None)) is not None:
        times = times.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    table = _pandas(frame.reset_index(drop=True))
    # It makes points of the columns that it was given only when it needs them.
    axes = [getattr(trajectory, axis, None) for axis in "xy"]
    if all(name in frame for name in axes) and frame.geometry.isna().all():
        table.points = numbers(plain_column(frame[axes[0]])), numbers(plain_column(frame[axes[1]]))
    own = [text_column([trajectory.id]).take(pa.repeat(0, len(frame))), plain_column(times)]
    whole = Table(
        ["individual-local-identifier", "timestamp", *table.names],
        lambda index: own[index] if index < 2 else table.fetch(index - 2),
        table.points,
        crs=table.crs,
    )
    if times.tz is None and options.timezone is None:
        whole.cautions.append(
            "its times have no zone, and were taken as UTC. MovingPandas forgets the zone when it copies or "
            "splits a trajectory; pass timezone= with the zone that it had."
        )
    return whole
