"""Cells as numbers and as labels, however they are spelled."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from staymap._foundations.arrays import Flags, Floats, Indices
from staymap._read.tables.options import Options
from staymap._read.tables.table import Column, NoTrackError, Table

MISSING = ("", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NaT", "NULL", "null", "\\N")

_BLANKS = " \t\r\n\0\xa0\u200b\u3000\ufeff"
_NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
_GUARDED = re.compile(r"'(\s*[-=+@]|[\t\r])")
_PART = r"(\d+(?:\.\d+)?)"
_ANGLE = re.compile(
    rf"([-+NSEW]?) ?{_PART}(?:[°oD: ] ?(?:{_PART}(?:['\u2032\u2019M: ] ?(?:{_PART}[\"'\u2032\u201d]*)?)?)?)?"
    r" ?([NSEW]?)",
    re.IGNORECASE,
)


class Labels(NamedTuple):
    """A column as its distinct texts, and for each row the number of its text. Missing is ``""``."""

    texts: list[str]
    codes: Indices

    def matching(self, pattern: str) -> Flags:
        matches = re.compile(pattern, re.IGNORECASE).fullmatch
        words = (unicodedata.normalize("NFKC", text).removesuffix(".0").rstrip(".") for text in self.texts)
        hits = np.array([bool(matches(word)) for word in words], bool)
        if np.count_nonzero(hits) == 1:
            return self.codes == int(hits.argmax())
        return hits[self.codes] if hits.any() else np.zeros(len(self.codes), bool)


def is_text(column: Column) -> bool:
    return column.type in (pa.string(), pa.large_string())


def is_number(column: Column) -> bool:
    kind = column.type
    return pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)


def as_text(column: Column, trimmed: str = _BLANKS + '"') -> Column:
    """Return a column as trimmed text, null where a value is missing."""
    try:
        text = column.cast(pa.large_string())
        text.validate(full=True)
    except pa.ArrowException:
        return pa.nulls(len(column), pa.large_string())
    text = pc.utf8_trim(text, trimmed)
    return pc.if_else(pc.is_in(text, pa.array(MISSING, text.type)), pa.scalar(None, text.type), text)


def is_filled(column: Column) -> bool:
    """Say whether a column holds any value."""
    if pa.types.is_temporal(column.type):  # Slow to spell, and never spelled like a missing value.
        return bool(column.null_count < len(column))
    if is_number(column) and not np.isnan(_floats(column[:1])).all():
        return True
    return any(as_text(part).null_count < len(part) for part in _start_then_all(column))


def examples(column: Column, most: int = 50) -> list[str]:
    """Return the first values that are not missing."""
    for part in _start_then_all(column):
        if found := as_text(part).drop_null()[:most].to_pylist():
            return found
    return []


def cells_at(column: Column, rows: Indices) -> Column:
    """Return some rows, which rise. Arrow's own ``take`` would first copy all chunks of a text into one."""
    if not (isinstance(column, pa.ChunkedArray) and is_text(column)):
        return column.take(rows)
    wanted = np.zeros(len(column), bool)
    wanted[rows] = True
    bits = pa.py_buffer(np.packbits(wanted, bitorder="little"))
    return column.filter(pa.Array.from_buffers(pa.bool_(), len(column), [None, bits])).combine_chunks()


def encoded(column: Column) -> tuple[pa.Array, Indices]:
    """Return a column's distinct values, null last, and for each row the number of its value."""
    if (starts := _starts_of_runs(column)) is not None:
        found, codes = encoded(cells_at(column, starts))
        return found, codes.repeat(np.diff(starts, append=len(column)))
    array = column.dictionary_encode()
    if isinstance(array, pa.ChunkedArray):
        array = array.combine_chunks()
    found = pa.concat_arrays([array.dictionary, pa.nulls(1, array.dictionary.type)])
    codes = array.indices.cast(pa.int32())
    return found, (codes.fill_null(len(found) - 1) if codes.null_count else codes).to_numpy()


def _starts_of_runs(column: Column) -> Indices | None:
    """Return where the value changes, in long text that begins with a run. Comparing beats hashing there."""
    if len(column) < 10_000 or not is_text(column) or len(column[:100].unique()) > 1:
        return None
    changes = pc.indices_nonzero(pc.not_equal(column[1:], column[:-1]).fill_null(True)).to_numpy()
    return np.append(0, changes.astype(np.int64) + 1) if 10 * len(changes) < len(column) else None


def labels(column: Column) -> Labels:
    """Return a column as text, with no work for each row beyond hashing it."""
    found, codes = encoded(column if is_text(column) or _is_hashable(column) else as_text(column))
    if pa.types.is_floating(found.type):  # whole numbers that a missing value turned into floats
        found = pa.array([None if n is None else repr(n).removesuffix(".0") for n in found.to_pylist()])
    # Quotes that the parser left around a value go. Others are part of a name.
    texts = as_text(found, _BLANKS)
    texts = pc.if_else(pc.match_substring_regex(texts, '^"[^"]*"?$'), as_text(texts), texts)
    return distinct((unicodedata.normalize("NFC", text or "") for text in texts.to_pylist()), codes)


def distinct(texts: Iterable[str], codes: Indices) -> Labels:
    """Return labels in which equal texts share a code."""
    seen: dict[str, int] = {}
    merged = [seen.setdefault(text, len(seen)) for text in texts]
    return Labels(list(seen), codes if len(seen) == len(merged) else np.array(merged, np.int32)[codes])


def pairs(one: Labels, other: Labels) -> tuple[list[tuple[str, str]], Indices]:
    """Return the pairs of texts that occur, and for each row the number of its pair."""
    width = len(other.texts)
    found, codes = np.unique(one.codes.astype(np.int64) * width + other.codes, return_inverse=True)
    return [(one.texts[n // width], other.texts[n % width]) for n in found], codes.astype(np.int32)


def joined(one: Labels, other: Labels) -> Labels:
    """Return labels such as ``north/7``, missing where either part is."""
    found, codes = pairs(one, other)
    return distinct(("/".join(pair) * all(pair) for pair in found), codes)


def without_apostrophe(text: str) -> str:
    """Take back the apostrophe that keeps a spreadsheet from running text as a formula."""
    return text[1:] if _GUARDED.match(text) else text


def numbers(column: Column) -> Floats:
    """Return a column as floats, NaN where a cell holds no number. A comma is a decimal comma."""
    if is_number(column) or is_text(column):
        try:
            return _floats(column)
        except pa.ArrowException:
            pass
    text = pc.replace_substring(as_text(column), ",", ".")
    if not pc.all(pc.string_is_ascii(text)).as_py():
        text = pc.replace_substring(pc.utf8_normalize(text, "NFKC"), "\u2212", "-")
    return _floats(pc.if_else(pc.match_substring_regex(text, _NUMBER), text, pa.scalar(None, text.type)))


def degrees(column: Column) -> Floats:
    """Return `numbers`, reading also the likes of ``52.1° N`` and ``5°06'00"W``."""
    values = numbers(column)
    if is_number(column) or np.count_nonzero(odd := np.isnan(values)) == column.null_count:
        return values
    texts, codes = labels(column.filter(pa.array(odd)))
    values = values.copy()
    values[odd] = np.array([_angle(text) for text in texts])[codes]
    return values


def _angle(text: str) -> float:
    match = (
        _ANGLE.fullmatch(unicodedata.normalize("NFKC", text).replace(",", ".")) if len(text) < 40 else None
    )
    if not match:
        return np.nan
    before, *parts, after = match.groups()
    whole, minutes, seconds = (float(part or 0) for part in parts)
    if minutes >= 60 or seconds > 60 or (parts[1] and "." in parts[0]):
        return np.nan
    size = whole + minutes / 60 + seconds / 3600
    return -size if set((before + after).upper()) & set("-SW") else size


def _floats(column: Column) -> Floats:
    if is_text(column):
        column[:100].cast(pa.float64())  # Failing on every row of a long column is slow.
    return np.asarray(column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False))


def _is_hashable(column: Column) -> bool:
    kind = column.type
    return pa.types.is_dictionary(kind) or pa.types.is_integer(kind) or kind in (pa.float64(), pa.bool_())


def _start_then_all(column: Column) -> Iterator[Column]:
    return (column[first:stop] for first, stop in ((0, 60), (60, 1000), (1000, None)))


def from_e7(angles: Floats) -> Floats:
    """Return ten-millionths of a degree as degrees. Some exports write negative ones as unsigned."""
    return np.where(angles > 18e8, angles - 2**32, angles) / 1e7


def from_minutes(angles: Floats) -> Floats:
    """Return degrees and minutes, written as ddmm.mmm, as degrees."""
    whole, minutes = np.divmod(np.abs(angles), 100)
    return np.where(minutes <= 60, np.copysign(whole + minutes / 60, angles), np.nan)


def placed(table: Table, geometries: Any, crs: Any, options: Options) -> Table:
    """Give a table its shapely geometries: as they are for sites, and as points for a track."""
    if options.for_sites:
        table.shapes = geometries
    else:
        table.points = points_of(geometries)
    table.crs = crs
    return table


def points_of(geometries: Any) -> tuple[Floats, Floats]:
    """Return the coordinates of shapely points; NaN for anything else."""
    import shapely

    kinds = shapely.get_type_id(geometries)
    single = (kinds == shapely.GeometryType.MULTIPOINT) & (shapely.get_num_geometries(geometries) == 1)
    if single.any():
        geometries = np.where(single, shapely.get_geometry(geometries, 0), geometries)
    elif (kinds > 0).any() and not (kinds == 0).any():
        raise NoTrackError("it holds lines or areas, which have no time for each point. Export the points.")
    geometries = np.where(shapely.is_empty(geometries), None, geometries)
    return shapely.get_x(geometries), shapely.get_y(geometries)
