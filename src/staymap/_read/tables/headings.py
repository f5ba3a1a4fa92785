"""Which columns may hold the id, the time and the position, going by their names."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from staymap._foundations.errors import StaymapError
from staymap._read.tables import vendors
from staymap._read.tables.options import Options
from staymap._read.tables.table import NoTrackError, listing

_UNITS = re.compile(r"[(\[](?![^)\]]*(?:gmt|utc|local|lmt))[^)\]]*[)\]]|(?<=utc|gmt) ?[+-][\d:]+")
_DBASE_TYPE = re.compile(r",[CDFLN](,\d+){0,2}$")
_OFFSET = re.compile(r"(utc|gmt|tz|timezone)(offset|ofst)")
_LAT, _LON = re.compile(r"lat(?:t?itud(?:e|ine)?)?"), re.compile(r"lon(?:g(?:[dt]?itud(?:e|ine)?)?)?|lng")
_PART_FORMS = ("{}", *(form for word in ("utc", "gmt", "gps", "fix") for form in (word + "{}", "{}" + word)))
_KNOWN = (*vendors.DATE, *vendors.ID, *(rule.column for rule in vendors.RULES))


def plain(text: str) -> str:
    """Return text in lower case, without accents or full-width forms."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=4096)
def key(name: str) -> str:
    """Return a column's name without case, punctuation or units.

    >>> key("Latitude [°]"), key("Date & Time [GMT]"), key("Acquisitio")
    ('latitude', 'datetimegmt', 'acquisitiontime')
    """
    short = "".join(filter(str.isalnum, _UNITS.sub("", plain(_DBASE_TYPE.sub("", name[:100])))))
    if len(name) == 10 and len(short) >= 8 and name[-1] not in ")]" and short not in _KNOWN:
        # A Shapefile cuts names to ten characters.
        return next((known for known in _KNOWN if known.startswith(short)), short)
    return short


@lru_cache(maxsize=4096)
def words(name: str) -> tuple[str, ...]:
    """Return the words of a column's name, in lower case.

    >>> words("GPSFixTime_2 [UTC]"), words("birdIDs")
    (('gps', 'fix', 'time', '2', 'utc'), ('bird', 'ids'))
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name[:100])
    return tuple(re.findall(r"[^\W\d_]+|\d+", plain(spaced)))


class Header:
    """A table's column names. Candidates are column numbers, the most trustworthy first."""

    def __init__(self, names: Sequence[str], options: Options) -> None:
        self.names, self._options = names, options
        self.keys: dict[str, list[int]] = {}
        for index in sorted(range(len(names)), key=lambda index: len(names[index].strip())):
            namesakes = self.keys.setdefault(key(names[index]), [])
            namesakes += [index] * (len(namesakes) < 4)
        if options.for_sites:  # The options were given for the tracks, and need not fit.
            lacking: dict[str, Any] = {
                option: None
                for option in ("lon_column", "lat_column", "x_column", "y_column")
                if (name := getattr(options, option)) is not None and self._lookup(name) is None
            }
            self._options = replace(options, time_column=None, **lacking)

    def find(self, aliases: Iterable[str]) -> list[int]:
        return [index for alias in dict.fromkeys(aliases) for index in self.keys.get(alias, ())]

    def _named(self, name: str, role: str) -> int:
        """Return the column that the user named."""
        if (index := self._lookup(name)) is None:
            raise NoTrackError(
                f"there is no column {name!r}. Pass --{role}-column with one of {listing(self.names, 30)}."
            )
        return index

    def ids(self) -> list[int]:
        return [] if self._options.one_individual else self._role("id", vendors.ID + vendors.WEAK_ID)

    def named_times(self) -> list[int]:
        """Return the column, or the date and time-of-day columns, that the user named."""
        given = self._options.time_column
        if given is None:
            return []
        if not isinstance(given, list | tuple):
            given = self._parted(str(given))
        if not 1 <= len(given) <= 2:
            raise StaymapError("--time-column takes one column, or a date and a time of day as 'Date,Time'.")
        return [self._named(name, "time") for name in given]

    def _parted(self, given: str) -> list[str]:
        """Part ``Date,Time``, minding that a heading may hold commas itself."""
        if "," not in given or given in self.names:
            return [given]
        cuts = ([given[: comma.start()], given[comma.end() :]] for comma in re.finditer(",", given))
        return next((pair for pair in cuts if set(pair) <= set(self.names)), given.split(","))

    def dates(self) -> list[int]:
        return self.named_times()[:1] or self.find(vendors.DATE)

    def clocks(self, date: int) -> list[int]:
        """Return candidates for the time of day that goes with a date."""
        twin = key(self.names[date]).replace("date", "time")
        return self.named_times()[1:] or [i for i in self.find((twin, *vendors.CLOCK)) if i != date]

    def calendar(self) -> list[int]:
        """Return the columns of year, month and day, or of the year and the day of the year."""
        if self._options.time_column is not None:
            return []
        if len(found := self.parts([vendors.YEAR, vendors.MONTH, vendors.DAY])) == 3:
            return found
        is_monthly = bool(self._part(vendors.MONTH))
        found = self.parts([vendors.YEAR, vendors.DAY_OF_YEAR + vendors.DAY * (not is_monthly)])
        return found if len(found) == 2 else []

    def offsets(self) -> list[int]:
        """Return the columns that give a clock's lead on UTC."""
        return self.find(filter(_OFFSET.fullmatch, self.keys))

    def maker(self) -> vendors.Maker | None:
        return next((each for each in vendors.MAKERS if set(each.columns.split()) <= self.keys.keys()), None)

    def parts(self, aliases: Iterable[Iterable[str]]) -> list[int]:
        """Return the columns for parts such as year, month and day, up to the first that is missing."""
        found = [self._part(names) for names in aliases]
        return [columns[0] for columns in found[: [*found, []].index([])]]

    def _part(self, names: Iterable[str]) -> list[int]:
        """Return candidates for one part. A column ``mm`` holds minutes after the hour, and else months."""
        columns = self.find(form.format(name) for form in _PART_FORMS for name in names)
        return [
            index
            for index in columns
            if key(self.names[index]) != "mm"
            or (key(self.names[index - 1]) in vendors.CLOCK_PARTS[0]) == (names != vendors.MONTH)
        ]

    def lonlat(self) -> list[tuple[int, ...]]:
        if self._options.names_xy:
            return []
        return list(zip(self._role("lon", vendors.LON), self._role("lat", vendors.LAT), strict=False))

    def loose_lonlat(self) -> list[tuple[int, ...]]:
        """Return the pairs, such as ``Nest_lat`` and ``Nest_long``, that only have those words in them."""
        options = self._options
        if options.names_xy:
            return []
        lons, lats = (self._containing(role, word) for role, word in (("lon", _LON), ("lat", _LAT)))
        pairs = [(lons[rest], lats[rest]) for rest in lons if rest in lats]
        lone = [
            [
                index
                for index in found.values()
                if options.names_lonlat or any(map(word.fullmatch, words(self.names[index])))
            ]
            for found, word in ((lons, _LON), (lats, _LAT))
        ]
        return list(pairs or (zip(*lone, strict=True) if len(lone[0]) == len(lone[1]) == 1 else ()))

    def _containing(self, role: str, word: re.Pattern[str]) -> dict[str, int]:
        """Return the columns whose names hold a word, by the rest of their names."""
        if named := self._role(role, ()):
            return {role: named[0]}
        return {
            name[: match.start()] + name[match.end() :]: columns[0]
            for name, columns in self.keys.items()
            for match in word.finditer(name)
            if not vendors.NOT_A_POSITION.intersection(words(self.names[columns[0]]))
        }

    def xy(self) -> list[tuple[int, ...]]:
        options = self._options
        if options.names_lonlat:
            return []
        # Beside a longitude and latitude, X and Y are as likely to be accelerations.
        bare = options.crs is not None or not self.lonlat()
        xs = self._role("x", vendors.EASTING + vendors.X * bare)
        ys = self._role("y", vendors.NORTHING + vendors.Y * bare)
        if not ys and (options.names_xy or self.keys.keys() - {"", "id", "t", "time", "timestamp"} == {"x"}):
            return [(x,) for x in xs]
        return list(zip(xs, ys, strict=False))

    def further_axes(self) -> list[int]:
        """Return the columns ``z, x4, x5, ...`` that go on from plain ``x, y``."""
        if self._options.names_xy or not {"x", "y"} <= self.keys.keys():
            return []
        return self.parts([("z",), *((f"x{axis}",) for axis in range(4, len(self.names)))])

    def utm_zone(self, x: int) -> list[int]:
        """Return candidates for the zone of an easting. Beside a bare x, a plain "zone" may be anything."""
        is_easting = x in self.find(vendors.EASTING)
        return self.find(name for name in vendors.UTM_ZONE if "utm" in name or is_easting)

    def rules(self) -> list[vendors.Rule]:
        return [
            rule
            for rule in vendors.RULES
            if {rule.column, rule.needs or rule.column} <= self.keys.keys()
            and rule.yields_to not in self.keys
        ]

    def is_result(self) -> bool:
        """Say whether staymap wrote the table. Labelled fixes do not count, as they are a track too."""
        return any(columns <= self.keys.keys() for columns in vendors.RESULTS)

    def likeness(self) -> int:
        """Say how much these names look like the header that is sought: from 3 up, they give all."""
        try:
            position = self.lonlat() or self.xy() or self.loose_lonlat() or self.find(vendors.WKT)
            time = self.dates() or self.find(vendors.CLOCK)
        except StaymapError:
            return Header(self.names, Options()).likeness() // 2
        return 2 * bool(position) + bool(time or self._options.for_sites)

    def _role(self, role: str, aliases: Iterable[str]) -> list[int]:
        name = getattr(self._options, f"{role}_column")
        return self.find(aliases) if name is None else [self._named(name, role)]

    def _lookup(self, name: str) -> int | None:
        forms: tuple[Callable[[str], str], ...] = (str, lambda text: plain(text).strip(), key)
        for form in forms:
            spelled = [form(own) for own in self.names]
            if (wanted := form(str(name))) and wanted in spelled:
                return spelled.index(wanted)
        return None
