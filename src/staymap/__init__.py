"""Find the places that something never leaves for longer than a given time.

The names in ``__all__`` are the whole public interface. Each is loaded on first use, so importing the
package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from staymap._errors import StaymapError, StaymapWarning
    from staymap._maps import StayMap, longest_absence, stay_map
    from staymap._stays.attendance import attendance, label_fixes
    from staymap._stays.visits import site_summary, visits
    from staymap._track import Track
    from staymap._write import write

__all__ = [
    "StayMap",
    "StaymapError",
    "StaymapWarning",
    "Track",
    "attendance",
    "label_fixes",
    "longest_absence",
    "site_summary",
    "stay_map",
    "visits",
    "write",
]

_HOMES = {
    "StayMap": "_maps",
    "StaymapError": "_errors",
    "StaymapWarning": "_errors",
    "Track": "_track",
    "longest_absence": "_maps",
    "read": "_read",
    "stay_map": "_maps",
    "write": "_write",
    "visits": "_stays.visits",
    "site_summary": "_stays.visits",
    "attendance": "_stays.attendance",
    "label_fixes": "_stays.attendance",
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
    return list(__all__)
