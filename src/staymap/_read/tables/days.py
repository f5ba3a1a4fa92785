"""Which of a date's three numbers is the day, which the month and which the year."""

import re
from typing import NamedTuple

import numpy as np

from staymap._foundations.arrays import Flags, Floats, Indices
from staymap._foundations.errors import StaymapError
from staymap._read.tables.table import UnsettledError, listing

SECOND, HOUR, DAY = 1e6, 3600e6, 86400e6
"""In microseconds, in which times are read."""
_FIRST = {"dmy": "day", "mdy": "month", "ymd": "year"}
_PATTERN = re.compile(r"(?<![a-z])(?:date)?(d|m|y)\1*[\W_]?(d|m|y)\2*[\W_]?(d|m|y)\3*(?![a-gi-z])")
_FOREIGN_PATTERN = re.compile(r"(dd|tt|jj|gg)[\W_]?mm[\W_]?(aa|jj)+")


class Order(NamedTuple):
    """What is known of a column of dates before it is read. An order is ``dmy``, ``mdy`` or ``ymd``."""

    day_first: bool | None = None
    """The user's word."""
    stated: str | None = None
    """By the heading."""
    usual: str | None = None
    """For the file's maker."""
    is_track: bool = False
    """Whether rows mostly follow one another in time."""
    is_date: bool = False
    """Whether the heading promises dates, so that six digits are not a time of day."""
    from_1904: bool = False
    """Whether day numbers count from then."""
    has_clock_beside: bool = False
    """Whether another column gives the time of day."""


class Dates(NamedTuple):
    """The distinct dates of a column."""

    fields: Floats
    """Three numbers each: year, month and day, or, where ``unordered``, as they stand."""
    unordered: Flags
    texts: list[str]
    rows: Indices
    """The date of each row."""
    times: int
    """How many distinct times the column holds."""


def stated_order(heading: str) -> str | None:
    """Return the order that a heading spells out.

    >>> stated_order("date_dd_mm_yyyy"), stated_order("Date (YYMMDD)"), stated_order("dummy")
    ('dmy', 'ymd', None)
    """
    spelled = _FOREIGN_PATTERN.sub("dd/mm/yy", heading[:100].lower())
    orders = ("".join(letters) for letters in _PATTERN.findall(spelled))
    return next((order for order in orders if order in _FIRST), None)


def calendar_day(year: Floats, month: Floats, day: Floats) -> Floats:
    """Return midnight of each date, NaN where there is no such date."""
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    valid = (year >= 1700) & (year < 2250) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(int).astype("datetime64[M]")
    first, following = (start.astype("datetime64[D]").astype(float) for start in (months, months + 1))
    return np.where(valid & (first + day <= following), first + day - 1, np.nan) * DAY


def midnights(dates: Dates, order: Order) -> tuple[Floats, tuple[str, ...]]:
    """Return midnight of each date, and a note. The order is decided once for the whole column."""
    a, b, c = dates.fields.T
    ymd = calendar_day(a, b, c)
    readings = {
        "dmy": np.where(dates.unordered, calendar_day(c, b, a), ymd),
        "mdy": np.where(dates.unordered, calendar_day(c, a, b), ymd),
        "ymd": ymd,
    }
    known = dates.unordered & np.isfinite(list(readings.values())).any(axis=0)
    if not known.any():
        return readings["dmy"], ()
    fitting = {name: days for name, days in readings.items() if np.isfinite(days[known]).all()}
    told = order.stated if order.stated in fitting else None
    by_rows = _by_rows(dates, fitting) if order.is_track and not told else None
    if order.day_first is None and "ymd" in fitting and (told or by_rows or order.usual) == "ymd":
        return ymd, ("Dates have the year first.",)
    name = _day_or_month(dates, readings, order, told or by_rows)
    days = readings[name]
    if order.day_first is None and "ymd" in fitting and not (told or by_rows):
        is_compact = order.is_date and order.usual is None and "_" in dates.texts[known.argmax()]
        if is_compact or np.ptp(ymd[known]) < np.ptp(days[known]):
            raise UnsettledError(
                f"cannot tell the year from the day in dates such as {_example(dates, known)}. "
                "Pass --day-first, --month-first, or a --time-format such as '%y/%m/%d %H:%M:%S'."
            )
    if order.is_track:
        _check_not_swapped(dates, days, readings["mdy" if name == "dmy" else "dmy"])
    why = ", as the order of rows shows" if order.day_first is None and by_rows == name else ""
    return days, (f"Dates have the {_FIRST[name]} first{why}.",)


def swapped_day(wall: Floats) -> str | None:
    """Return a date, if the rows would follow one another far better with its like read the other way."""
    days = np.floor(wall[:: len(wall) // 50_000 + 1] / DAY)
    days = days[np.isfinite(days)]
    rows, days = len(days), days[np.diff(days, prepend=np.nan) != 0]
    dates = days.astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    year, month = np.divmod(months.astype(int), 12)
    other = calendar_day(year + 1970, (dates - months).astype(int) + 1, month + 1) / DAY
    differs = np.isfinite(other) & (other != days)
    # One fix on the first of each month is no sign.
    if len(np.unique(days[differs])) < 2 or (np.isfinite(other).all() and rows < 2 * len(days)):
        return None
    plain, mended = np.diff(days), np.diff(np.where(differs, other, days))
    turns = [min((steps < 0).sum(), (steps > 0).sum()) for steps in (plain, mended)]
    is_smoother = turns[1] < turns[0] or (np.abs(mended) == 1).sum() > 1 + (np.abs(plain) == 1).sum()
    return str(dates[differs][0]) if is_smoother and np.abs(mended).sum() < np.abs(plain).sum() / 2 else None


def _day_or_month(dates: Dates, readings: dict[str, Floats], order: Order, shown: str | None) -> str:
    dmy, mdy = readings["dmy"], readings["mdy"]
    fits = dates.unordered & (np.isfinite(dmy) | np.isfinite(mdy))
    only_dmy, only_mdy = fits & np.isnan(mdy), fits & np.isnan(dmy)
    if only_dmy.any() and only_mdy.any():
        raise StaymapError(_two_orders(dates, only_dmy, only_mdy))
    # A spreadsheet converts the dates that it can read its own way, and leaves the others as text.
    converted = ~dates.unordered & np.isfinite(dmy)
    _, months, days = dates.fields[converted].T
    if fits.any() and (only_dmy | only_mdy)[fits].all() and (days <= 12).all() and len(set(months)) > 1:
        raise StaymapError(_two_orders(dates, converted, fits))
    if (only_dmy | only_mdy).any():
        name = "dmy" if only_dmy.any() else "mdy"
        if order.day_first not in (None, name == "dmy"):
            raise StaymapError(
                f"the date {_example(dates, only_dmy | only_mdy)} has the {_FIRST[name]} first. "
                f"Leave out {'--day-first' if order.day_first else '--month-first'}."
            )
        return name
    if order.day_first is not None:
        return "dmy" if order.day_first else "mdy"
    # No country writes the month first with dots.
    dotted = all(re.search(r"\d\. ?\d\d?\. ?\d", dates.texts[i]) for i in np.flatnonzero(fits))
    for each in (shown, "dmy" if dotted or (dmy == mdy)[fits].all() else None, order.usual):
        if each in ("dmy", "mdy"):
            return each
    raise UnsettledError(
        "cannot tell day from month (every date fits both orders, such as "
        f"{_example(dates, fits & (dmy != mdy))}). Pass --day-first or --month-first."
    )


def _by_rows(dates: Dates, fitting: dict[str, Floats]) -> str | None:
    """Return the order in which one day follows another, if the others make the track leap instead."""
    if len(fitting) < 2:
        return None
    leaps = {name: _leaps(dates, days) for name, days in fitting.items()}
    runs = {name: int((steps == 1).sum()) for name, steps in leaps.items()}
    best, second = sorted(runs, key=runs.__getitem__, reverse=True)[:2]
    # One fix a day could also be one a month, though hardly one a year.
    is_dense = dates.times >= 2 * len(np.unique(fitting[best])) or (best == "ymd" and runs[best] > 1)
    return best if is_dense and runs[best] > max(2 * runs[second], len(leaps[best]) / 3) else None


def _check_not_swapped(dates: Dates, days: Floats, other: Floats) -> None:
    """Refuse dates that run on from day to day only if those that fit both orders are read the other way."""
    either = np.isfinite(days + other)
    if either[np.isfinite(days) & dates.unordered].all():
        return
    plain, mended = _leaps(dates, days), _leaps(dates, np.where(either, other, days))
    if np.count_nonzero(mended == 1) > np.count_nonzero(plain == 1) and mended.sum() < plain.sum():
        raise UnsettledError(_two_orders(dates, either & (days != other), np.isfinite(days) & ~either))


def _leaps(dates: Dates, days: Floats) -> Floats:
    """Return by how many days the date changes, wherever it does from one row to the next."""
    in_turn = days[dates.rows[np.diff(dates.rows, prepend=-1) != 0]]
    steps = np.abs(np.diff(in_turn[np.isfinite(in_turn)])) / DAY
    return steps[steps > 0]


def _two_orders(dates: Dates, one: Flags, other: Flags) -> str:
    return (
        f"the dates are written in two orders, as in {_example(dates, one)} and {_example(dates, other)}; a "
        "spreadsheet may have swapped day and month in some. Use the original file, or mend the dates."
    )


def _example(dates: Dates, where: Flags) -> str:
    return listing([dates.texts[where.argmax()].replace("|", " ").replace("_", "").strip(" T,")])
