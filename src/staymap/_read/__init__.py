"""Read tracks from files and tables."""

import sys
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from staymap._errors import StaymapError, StaymapWarning
from staymap._track import Track, trusted_track


@dataclass(frozen=True)
class Report:
    """What was read, and what was left out."""

    sources: tuple[str, ...]
    rows: int
    dropped: dict[str, int]
    notes: tuple[str, ...]


class Tracks(Mapping[str, Track]):
    """Tracks by individual, sorted by id."""

    def __init__(self, tracks: Mapping[str, Track], report: Report) -> None:
        self._tracks = dict(sorted(tracks.items()))
        self.report = report

    def __getitem__(self, key: str) -> Track:
        if key not in self._tracks:
            raise KeyError(f"No individual {key!r}. The ids are {', '.join(self)}.")
        return self._tracks[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._tracks)

    def __len__(self) -> int:
        return len(self._tracks)


def read(source: Any, **options: Any) -> Tracks:
    """Read tracks, and warn of dropped rows."""
    tracks = load(source, **options)
    if tracks is not source and tracks.report.dropped:
        warnings.warn(f"Dropped rows: {tracks.report.dropped}", StaymapWarning, stacklevel=2)
    return tracks


def load(source: Any, **options: Any) -> Tracks:
    """`read` without the warning."""
    import pandas as pd

    if isinstance(source, Tracks):
        return source
    if isinstance(source, Track):
        source = {"track": source}
    if isinstance(source, Mapping):
        return Tracks(source, Report(("tracks",), sum(map(len, source.values())), {}, ()))
    parts = source if isinstance(source, list | tuple) else [source]
    names = tuple("data frame" if isinstance(part, pd.DataFrame) else str(part) for part in parts)
    try:
        frame = pd.concat(
            part if isinstance(part, pd.DataFrame) else pd.read_csv(sys.stdin if part == "-" else Path(part))
            for part in parts
        )
    except OSError as error:
        raise StaymapError(f"{error.filename}: {error.strerror}. Check the path.") from None

    def column(role: str, *aliases: str) -> Any:
        return next((frame[n] for n in (options.get(f"{role}_column"), *aliases) if n in frame), None)

    ids, time = column("id", "individual-local-identifier", "id"), column("time", "timestamp", "time")
    lon, lat = column("lon", "location-long", "lon"), column("lat", "location-lat", "lat")
    lonlat = lon is not None
    x, y = (lon, lat) if lonlat else (column("x", "x"), column("y", "y"))
    if time is None or x is None or y is None:
        raise StaymapError(f"{names[0]}: no time or position column. Name it with --time-column.")
    dated = time.dtype.kind not in "iuf"
    if dated:
        time = (
            pd.to_datetime(time, utc=True, format="ISO8601") - pd.Timestamp(0, tz="UTC")
        ).dt.total_seconds()
    table = pd.DataFrame({"id": "track" if ids is None else ids.astype(str), "t": time, "x": x, "y": y})
    dropped: Counter[str] = Counter()
    usable = table.dropna()
    unique = usable.sort_values(["id", "t"]).drop_duplicates(["id", "t"])
    dropped.update({"no position": len(table) - len(usable), "duplicate": len(usable) - len(unique)})
    tracks = {
        str(key): trusted_track(
            np.array(rows.t, float), rows[["x", "y"]].to_numpy(float), dated=dated, lonlat=lonlat
        )
        for key, rows in unique.groupby("id")
    }
    return Tracks(tracks, Report(names, len(table), dict(+dropped), ()))
