"""Columns of longitude and latitude: under unusual headings, and spread over several cells."""

import re
from collections.abc import Callable, Sequence

import numpy as np
import pyarrow.compute as pc

from staymap._foundations.arrays import Floats
from staymap._read.tables import values, vendors
from staymap._read.tables.headings import Header, key, words
from staymap._read.tables.table import Column, NoTrackError, Table, listing

_TWO_ANGLES = r"^[(\[]? *(?P<first>[-+]?[\d.]+)°?[ ,;|/]+(?P<second>[-+]?[\d.]+)°? *[)\]]?$"
_BOTH = re.compile(r"(lat[a-z]*?l(?:on|ng))|l(?:on|ng)[a-z]*?lat")
_SOUTH_OR_WEST = re.compile(r"[(\[]°? ?[SW][)\]]|(?i:^(lon|lat)[a-z]*[ ._°]+(w|s|west|south)\.?$)")
_LETTERS = {"ew": "e|w|east|west", "ns": "n|s|north|south"}

Pair = tuple[int, ...]


def degree_columns(table: Table, header: Header, *, is_needed: bool, is_named: bool) -> list[Pair]:
    """Return the pairs that may hold the fix's degrees. Of two, the one that moves is the fix's."""
    if not (usual := header.lonlat()):
        return _unusual(table, header, is_needed=is_needed)
    if is_named or len(usual) > 1 or len(header.loose_lonlat()) < 2 or not _is_still(table, usual[0]):
        return usual
    if moving := _unusual(table, header, is_needed=False):
        table.cautions.append(
            f"{listing(table.names[index] for index in usual[0])} hold one place, so positions were taken "
            f"from {listing(table.names[index] for index in moving[0])}."
        )
    return moving or usual


def read_degrees(table: Table, header: Header, pair: Sequence[int]) -> list[Floats]:
    """Read a longitude and a latitude, with the minutes and hemispheres that other columns give."""
    angles = [values.degrees(column) for column in _cells(table, pair, table.fetch)]
    if pair[0] == pair[1]:
        return angles
    angles = [_scaled(table.names[index], each) for index, each in zip(pair, angles, strict=True)]
    (lon, ew), (lat, ns) = (
        _with_parts(table, header, *each) for each in zip(pair, angles, _LETTERS, strict=True)
    )
    return (
        [values.from_minutes(lon), values.from_minutes(lat)]
        if ew and ns and _are_minutes(lon, lat)
        else [lon, lat]
    )


def _unusual(table: Table, header: Header, *, is_needed: bool) -> list[Pair]:
    """Return the pair with ``lon`` and ``lat`` in its names that holds degrees and is the fix's."""
    moving, still = list[Pair](), list[Pair]()
    for pair in header.loose_lonlat()[:20]:
        lon, lat = map(values.degrees, _cells(table, pair, table.peek))
        if (inside := (np.abs(lon) <= 360) & (np.abs(lat) <= 180)).sum() > np.isfinite(lon + lat).sum() / 2:
            (moving if np.ptp(lon[inside]) or np.ptp(lat[inside]) else still).append(pair)
    pairs = moving or (still or header.loose_lonlat()[:1]) * is_needed
    pairs = [p for p in pairs if vendors.OTHER_POSITION.isdisjoint(words(table.names[p[0]]))] or (
        pairs * is_needed
    )
    pairs = [p for p in pairs if vendors.OF_THE_FIX.intersection(words(table.names[p[0]]))] or pairs
    if len(pairs) > 1 and is_needed:
        raise NoTrackError(
            f"{listing(table.names[index] for pair in pairs for index in pair)} all hold degrees. "
            "Name those of the fix with --lon-column and --lat-column."
        )
    return pairs if len(pairs) == 1 else []


def _is_still(table: Table, pair: Pair) -> bool:
    angles = [values.degrees(table.peek(index)) for index in pair]
    return all(len(known := each[np.isfinite(each)]) > 2 and not np.ptp(known) for each in angles)


def _cells(table: Table, pair: Sequence[int], get: Callable[[int], Column]) -> list[Column]:
    """Return the two columns. One that holds both angles must name their order, as ``LatLon`` does."""
    if pair[0] != pair[1] or not (both := _BOTH.search(key(table.names[pair[0]]))):
        return [get(index) for index in pair]
    return list(pc.extract_regex(values.as_text(get(pair[0])), _TWO_ANGLES).flatten())[
        :: -1 if both[1] else 1
    ]


def _scaled(name: str, angles: Floats) -> Floats:
    if key(name).endswith("e7"):
        return values.from_e7(angles)
    return angles / 10 ** int(key(name)[-1]) if words(name)[-2:] in (("e", "5"), ("e", "6")) else angles


def _with_parts(table: Table, header: Header, index: int, angles: Floats, side: str) -> tuple[Floats, bool]:
    """Return the whole angles, and whether letters give their hemisphere."""
    name, after = table.names[index], index + 1
    for unit, share in (("min", 60), ("sec", 3600)):
        if not re.fullmatch(rf"(lat|lon)[a-z]*{unit}[a-z]*", key("".join(table.names[after : after + 1]))):
            break
        if unit == "min" and (angles % 1 > 0).any():
            break
        angles = angles + np.copysign(values.numbers(table.fetch(after)) / share, angles)
        after += 1
    for other in [*header.find([side]), after, index - 1]:
        if other in header.find([side]) or _holds_letters(table, other, _LETTERS[side]):
            is_negative = values.labels(table.fetch(other)).matching("[sw].*")
            return np.where(is_negative, -np.abs(angles), angles), True
    if _SOUTH_OR_WEST.search(name):
        return -np.abs(angles), False
    column = table.fetch(index)
    return angles, not values.is_number(column) and any(
        text[-1].isalpha() for text in values.examples(column, 1)
    )


def _holds_letters(table: Table, index: int, letters: str) -> bool:
    """Say whether a column gives hemispheres. Under another heading, an S may as well mean a season."""
    if not 0 <= index < len(table.names) or not vendors.HEMISPHERE.search(key(table.names[index])):
        return False
    texts = values.examples(table.peek(index))
    return bool(texts) and all(re.fullmatch(letters, text.lower()) for text in texts)


def _are_minutes(lon: Floats, lat: Floats) -> bool:
    """Say whether angles are written as receivers give them: 5230.5 for 52° 30.5'."""
    lon, lat = (np.abs(each[np.isfinite(lon + lat) & (lat != 0)]) for each in (lon, lat))
    is_beyond = len(lat) > 0 and np.mean((lat > 180) | (lon > 360)) > 0.5
    return bool(
        is_beyond and np.mean((lat <= 9000) & (lon <= 18000) & (lat % 100 < 60) & (lon % 100 < 60)) > 0.98
    )
