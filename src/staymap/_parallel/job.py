"""A search that takes each individual, or one group, by itself. Threads and Dask run the same one."""

from collections.abc import Callable, Collection, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from staymap._foundations.units import spell_count
from staymap._tracks.options import Settings
from staymap._tracks.selection import Members, listed

if TYPE_CHECKING:
    import geopandas as gpd

Progress = Callable[[int, int], None]
"""Is told how many of how many individuals are done."""

Row = dict[str, Any]


class Outcome(NamedTuple):
    """The ranked rows of one individual or group."""

    name: str
    rows: list[Row]
    fixes: int
    """How many were searched."""
    spikes: int
    problem: str | None
    """Why no search was possible."""
    caution: str | None = None
    """What makes the rows doubtful."""


class Found(NamedTuple):
    """The table of all individuals, and those of its notes that deserve a warning."""

    table: "gpd.GeoDataFrame"
    cautions: list[str]


class Job(NamedTuple):
    """What to do for each individual, and how to make a table of the outcomes."""

    search: Callable[[Members, Settings], Outcome]
    tabulate: Callable[[Sequence[Outcome], Settings], "gpd.GeoDataFrame"]
    advise: Callable[[Members, Settings], str] | None = None
    """Says which setting is in the way, when nothing at all is found."""
    fit: "Callable[[Collection[str], Settings], Job] | None" = None
    """Gives the job to run in place of this one, once the settings and the ids of all tracks are known."""
    cautions: Sequence[str] = ()
    rehearsals: Sequence[str] = ()
    """Names in `_stays.rehearsals` that compile kernels of this search, besides those for shapes."""

    def in_need(self, outcomes: Sequence[Outcome]) -> list[int]:
        """Return which few individuals to advise on."""
        if not self.advise or any(each.rows for each in outcomes):
            return []
        searched = [index for index, each in enumerate(outcomes) if not each.problem]
        return sorted(searched, key=lambda index: -outcomes[index].fixes)[:3]

    def concluded(self, outcomes: Sequence[Outcome], settings: Settings, advice: list[str]) -> Found:
        """Return the table, with notes on what was skipped, dropped and advised."""
        cautions = [f"Skipped {each.name}: {each.problem}." for each in outcomes if each.problem]
        if len(cautions) > 10:
            cautions[8:] = [
                f"Skipped {len(cautions) - 8:,} more individuals with too few fixes or too short a track."
            ]
        if spikes := {each.name: each.spikes for each in outcomes if each.spikes}:
            counts = listed([f"{name}: {count:,}" for name, count in spikes.items()])
            total = spell_count(sum(spikes.values()), "spike")
            cautions.append(f"Dropped {total} faster than {settings.max_speed:.4g} m/s ({counts}).")
        doubts = [each.caution for each in outcomes if each.caution]
        cautions += doubts[:3] + [f"The like holds for {len(doubts) - 3:,} more individuals."] * (
            len(doubts) > 3
        )
        cautions += self.cautions
        table = self.tabulate(outcomes, settings)
        table.attrs = {"parameters": settings.recorded(), **table.attrs}
        table.attrs["notes"] = [*cautions, *table.attrs.get("notes", ()), *advice]
        return Found(table, cautions)
