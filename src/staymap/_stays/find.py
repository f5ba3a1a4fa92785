"""`find_stays`: where and when each individual stayed."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from staymap._foundations.defaults import GAP, MAX_OUTAGE, MIN_DURATION, SIDE
from staymap._foundations.units import Duration, Length, Moment
from staymap._parallel import run
from staymap._parallel.job import Job
from staymap._stays.advice import obstacle
from staymap._stays.individual import outcome_for
from staymap._stays.table import stays_table
from staymap._tracks.options import Options
from staymap._tracks.outages import Outages

if TYPE_CHECKING:
    import geopandas as gpd

STAYS = Job(outcome_for, stays_table, obstacle, rehearsals=["stays"])


def find_stays(
    source: Any,
    side: Length = SIDE,
    gap: Duration = GAP,
    min_duration: Duration = MIN_DURATION,
    *,
    outages: Outages = "pause",
    max_step: Duration | None = None,
    max_outage: Duration = MAX_OUTAGE,
    together: bool = False,
    ids: str | Sequence[str] | None = None,
    start: Moment | None = None,
    end: Moment | None = None,
    season: str | None = None,
    max_speed: float | str | None = None,
    cycle: Duration | None = None,
    threads: int | None = None,
) -> "gpd.GeoDataFrame":
    """Find each individual's stays: a square, and a maximal period with no absence from it over the gap.

    Parameters
    ----------
    source
        Anything that `read` takes or returns, a `Track`, or a Dask DataFrame.
    side, gap, min_duration
        The side of the square, the longest absence within a stay, and the shortest stay.
    outages, max_step, max_outage
        What time without fixes means; see `stay_map`. By default it is neither absence nor dwell.
    together
        Search the individuals as one group, which attends a square while any member is in it.
    ids, start, end, season
        Use only these individuals, the fixes between these times, and these days of each year, such as
        ``"04-01:08-15"``. Each year's season is searched by itself.
    max_speed
        Drop spikes that imply more than this, such as ``"30m/s"`` or ``"110km/h"``.
    cycle
        The length of a nesting cycle. Adds the column ``cycle``: "full", "ended early" or "unknown".
    threads
        How many individuals to search at once. The default is the number of cores.

    Returns
    -------
    One row a stay, ranked within each individual by how much it is like a nest. ``geometry`` is the center,
    ``square`` the square, and ``stay_map`` the centers of all squares that pass over the stay's period.
    ``attrs["parameters"]`` holds the settings; ``attrs["notes"]`` says what was left out, and which setting
    was in the way if nothing was found.

    Examples
    --------
    >>> from staymap import simulate
    >>> best = find_stays(simulate.season(lon=6.58, lat=53.0).track).iloc[0]
    >>> print(f"{best.lon:.4f} {best.lat:.4f}")
    6.5800 53.0000
    """
    return run(STAYS, source, Options.among(locals()), threads)
