"""Small SVG pictures by which tracks and maps show themselves in a notebook, with no plotting library."""

import math
from html import escape
from typing import TYPE_CHECKING

import numpy as np

from staymap import _palette
from staymap._arrays import Floats
from staymap._units import spell_length

if TYPE_CHECKING:
    from staymap._maps import StayMap
    from staymap._track import Track

_SIZE = np.array([360.0, 220.0])
_MOST_POINTS = 4000


def track_sketch(track: "Track") -> str:
    """Draw a track's first two coordinates, or its only one against time."""
    step = len(track) // _MOST_POINTS + 1
    seconds, points = track.seconds[::step], track.points[::step, :2]
    if track.is_lonlat:
        from staymap._projection import plane_of

        points = plane_of([track]).to_metres(points)
    is_flat = points.shape[1] == 2
    remark = f"One fix in {step:,} is drawn." if step > 1 else ""
    line = points if is_flat else np.column_stack([seconds, points])
    width = 0.8 if np.ptp(line, axis=0).any() else 8  # A line of no length is a dot as wide as its stroke.
    style = f'fill="none" stroke="{_palette.STAY}" stroke-opacity="0.7" stroke-width="{width}"'
    if not is_flat:
        remark = (
            f"Time runs to the right, and x upwards from {points.min():.6g} to {points.max():.6g}. {remark}"
        )
    return _figure(f"{track!r} {remark}", [line[[0, *range(len(line))]]], style, to_scale=is_flat)


def map_sketch(found: "StayMap") -> str | None:
    """Draw a map's shape or intervals. One that has neither is left to its `repr`."""
    if found.dimensions > 2 or found.is_everywhere or found.is_empty:
        return None
    if found.dimensions == 1:
        rings = [np.array([(a, 0), (b, 0), (b, 1), (a, 1), (a, 0)]) for a, b in found.intervals]
        # Lone points make room, and draw nothing.
        rings += [rings[0][:1] + np.array([0, y]) for y in (-3, 4)]
        caption = f"{found!r} Corners from {found.intervals[0][0]:.6g} to {found.intervals[-1][1]:.6g}."
    else:
        parts = sorted(found.corners.geoms, key=lambda part: -part.area)
        drawn = parts[: _MOST_POINTS // 4]
        rings = [np.array(ring.coords) for part in drawn for ring in (part.exterior, *part.interiors)]
        caption = f"{found!r} {f'The {len(drawn):,} largest are drawn.' if len(drawn) < len(parts) else ''}"
    style = f'fill="{_palette.MAP}" fill-opacity="0.3" fill-rule="evenodd" stroke="{_palette.MAP}"'
    return _figure(caption, rings, style, to_scale=found.dimensions == 2)


def _figure(caption: str, lines: list[Floats], style: str, *, to_scale: bool) -> str:
    points = np.concatenate(lines)
    middle, spread = (points.min(axis=0) + points.max(axis=0)) / 2, np.ptp(points, axis=0)
    per_pixel = spread / (_SIZE - (20, 60))
    if to_scale:
        per_pixel[:] = per_pixel.max()
    per_pixel[per_pixel == 0] = 1
    pixels = ((line - middle) / per_pixel * (1, -1) + _SIZE / 2 - (0, 12) for line in lines)
    path = "".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in line) for line in pixels)
    return (
        '<figure style="margin:0">'
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_SIZE[0]:g}" height="{_SIZE[1]:g}" role="img" '
        'font-family="sans-serif">'
        f'<path d="{path}" {style} stroke-linejoin="round" stroke-linecap="round"/>'
        f"{_scale_bar(per_pixel[0]) if to_scale else ''}</svg>"
        f"<figcaption><code>{escape(caption.strip())}</code></figcaption></figure>"
    )


def _scale_bar(per_pixel: float) -> str:
    power = 10.0 ** math.floor(math.log10(100 * per_pixel))
    metres = next((digit * power for digit in (5, 2) if digit * power <= 100 * per_pixel), power)
    return (
        f'<path d="M10,{_SIZE[1] - 10:g}v4h{metres / per_pixel:.1f}v-4" fill="none" stroke="currentColor"/>'
        f'<text x="14" y="{_SIZE[1] - 11:g}" font-size="11" fill="currentColor">{spell_length(metres)}</text>'
    )
