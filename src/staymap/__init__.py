"""Find the places that something never leaves for longer than a given time.

The names in ``__all__``, here and in `plot` and `simulate`, are the whole public interface. Each is loaded
on first use, so importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from staymap._errors import StaymapError, StaymapWarning
    from staymap._find import find_stays
    from staymap._maps import StayMap, stay_map
    from staymap._queries import longest_absence, map_direction, visited_corners
    from staymap._read import read
    from staymap._report import report
    from staymap._searches import hotspot, min_gap, min_side, stay_point
    from staymap._stays.attendance import attendance, label_fixes
    from staymap._stays.suggest import suggest
    from staymap._stays.visits import site_summary, visits
    from staymap._track import Track
    from staymap._write import write

__all__ = [
    "StayMap",
    "StaymapError",
    "StaymapWarning",
    "Track",
    "attendance",
    "find_stays",
    "hotspot",
    "label_fixes",
    "longest_absence",
    "map_direction",
    "min_gap",
    "min_side",
    "read",
    "report",
    "site_summary",
    "stay_map",
    "stay_point",
    "suggest",
    "visited_corners",
    "visits",
    "write",
]

_HOMES = {
    "StayMap": "_maps",
    "StaymapError": "_errors",
    "StaymapWarning": "_errors",
    "Track": "_track",
    "attendance": "_stays.attendance",
    "find_stays": "_find",
    "hotspot": "_searches",
    "label_fixes": "_stays.attendance",
    "longest_absence": "_queries",
    "map_direction": "_queries",
    "min_gap": "_searches",
    "min_side": "_searches",
    "read": "_read",
    "report": "_report",
    "site_summary": "_stays.visits",
    "stay_map": "_maps",
    "stay_point": "_searches",
    "suggest": "_stays.suggest",
    "visited_corners": "_queries",
    "visits": "_stays.visits",
    "write": "_write",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name in ("plot", "simulate"):
        return import_module(f"{__name__}.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "plot", "simulate"]
