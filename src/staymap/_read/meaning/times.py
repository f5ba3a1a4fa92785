"""The time of each row, as its clock showed it."""

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from staymap._foundations.arrays import Floats, Indices
from staymap._foundations.errors import StaymapError
from staymap._read.meaning.clocks import lead_on_utc
from staymap._read.meaning.time_columns import Reading, TimeColumns
from staymap._read.tables import values, vendors
from staymap._read.tables.dates import SPREADSHEET_1970, SPREADSHEET_2100, Stamps, read_stamps
from staymap._read.tables.days import DAY, HOUR, SECOND, Order, swapped_day
from staymap._read.tables.headings import Header, key
from staymap._read.tables.options import Options
from staymap._read.tables.table import Table, listing

_EPOCH_UNITS = {"epoch": SECOND, "epoch-ms": SECOND / 1000}
_YEAR_2250 = 102268 * DAY


class Times(NamedTuple):
    """Seconds, NaN where a row has no usable time, and the columns that they came from."""

    seconds: Floats
    """On the wall, until `settled` has applied the zone."""
    columns: list[int]
    stamps: Stamps | None = None
    """None for plain seconds with no date."""

    @property
    def dated(self) -> bool:
        return self.stamps is not None

    def settled(self, table: Table, header: Header, options: Options, owners: Indices) -> "Times":
        """Bring the times to UTC. ``owners`` numbers the individual of each row."""
        if self.stamps is None:
            return self
        lead = lead_on_utc(table, header, options, self.stamps, self.columns, owners)
        if np.all(lead == np.nan_to_num(self.stamps.offset)):
            return self
        return self._replace(seconds=(self.stamps.wall - lead) / SECOND)


def read_times(table: Table, header: Header, options: Options, *, planar: bool) -> Times:
    """Return the rows' times."""
    first = next((index for index in header.dates() if values.is_filled(table.fetch(index))), None)
    is_plain = options.time_format == "seconds"
    if first is not None and (is_plain or (planar and _counts_seconds(table, first, options))):
        column = table.fetch(first)
        if pa.types.is_duration(column.type):
            seconds = column.to_numpy(zero_copy_only=False) / np.timedelta64(1, "s")
        else:
            seconds = values.numbers(column)
        table.notes.append("Times are plain seconds, with no date.")
        return Times(np.where(np.abs(seconds) < 1e100, seconds, np.nan), [first], None)
    finder = TimeColumns(table, header, options)
    if options.time_format is not None and not is_plain and first is None:
        timed = [index for index, name in enumerate(table.names) if vendors.TIME_WORD.search(key(name))]
        first = next(iter(finder.kinds() or timed), None)
    if options.time_format is not None and first is not None:
        stamps, columns = _formatted(table, header, header.named_times() or [first], options.time_format)
    else:
        stamps, columns = finder.best()
    table.notes += stamps.notes
    wall = _with_half_day(table, header, stamps.wall)
    if not -_YEAR_2250 < np.fmin.reduce(wall) <= np.fmax.reduce(wall) < _YEAR_2250:
        wall = np.where(np.abs(wall) < _YEAR_2250, wall, np.nan)
    if day := swapped_day(wall):
        table.cautions.append(
            f"its dates leap by months, and would not if day and month were swapped in those like {day}. "
            "A spreadsheet may have done that; check them against the original file."
        )
    lead = np.nan_to_num(stamps.offset)
    return Times((wall - lead if np.any(lead) else wall) / SECOND, columns, stamps._replace(wall=wall))


def read_moments(table: Table, options: Options) -> Floats:
    """Return a table's one column as seconds since 1970. Its rows are no track, and in no order."""
    header, stamps = Header(table.names, options), None
    if options.time_format not in (None, "seconds", *_EPOCH_UNITS):  # It may be meant for the tracks only.
        with suppress(StaymapError):
            stamps = _formatted(table, header, [0], str(options.time_format)).stamps
    if stamps is None or np.isnan(stamps.wall).sum() > values.as_text(table.fetch(0)).null_count:
        usual = {True: "dmy", False: "mdy", None: None}[options.day_first]
        order = Order(None, table.date_order, usual, from_1904=table.counts_from_1904)
        stamps = read_stamps(table.fetch(0), order, zone_given=options.timezone is not None)
    wall = stamps.wall if stamps.has_date else np.full(len(stamps.wall), np.nan)
    lead = lead_on_utc(table, header, options, stamps._replace(wall=wall), [0], np.arange(len(wall)))
    return (wall - lead) / SECOND


def _counts_seconds(table: Table, index: int, options: Options) -> bool:
    """Say whether a column holds small numbers that are not dates."""
    column = table.fetch(index)
    if pa.types.is_duration(column.type):
        return True
    sample = values.numbers(pa.array(values.examples(column)))
    sample, name = sample[np.isfinite(sample)], key(table.names[index])
    if options.time_format or not len(sample) or np.abs(sample).max() >= 1e8 or re.search("dat|day", name):
        return False
    like_day_numbers = (
        SPREADSHEET_1970 < sample.min() <= sample.max() < SPREADSHEET_2100
        and np.ptp(sample) < len(sample) / 2
    )
    return name == "t" or not like_day_numbers


def _with_half_day(table: Table, header: Header, wall: Floats) -> Floats:
    """Apply a column of AM and PM to the times that can be on a twelve-hour clock."""
    for index in header.find(vendors.HALF_DAY)[:1]:
        halves, hour = values.labels(table.fetch(index)), wall % DAY // HOUR
        later = halves.matching(r"p\.? ?m") & (hour < 12)
        earlier = halves.matching(r"a\.? ?m") & (hour == 12)
        wall = wall + 12 * HOUR * later - 12 * HOUR * earlier
    return wall


def _formatted(table: Table, header: Header, columns: list[int], pattern: str) -> Reading:
    if pattern in _EPOCH_UNITS:
        with np.errstate(over="ignore"):
            wall = np.round(values.numbers(table.fetch(columns[0])) * _EPOCH_UNITS[pattern])
        return Reading(Stamps(wall, 0.0), columns[:1])
    import pandas as pd

    zoned = "%z" in pattern.lower()
    clocks = [index for index in header.clocks(columns[0]) if index not in columns][:1]
    for used in (columns, columns + clocks):
        first, *others = (values.as_text(table.fetch(index)).to_pandas() for index in used)
        text = first.str.cat(others, sep=" ") if others else first
        try:
            parsed = pd.to_datetime(text, format=pattern, errors="coerce", utc=True)
            # Seconds may have a fraction.
            if "%S" in pattern and "%f" not in pattern and parsed.isna().any():
                finer = pd.to_datetime(text, format=pattern.replace("%S", "%S.%f"), errors="coerce", utc=True)
                parsed = finer.dt.as_unit("us").fillna(parsed)
            times = pd.DatetimeIndex(parsed)
        except (ValueError, re.error) as error:
            raise StaymapError(f"--time-format {pattern!r} is not a pattern ({error}). Mend it.") from None
        if times.notna().any():
            wall = np.where(times.isna(), np.nan, times.as_unit("us").asi8)
            return Reading(Stamps(wall, 0.0 if zoned else np.nan), used)
    raise StaymapError(
        f"--time-format {pattern!r} fits no time, such as {listing(text.dropna()[:1])}. Mend the pattern."
    )
