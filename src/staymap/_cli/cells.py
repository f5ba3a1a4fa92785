"""Values as the cells of a table in the terminal."""

import math
from typing import Any


def number(value: float) -> str:
    """Write a measure briefly: about three digits, or a dash if there is none."""
    if math.isnan(value):
        return "-"
    return f"{value:.0f}" if abs(value) >= 99.95 else f"{value:.1f}" if abs(value) >= 1 else f"{value:.2g}"


def coordinate(value: float, name: str) -> str:
    """Write degrees to about a metre, and planar coordinates to eight digits or a hundredth."""
    if math.isnan(value):
        return "-"
    if name in ("lon", "lat"):
        return f"{value:.5f}"
    return f"{value:.2f}" if abs(value) < 1e5 else f"{value:.1f}"


def when(time: Any, *, to_the_minute: bool) -> str:
    """Write a moment in UTC, or the seconds of a track with no dates."""
    if time != time:  # Missing.
        return "-"
    if isinstance(time, float):
        return f"{time:.10g}"
    return time.strftime("%Y-%m-%d %H:%M" if to_the_minute else "%Y-%m-%d")
