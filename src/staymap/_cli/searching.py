"""Running a search and saving its table, as ``nests`` and ``find`` both do."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

from staymap._cli import terminal
from staymap._cli.files import Outputs, read_tracks
from staymap._cli.options import Reading, text
from staymap._foundations.errors import StaymapError

if TYPE_CHECKING:
    import geopandas as gpd

    from staymap._parallel.job import Job
    from staymap._tracks.options import Options
    from staymap._tracks.track import Track

MaxSpeed = Annotated[
    str | None, text("SPEED", "Drop stray fixes that imply more than this speed, like 30m/s.")
]
Cluster = Annotated[
    str | None, text("ADDRESS", "Run on a Dask cluster: its address, or local for this machine.")
]


def search_files(
    job: "Job", files: list[str], reading: Reading, asked: "Options", cluster: str | None, outputs: Outputs
) -> tuple["gpd.GeoDataFrame", Mapping[str, "Track"]]:
    """Return the table and the tracks. On a cluster the tracks stay with the workers."""
    if cluster is None:
        tracks = read_tracks(files, reading)
        return search_tracks(job, tracks, asked), tracks
    if outputs.pictures:
        raise StaymapError(
            f"{outputs.pictures[0]}: a picture needs the fixes, which stay on the cluster's workers. "
            "Write a table, then draw chosen individuals with --id and no --cluster."
        )
    from staymap._parallel.cluster import on_cluster

    with terminal.progress("Searching") as progress:
        table, cautions, _ = on_cluster(job, files, cluster, asdict(reading), asked, progress)
    return _told(table, cautions), {}


def search_tracks(job: "Job", tracks: Mapping[str, "Track"], asked: "Options") -> "gpd.GeoDataFrame":
    """Search in threads, with a progress bar and with the notes on standard error."""
    from staymap._cli.ahead import compiling_ahead
    from staymap._parallel.threads import in_threads

    rehearsals = ["shapes"] * asked.draws_shapes + list(job.rehearsals)
    with terminal.progress("Searching") as progress, compiling_ahead(rehearsals):
        table, cautions = in_threads(job, tracks, asked, progress=progress)
    return _told(table, cautions)


def save(table: "gpd.GeoDataFrame", tracks: Mapping[str, "Track"], outputs: Outputs) -> None:
    """Write the table, or its picture, to each output."""

    def draw(path: str) -> None:
        from staymap._report import report

        report(table, tracks, path, tiles=outputs.tiles)

    outputs.write(table, draw)


def _told(table: "gpd.GeoDataFrame", cautions: list[str]) -> "gpd.GeoDataFrame":
    for caution in cautions:
        terminal.warn(caution)
    for note in table.attrs["notes"]:
        if note not in cautions:
            terminal.note(note)
    return table
