"""Find stays on Dask, with the result that one machine gives. Importing this package needs no Dask.

The input is cut into `pieces`. A first pass takes a `census` of the individuals. A second shuffles the
fixes into `batches` of whole individuals, which `search` hands to the code that threads run.
"""

from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from staymap._errors import StaymapError
from staymap._read import Options, Report
from staymap._stays.find import Progress

if TYPE_CHECKING:
    import geopandas as gpd

Found = tuple["gpd.GeoDataFrame", list[str], Report]
"""The stays, the cautions from reading and from searching, and the report on what was read."""


def find_on_cluster(
    paths: Sequence[str],
    cluster: str,
    read_options: Mapping[str, Any],
    options: Mapping[str, Any],
    ids: str | Sequence[str] | None = None,
    progress: Progress | None = None,
) -> Found:
    """Have the workers of a scheduler, or of a new ``"local"`` cluster, read files and search them."""
    if not (find_spec("dask") and find_spec("distributed")):
        raise StaymapError('--cluster needs Dask. In a checkout of staymap, run: pip install ".[cluster]"')
    from staymap._cluster.connection import connected
    from staymap._cluster.pieces import file_pieces
    from staymap._cluster.search import find_in_pieces

    pieces = file_pieces(paths, Options(**read_options))
    with connected(cluster):
        return find_in_pieces(pieces, options, ids, progress)


def find_in_frame(frame: Any, options: Mapping[str, Any], ids: str | Sequence[str] | None) -> Found:
    """Search a Dask DataFrame on the current client, or else on Dask's default scheduler."""
    from staymap._cluster.pieces import frame_pieces
    from staymap._cluster.search import find_in_pieces

    return find_in_pieces(frame_pieces(frame), options, ids, None)
