"""The outcomes of all individuals as one table."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from staymap._foundations.arrays import Floats, Indices
from staymap._foundations.units import datetimes
from staymap._parallel.job import Outcome, Row
from staymap._tracks.options import Settings
from staymap._tracks.projection import in_space
from staymap._tracks.selection import listed

_COLUMNS = {
    "id": object,
    "rank": np.int64,
    "center": float,
    "start": float,
    "end": float,
    "days": float,
    "dwell_h": float,
    "visits": np.int64,
    "longest_absence_h": float,
    "site": np.int64,
    "runner_up": bool,
    "score": float,
    "share_inside": float,
    "share_observed": float,
    "fixes_inside": np.int64,
    "typical_absence_h": float,
    "furthest_trip_m": float,
    "night_share": float,
    "map_area_m2": float,
    "ongoing": bool,
    "tag_stopped": bool,
}


def stays_table(outcomes: Sequence[Outcome], settings: Settings) -> gpd.GeoDataFrame:
    """Return one row a stay, in the order of the outcomes."""
    words = ["cycle"] * (settings.cycle is not None) + ["members"] * settings.together
    kinds = _COLUMNS | dict.fromkeys(words, object)
    table = table_of([row for each in outcomes for row in each.rows], kinds, "dwell_h", settings)
    if without := [each.name for each in outcomes if not (each.rows or each.problem)]:
        table.attrs["notes"] = [f"No stay for {listed(without)}."]
    return table


def table_of(
    rows: Sequence[Row], kinds: Mapping[str, Any], weight: str, settings: Settings
) -> gpd.GeoDataFrame:
    """Return rows as typed columns, and their shapes. Those with most ``weight`` found the sites."""
    centers = np.array([row["center"] for row in rows], dtype=float).reshape(-1, 2)
    placed = np.isfinite(centers).all(axis=1)
    crs = "EPSG:4326" if settings.is_lonlat else None

    def column(name: str, kind: Any) -> np.ndarray:
        return np.array([row[name] for row in rows], dtype=kind)

    columns: dict[str, Any] = {}
    for name, kind in kinds.items():
        if name == "center":
            columns |= dict(zip(("lon", "lat") if settings.is_lonlat else ("x", "y"), centers.T, strict=True))
        elif name == "site":
            space = in_space(centers[placed], settings.is_lonlat)
            sites = pd.Series(
                _sites(space, column(weight, float)[placed], settings.side), np.flatnonzero(placed), kind
            )
            columns[name] = sites.reindex(range(len(rows))).array
        else:
            is_date = name in ("start", "end") and settings.is_dated
            columns[name] = datetimes(column(name, kind)) if is_date else column(name, kind)
    columns["geometry"] = gpd.array.from_shapely(
        np.where(placed, shapely.points(centers), np.array(None)), crs
    )
    columns |= {name: gpd.array.from_shapely(column(name, object), crs) for name in ("square", "stay_map")}
    return gpd.GeoDataFrame(columns, geometry="geometry", copy=False)


def _sites(space: Floats, weight: Floats, side: float) -> Indices:
    """Number the places. In order of weight, a row joins the nearest site within a side, or founds one.

    Measuring from the founder keeps the nests of a colony from chaining into a single site.
    """
    places, founder = space.tolist(), list(range(len(space)))
    founders_in = defaultdict[tuple[float, ...], list[int]](list)
    for i in np.argsort(-weight, kind="stable").tolist():
        reach = [{(value - side) // (2 * side), (value + side) // (2 * side)} for value in places[i]]
        near = [j for cube in product(*reach) for j in founders_in.get(cube, ())]
        apart = [math.dist(places[j], places[i]) for j in near]
        if near and min(apart) <= side:
            founder[i] = near[apart.index(min(apart))]
        else:
            founders_in[tuple(value // (2 * side) for value in places[i])].append(i)
    numbers: dict[int, int] = {}
    return np.array([numbers.setdefault(i, len(numbers) + 1) for i in founder], dtype=np.int64)
