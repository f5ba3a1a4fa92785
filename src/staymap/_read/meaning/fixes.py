"""The first stage: from one table to its usable fixes, with every other row counted."""

from collections import Counter
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import PurePath

import numpy as np

from staymap._foundations.arrays import Floats, Indices
from staymap._foundations.errors import StaymapError
from staymap._read.meaning import movebank
from staymap._read.meaning.individuals import Grounds, Individuals
from staymap._read.meaning.paths import Rows
from staymap._read.meaning.positions import look_like_degrees, read_positions
from staymap._read.meaning.sifting import Sieve
from staymap._read.meaning.times import Times, read_times
from staymap._read.tables import values
from staymap._read.tables.headings import Header
from staymap._read.tables.options import Options
from staymap._read.tables.table import Column, Preview, ResultError, Source, Table, UnsettledError, listing
from staymap._read.tables.values import Labels


@dataclass(frozen=True)
class Fixes:
    """The usable fixes of one table, in its own order. Row ``i`` belongs to ``ids[codes[i]]``."""

    source: str
    ids: list[str] = field(default_factory=list)
    codes: Indices = field(default_factory=lambda: np.empty(0, np.int32))
    seconds: Floats = field(default_factory=lambda: np.empty(0))
    points: Floats = field(default_factory=lambda: np.empty((0, 2)))
    dated: bool = True
    lonlat: bool = True
    rows: int = 0
    dropped: Counter[str] = field(default_factory=Counter)
    lost: tuple[str, ...] = ()
    """Individuals whose rows were all dropped."""
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    """Notes that deserve a warning."""
    file_period: tuple[float, float] | None = None
    """Its first and last time, if only the file's name gave it an id."""
    studies: tuple[str, ...] = ()
    """The study of each id, where ids are unique only within one."""
    grounds: Grounds = ()

    def with_studies(self) -> list[tuple[str, str]]:
        """Return each id with its study."""
        return list(zip(self.ids, self.studies or [""] * len(self.ids), strict=True))


def usable_fixes(table: Table, source: Source, options: Options) -> Fixes:
    """Give a table's columns their meaning, and drop the rows that are not fixes."""
    with ThreadPoolExecutor(1) as aside:
        if table.preview:
            _rehearse(table.preview, source, options, aside)
        return _fixes(table, source, options, aside)


def _rehearse(preview: Preview, source: Source, options: Options, aside: Executor) -> None:
    """Read some rows of a long table first: to fail early, and to learn which columns to read whole."""
    used = set()

    def fetch(index: int) -> Column:
        used.add(index)
        return preview.table.fetch(index)

    try:
        _fixes(replace(preview.table, fetch=fetch, glimpse=preview.table.fetch), source, options, aside)
    except StaymapError as error:
        if preview.is_fair and not isinstance(error, UnsettledError):
            raise
    preview.load(used)


def _fixes(table: Table, source: Source, options: Options, aside: Executor) -> Fixes:
    """Two long passes that decide nothing run ``aside``: over the likeliest ids, and over the points."""
    options = _with_declared(table, options)
    header = Header(table.names, options)
    if source.found and header.is_result():
        raise ResultError
    positions = read_positions(table, header, options)
    count = len(positions.missing)
    rows = count - table.made_rows + table.dropped.total()
    if not count:
        return Fixes(source.name, rows=rows, dropped=table.dropped)
    begun = {index: aside.submit(values.labels, table.fetch(index)) for index in header.ids()[:1]}

    def labels(index: int) -> Labels:
        return begun[index].result() if index in begun else values.labels(table.fetch(index))

    times = read_times(table, header, options, planar=not positions.lonlat)
    sieve = Sieve(table, header, count)
    sieve.by_flags()
    positions = sieve.by_positions(positions, options)
    stacked = aside.submit(np.column_stack, positions.axes)

    usable = sieve.keep & np.isfinite(times.seconds)
    known = Rows(times.seconds, positions.axes, positions.lonlat)
    known = known if usable.all() else known.take(np.flatnonzero(usable))
    spent = {*sieve.spent, *times.columns, *positions.columns}
    sole = "track" if options.one_individual else table.id or source.id
    found, grounds = Individuals(table, header, known, usable, spent, labels).ids(options, sole)
    ids, studies = found.labels, tuple[str, ...]()
    if found.columns and options.id_column is None:
        ids, studies = movebank.with_studies(table, header, ids)
    times = times.settled(table, header, options, ids.codes)
    sieve.by_times(times)
    sieve.by_ids(ids)

    kept = slice(None) if sieve.keep.all() else sieve.keep
    codes, seconds = ids.codes[kept], times.seconds[kept]
    points = stacked.result() if isinstance(kept, slice) else stacked.result().compress(kept, axis=0)
    _check_resolution(table, times, codes, seconds, points)
    if positions.bare and points.shape[1] > 1:
        _check_lengths(points, positions.origin, dated=times.dated)
    if found.columns and table.guessed_encoding and not all(map(str.isascii, ids.texts)):
        table.cautions.append(f"it is not UTF-8; ids were read as {table.guessed_encoding} (see --encoding).")
    whose = "all of one individual" if options.one_individual else "id from the source's name or title"
    whose = f"id from {listing(table.names[index] for index in found.columns)}" if found.columns else whose
    is_file = not (found.columns or table.id or options.one_individual)
    is_file = is_file and f"{source.id}." in PurePath(source.name).name and len(seconds) > 0
    when = listing(table.names[index] for index in times.columns)
    names = list(map(values.without_apostrophe, ids.texts))
    return Fixes(
        source.name,
        names,
        codes,
        seconds,
        points,
        times.dated,
        positions.lonlat,
        rows,
        +table.dropped,
        tuple(names[code] for code in _lost(ids.codes, codes, times, sieve) if names[code]),
        (f"Time from {when}, position from {positions.origin}, {whose}.", *table.notes),
        tuple(f"{source.name}: {caution}" for caution in table.cautions),
        (float(seconds.min()), float(seconds.max())) if is_file else None,
        studies,
        grounds,
    )


def _lost(codes: Indices, kept: Indices, times: Times, sieve: Sieve) -> Indices:
    """Return the individuals that have rows with a time, all of which were dropped."""
    dropped = np.flatnonzero(~sieve.keep)
    if not len(own := codes[dropped[np.isfinite(times.seconds[dropped]) & ~sieve.of_nobody[dropped]]]):
        return own
    return np.setdiff1d(own, np.r_[kept[:1], kept[1:][kept[1:] != kept[:-1]]])


def _with_declared(table: Table, options: Options) -> Options:
    """Take the columns that the format declares as if the user had named them."""
    if table.id_column and options.id_column is None and not options.one_individual:
        options = replace(options, id_column=table.id_column)
    if table.time_column and options.time_column is None:
        options = replace(options, time_column=table.time_column)
    return options


def _check_lengths(points: Floats, origin: str, *, dated: bool) -> None:
    sample = points[:: len(points) // 20_000 + 1]
    if look_like_degrees(sample[:, 0], sample[:, 1], dated=dated):
        raise StaymapError(
            f"the coordinates in {origin} look like degrees, but nothing says so. "
            "Pass --crs EPSG:4326 if they are longitude and latitude, or --crs planar if they are lengths."
        )


def _check_resolution(table: Table, times: Times, codes: Indices, seconds: Floats, points: Floats) -> None:
    """Refuse times so coarse that most fixes share theirs with another position. The first rows tell."""
    rows = np.column_stack([codes[:2000], seconds[:2000], points[:2000]])
    if (np.diff(rows[:, 1]) > 0).all():
        return
    rows = np.unique(rows, axis=0)
    shared = len(rows) - len(np.unique(rows[:, :2], axis=0))
    steps = np.diff(np.unique(rows[:, 1]))
    whole_days = not (rows[:, 1] % 86400).any() and times.dated
    coarse = whole_days or (shared >= 10 and steps.min(initial=np.inf) >= 600)
    if coarse and shared > len(rows) / 2:
        cause = (
            "The time of day is missing: a Shapefile or a spreadsheet may have cut it off"
            if whole_days
            else "A spreadsheet may have rounded the times"
        )
        raise StaymapError(
            f"most fixes share their time in {listing(table.names[i] for i in times.columns)} with other "
            f"positions. {cause}. Use the original file, name a better --time-column, or, if the rows are "
            "of several individuals, pass --id-column."
        )
