"""Whose fix each row is. Headings make a first choice, and the fixes then confirm or overturn it."""

from collections.abc import Callable

import numpy as np

from staymap._foundations.arrays import Flags, Floats
from staymap._read.meaning import movebank, paths
from staymap._read.meaning.paths import Rows, Split
from staymap._read.meaning.rivals import Ids, Trial
from staymap._read.tables import values, vendors
from staymap._read.tables.headings import Header, key
from staymap._read.tables.marks import Mark, are_readings, mark_of, names_rows, promises_ids
from staymap._read.tables.options import Options
from staymap._read.tables.table import Table, listing, text_column
from staymap._read.tables.values import Labels

Grounds = tuple[tuple[str, str], ...] | None
"""Parts of one table whose grounds are equal, and not None, get the ids that the whole would."""

_FIRST_ROWS = 50_000


class Individuals:
    """Finds the ids of a table. ``rows`` are its ``usable`` rows, and the ``spent`` columns gave them."""

    def __init__(
        self,
        table: Table,
        header: Header,
        rows: Rows,
        usable: Flags,
        spent: set[int],
        labels: Callable[[int], Labels],
    ) -> None:
        self._labels = labels
        self._table, self._header, self._rows, self._spent = table, header, rows, spent
        self._usable = slice(None) if usable.all() else usable
        self._count = len(usable)

    def ids(self, options: Options, sole: str) -> tuple[Ids, Grounds]:
        """Return the ids; ``sole`` for all rows if no column names individuals."""
        table, nobody = self._table, Ids(Labels([sole], np.zeros(self._count, np.int32)))
        if options.one_individual:
            return nobody, ()
        if options.id_column is not None:
            return Ids(self._labels(index := self._header.ids()[0]), (index,)), ()
        if named := movebank.animals(table, self._header, self._labels):
            return named, ()
        if (maker := self._header.maker()) and maker.no_id:
            self._spent.update(self._header.keys[maker.no_id])
        said = len(table.cautions)
        ids = first = self._by_heading() or self._by_parts() or nobody
        if len(self._rows.seconds) < 2:
            return ids, None
        for _ in range(3):  # A later round finds, say, the numbers that two colonies both use.
            trial = Trial(table, self._rows, self._usable, ids, self._spent)
            if (better := trial.better_ids()) is None:
                trial.voice_doubts()
                break
            self._spent.update(ids.columns)
            ids = better
        return ids, trial.constants() if ids is first and len(table.cautions) == said else None

    def _by_heading(self) -> Ids | None:
        """Return the first usual heading that names individuals: not each fix, nor points along one path."""
        table, ruined = self._table, None
        for index in self._header.ids():
            name = table.names[index]
            if name == table.label or index in self._spent or not values.is_filled(table.fetch(index)):
                continue
            labels = self._labels(index)
            if any(map(vendors.ROUNDED_ID.fullmatch, labels.texts)):
                ruined = ruined or Ids(labels, (index,))
            elif not names_rows(name, labels) and self._holds_up(name, labels):
                return Ids(labels, (index,))
            self._spent.add(index)
        if ruined:
            example = listing(filter(vendors.ROUNDED_ID.fullmatch, ruined.labels.texts), 1)
            table.cautions.append(f"a spreadsheet has rounded ids ({example}), so individuals may share one.")
        return ruined

    def _holds_up(self, name: str, labels: Labels) -> bool:
        """Say whether a column can name individuals, and warn if it seems to cut up one path."""
        if mark_of(name) is Mark.ANIMAL and promises_ids(name):
            return True
        codes = labels.codes[self._usable][:_FIRST_ROWS]
        if self._counts_fixes(name, labels):
            self._table.cautions.append(
                f"{name!r} seems to count fixes, so it was not taken for individuals. "
                f"If it names them, pass --id-column {name!r}."
            )
            return False
        found = paths.judge(self._rows.take(slice(_FIRST_ROWS)), np.zeros_like(codes), codes, is_likely=True)
        if found.split is Split.ONE_PATH and not promises_ids(name):
            self._table.cautions.append(
                f"the values of {name!r} alternate along one path, so they were not taken for individuals. "
                f"If they are, pass --id-column {name!r}."
            )
            return False
        if found.is_onward or (found.split is Split.PARTS and max(found.fixes, len(labels.texts) - 1) >= 10):
            self._table.cautions.append(
                f"the individuals in {name!r} carry on one another's paths. If they are one, pass "
                "--one-individual, or name another column with --id-column."
            )
        elif found.split is Split.NOTHING and not promises_ids(name):
            self._table.cautions.append(
                f"the values of {name!r} were taken for individuals, though they show no paths of their own. "
                "If they are one, pass --one-individual."
            )
        return True

    def _counts_fixes(self, name: str, labels: Labels) -> bool:
        codes = labels.codes[self._usable]
        if key(name) not in vendors.MAY_NUMBER_ROWS or len(labels.texts) ** 2 <= len(codes):
            return False
        numbers = values.numbers(text_column(labels.texts))[codes]
        return bool(np.isfinite(numbers).all()) and paths.counts_fixes(self._rows, numbers)

    def _by_parts(self) -> Ids | None:
        """Return the named tracks or folders of a file, if they cannot be one track."""
        table, rows = self._table, self._rows
        is_mixed = bool(table.groups) and paths.is_mixed(rows, np.zeros(len(rows.seconds), np.int32))
        for name in filter(None, [table.label, *table.groups * is_mixed]):
            labels = self._labels(index := table.names.index(name))
            own = labels._replace(codes=labels.codes[self._usable])
            if _are_simultaneous(own, rows.seconds) and not are_readings(labels.texts):
                return Ids(labels, (index,))
        return None


def _are_simultaneous(labels: Labels, seconds: Floats) -> bool:
    """Return whether all parts have names, and two of them run side by side."""
    start, end = np.full(len(labels.texts), np.inf), np.full(len(labels.texts), -np.inf)
    np.fmin.at(start, labels.codes, seconds)
    np.fmax.at(end, labels.codes, seconds)
    timed = np.flatnonzero(start < end)
    start, end = start[order := timed[np.argsort(start[timed])]], end[order]
    overlaps = np.maximum.accumulate(end)[:-1] > (start[1:] + end[1:]) / 2
    return bool(overlaps.any()) and all(labels.texts[code] for code in timed)
