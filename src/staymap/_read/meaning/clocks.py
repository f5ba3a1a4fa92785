"""From the reading of a clock to UTC: the zone of times that state none, and summer time."""

import re
from collections.abc import Iterable
from datetime import UTC, tzinfo

import numpy as np

from staymap._foundations.arrays import Floats, Indices
from staymap._foundations.zones import ZONE_HOURS, utc_offset, zone_named
from staymap._read.tables import values, vendors
from staymap._read.tables.dates import Stamps
from staymap._read.tables.days import DAY, SECOND
from staymap._read.tables.headings import Header, key, words
from staymap._read.tables.options import Options
from staymap._read.tables.table import Table, listing

_ZONE_IN_NAME = re.compile(
    rf"(?i:(?:utc|gmt)(?: ?[+-]\d[\d:]*)?|(?<![a-z])(?:{'|'.join(ZONE_HOURS)})(?![a-z]))"
    r"|[A-Z][a-z]+(?:/[A-Z][\w-]+)+|(?<=[(\[])[+-]\d\d:?\d\d(?=[)\]])"
)
_SOME_ZONE_IN_NAME = re.compile(r"[(\[][A-Z]{1,3}[SD]T[)\]]")


def lead_on_utc(
    table: Table, header: Header, options: Options, stamps: Stamps, columns: list[int], owners: Indices
) -> Floats | float:
    """Return how many microseconds the wall clock is ahead. ``owners`` numbers the rows' individuals."""
    wall, offset = stamps.wall, stamps.offset
    if _is_local(table, columns):
        for index in header.offsets()[:1]:
            offset = np.where(np.isnan(offset), _offsets_in(table, index), offset)
    if np.isnan(offset).any() and np.isfinite(wall[np.isnan(offset)] if np.ndim(offset) else wall).any():
        zone = stamps.zone or _assumed_zone(table, header, columns, options)
        fixed = zone.utcoffset(None)
        assumed = _zone_offset(table, wall, owners, zone) if fixed is None else fixed.total_seconds() * SECOND
        offset = np.where(np.isnan(offset), assumed, offset)
    return offset


def zone_in_name(names: Iterable[str]) -> tzinfo | None:
    """Return the zone that one of these headings gives."""
    found = (zone for name in names for zone in _ZONE_IN_NAME.findall(name[:100]))
    return next(filter(None, map(zone_named, found)), None)  # "Date/Time" only looks like a zone.


def _is_local(table: Table, columns: list[int]) -> bool:
    return any(vendors.LOCAL.intersection(words(table.names[index])) for index in columns)


def _offsets_in(table: Table, index: int) -> Floats:
    """Read leads such as ``-05:00``. A bare number could be in any unit, and of either sign."""
    texts, codes = values.labels(table.fetch(index))
    leads = np.array([utc_offset(text) if ":" in text else None for text in texts], float) * SECOND
    if np.isfinite(leads).any():
        table.notes.append(f"Local times were brought to UTC with {table.names[index]!r}.")
    return leads[codes]


def _assumed_zone(table: Table, header: Header, columns: list[int], options: Options) -> tzinfo:
    """Return the zone of times that state none."""
    names, maker = [table.names[index] for index in columns], header.maker()
    if stated := zone_in_name(names):
        table.notes.append(f"Times are in {stated}, as their column's name says.")
        if options.timezone is not None:
            table.cautions.append("its time column's name gives the zone, so --timezone was not applied.")
        return stated
    if maker and key(names[0]) == maker.utc_column and options.time_column is None:
        table.notes.append(f"Times are in UTC, as {maker.name} writes them.")
        if options.timezone is not None:
            table.cautions.append(
                f"{maker.name}'s times are in UTC, so --timezone was not applied. If they were changed to "
                f"local time, also pass --time-column {names[0]!r}."
            )
        return UTC
    if zone := options.zone():
        table.notes.append(f"Times with no zone were taken as {zone}.")
        return zone
    table.notes.append("Times with no zone were taken as UTC (see --timezone).")
    hints = [i for i in columns if _SOME_ZONE_IN_NAME.search(table.names[i]) or _is_local(table, [i])]
    if hints := hints + header.find(vendors.ZONE) + header.offsets():
        table.cautions.append(
            f"its times were taken as UTC, though it has a column {listing([table.names[hints[0]]])}. "
            "If they are local, pass --timezone."
        )
    return UTC


def _zone_offset(table: Table, wall: Floats, owners: Indices, zone: tzinfo) -> Floats:
    """Return a zone's lead on UTC; NaN in the hour that its clocks skip."""
    import pandas as pd

    local = pd.DatetimeIndex(np.where(np.abs(wall) < 9e15, wall, 0).astype(np.int64).astype("datetime64[us]"))
    leads = []
    for summer in (True, False):
        utc = local.tz_localize(zone, ambiguous=np.full(len(wall), summer), nonexistent="NaT")
        leads.append(np.where(utc.isna(), np.nan, wall - utc.as_unit("us").asi8))
    first, second = np.maximum(*leads), np.minimum(*leads)
    if skipped := np.count_nonzero(np.isnan(first) & np.isfinite(wall)):
        table.cautions.append(f"{skipped:,} of its times never occurred in {zone}; is that the right zone?")
    # When clocks go back an hour comes twice. Only the order of an individual's rows tells which is meant.
    twice = np.flatnonzero(first > second)
    nights = pd.Series(twice).groupby([owners[twice], np.round(wall[twice] / DAY / 30)])
    newest_first = np.count_nonzero(np.diff(wall) < 0) > np.count_nonzero(np.diff(wall) > 0)
    unsettled = 0
    for _, night in nights:
        rows = night.to_numpy()[:: -1 if newest_first else 1]
        steps = np.diff(wall[rows])
        back = np.flatnonzero(steps < 0 if (steps < 0).any() else steps == 0)
        if len(back) == 1:
            first[rows[back[0] + 1 :]] = second[rows[back[0] + 1 :]]
        else:
            unsettled += len(rows)
    if unsettled:
        table.cautions.append(
            f"{unsettled:,} of its times fall in the hour that {zone} repeats, and were taken as the earlier."
        )
    return first
