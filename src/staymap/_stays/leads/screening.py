"""Rule out, over the whole earth or plane, all the places and times that cannot hold a stay."""

import math
from typing import NamedTuple

import numpy as np

from staymap._edges.in_space import SpaceEdges, view_from
from staymap._foundations.arrays import Floats, Indices, read_only
from staymap._foundations.kernel import helper, inner_loop, kernel
from staymap._foundations.rows import as_table
from staymap._foundations.sorting import order_by
from staymap._geometry.boxes import Box
from staymap._geometry.plane.best_stay import Demands, is_stay
from staymap._stays.leads import lanes
from staymap._stays.leads.lanes import LANES, Lens
from staymap._tracks.projection import LONGEST_DEGREE


class Lead(NamedTuple):
    """A small cell of centers, and a period in which one of its squares may have a stay."""

    x: float
    y: float
    half: float
    begin: float
    end: float
    most_dwell: float
    """No square of the cell has more."""
    dwell: float
    """That of the square at the cell's middle."""
    place: float
    """Where the cell lies in the tree, which settles ties."""


LEAD = np.dtype([(name, np.float64) for name in Lead._fields])


def leads(ground: SpaceEdges, points: Floats, demands: Demands) -> np.ndarray:
    """Return leads that cover every stay, the most dwelt in first. Their cells are half a side wide."""
    return _screen(ground, read_only(points), demands).view(LEAD).ravel()


@inner_loop
def _root(points: Floats, side: float, is_lonlat: bool) -> Box:
    """Return a cell with the centers of all squares that hold a fix, as a stay's does."""
    west, south, east, north = np.inf, np.inf, -np.inf, -np.inf
    for i in range(len(points)):
        x, y = points[i, 0], points[i, 1]
        west, south, east, north = min(west, x), min(south, y), max(east, x), max(north, y)
    pad_x = pad_y = side / 2
    if is_lonlat:
        pad_y *= 1.02 / LONGEST_DEGREE
        south, north = max(south - pad_y, -90.0), min(north + pad_y, 90.0)
        pad_x = min(pad_y / math.cos(math.radians(max(-south, north))), (360 - (east - west)) / 2)
        pad_y = 0.0
    return Box(west - pad_x, south - pad_y, east + pad_x, north + pad_y)


class _Cell(NamedTuple):
    box: Box
    place: float
    share: float
    """The cell has the places from ``place`` to ``place + share``."""


@kernel
def _screen(ground: SpaceEdges, points: Floats, demands: Demands) -> Floats:
    listed: Indices = np.empty(len(ground.start), np.uint32)
    meets = np.empty(len(listed), np.uint16)
    for i in range(len(listed)):
        listed[i], meets[i] = i, 1
    found, table = [Lead(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)][:0], np.zeros(lanes.SIZE)
    stack = [(_Cell(_root(points, demands.side, ground.is_lonlat), 0.0, 1.0), listed, meets, 0)]
    while stack:
        cell, listed, meets, lane = stack.pop()
        listed, parts = _listed_for(lane, listed, meets), _parts(cell, demands.side, ground.is_lonlat)
        for lane, part in enumerate(parts):
            lanes.aim(table, lane, _lens(part.box, demands.side, ground.is_lonlat))
        meets = np.empty(len(listed), np.uint16)
        unsettled = _sift(ground, listed, parts, table, demands, meets, found)
        for lane, part in enumerate(parts):
            if unsettled >> lane & 1:
                stack.append((part, listed, meets, lane))
    minus_dwell, place = np.empty(len(found)), np.empty(len(found))
    for i, lead in enumerate(found):
        minus_dwell[i], place[i] = -lead.dwell, lead.place
    return as_table([found[i] for i in order_by(minus_dwell, place)], 8)


@helper
def _listed_for(lane: int, listed: Indices, meets: Indices) -> Indices:
    kept, count = np.empty(len(listed), np.uint32), 0
    for k in range(len(listed)):
        kept[np.uint64(count)] = listed[k]
        count += meets[k] >> lane & 1
    # A copy that saves little would only pile up memory, level upon level.
    return kept[:count] if 8 * count < 7 * len(listed) else listed


@helper
def _parts(cell: _Cell, side: float, is_lonlat: bool) -> list[_Cell]:
    """Halve a cell up to four times over, so that the last such step fills the lanes with leaves."""
    columns, rows = _leaves(cell.box, side, is_lonlat)
    levels = math.ceil(math.log2(columns)) + math.ceil(math.log2(rows))
    parts = [cell]
    while 2 * len(parts) <= LANES and levels > 0:
        for k in range(len(parts)):
            (west, south, east, north), place, share = parts[k]
            columns, rows = _leaves(parts[k].box, side, is_lonlat)
            if columns > rows:
                middle = west + (east - west) * (columns // 2 / columns)
                first, second = Box(middle, south, east, north), Box(west, south, middle, north)
            elif rows > 1:
                middle = south + (north - south) * (rows // 2 / rows)
                first, second = Box(west, middle, east, north), Box(west, south, east, middle)
            else:
                continue
            parts[k] = _Cell(first, place, share / 2)
            parts.append(_Cell(second, place + share / 2, share / 2))
        levels = levels - 1 if (levels - 1) % 4 else 0
    return parts


@inner_loop
def _leaves(cell: Box, side: float, is_lonlat: bool) -> tuple[int, int]:
    """Return how many columns and rows of leaves a cell has."""
    width, height = _size(cell, is_lonlat)
    return max(1, math.ceil(2 * width / side)), max(1, math.ceil(2 * height / side))


@inner_loop
def _size(cell: Box, is_lonlat: bool) -> tuple[float, float]:
    """Return a cell's width and height on the ground, neither too small."""
    width, height = cell.east - cell.west, cell.north - cell.south
    if not is_lonlat:
        return width, height
    widest_at = max(0.0, max(cell.south, -cell.north))
    return width * LONGEST_DEGREE * math.cos(math.radians(widest_at)), height * LONGEST_DEGREE


@inner_loop
def _lens(cell: Box, side: float, is_lonlat: bool) -> Lens:
    x, y = (cell.west + cell.east) / 2, (cell.south + cell.north) / 2
    width, height = _size(cell, is_lonlat)
    # Across a lon/lat cell, north turns by up to this angle: parallels bend, and squares turn with it.
    turn = math.radians(cell.east - cell.west) / 2 if is_lonlat else 0.0
    reach = side / 2 * (1 + min(turn, 0.5))
    half_x, half_y = 1.01 * width / 2, 1.01 * (height + width * turn / 2) / 2
    return Lens(x, y, max(half_x, half_y), view_from(x, y, is_lonlat), half_x + reach, half_y + reach)


@helper
def _sift(
    ground: SpaceEdges,
    listed: Indices,
    parts: list[_Cell],
    table: Floats,
    demands: Demands,
    meets: Indices,
    found: list[Lead],
) -> int:
    """Mark in ``meets`` the edges of the stays of the box around each part's squares, with a bit for each.

    In a leaf, each such stay is a lead. Return the bits of the other parts that have any.
    """
    k = leaves = unsettled = 0
    for lane, part in enumerate(parts):
        leaves |= (_leaves(part.box, demands.side, ground.is_lonlat) == (1, 1)) << lane
    earliest = ground.start[listed[0]] if len(listed) else 0.0
    while k < len(listed):
        k = lanes.follow(ground, listed, k, earliest, demands, table, len(parts), leaves > 0, meets)
        earliest = now = ground.start[listed[k]] if k < len(listed) else np.inf
        for lane in range(len(parts)):
            run = lanes.run_in(table, lane)
            if run.first == np.inf:
                continue
            if now - run.end <= demands.limit:
                earliest = min(earliest, run.end)
                continue
            lanes.start_over(table, lane)
            first = listed[int(run.first)]
            begin = ground.start[first]
            if not is_stay(
                demands, run.departure - (begin + ground.lag[first]), int(run.fixes), run.most_dwell
            ):
                _unmark(meets[int(run.first) : k], lane)
            elif leaves >> lane & 1:
                x, y, half = lanes.cell_in(table, lane)
                found.append(Lead(x, y, half, begin, run.end, run.most_dwell, run.dwell, parts[lane].place))
            else:
                unsettled |= 1 << lane
    return unsettled


@inner_loop
def _unmark(meets: Indices, lane: int) -> None:
    for k in range(len(meets)):
        meets[k] &= ~(1 << lane)
