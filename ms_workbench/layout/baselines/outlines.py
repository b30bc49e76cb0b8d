"""Polygons round a line's ink and round its words, with few enough points to edit."""

import math

import numpy as np
import scipy
import shapely
from shapely.geometry.base import BaseGeometry

from ms_workbench.layout.baselines.bands import Band
from ms_workbench.layout.normalized_page import Path
from ms_workbench.model.geometry import single_polygon

_MOST_POINTS = 20  # on each side of a line


def line_outline(band: Band) -> Path:
    """Holds the baseline, the x-height band, and every ascender, descender and accent."""
    pad = 0.1 * band.pitch
    holds_ink = band.ink.any(0)
    inked = np.flatnonzero(holds_ink)
    first = min(band.span[0], inked.min(initial=band.ink.shape[1]))
    last = max(band.span[1], inked.max(initial=0))
    highest = band.level - band.ink.argmax(0)
    lowest = len(band.ink) - 1 - band.level - band.ink[::-1].argmax(0)
    least = (band.x_height, 0.0) if inked.size else (0.6 * band.pitch, 0.2 * band.pitch)
    sides = []
    for sign, farthest, floor in zip((-1, 1), (highest, lowest), least, strict=True):
        reach = np.maximum(farthest * holds_ink, floor)[int(first) : int(last) + 1]
        reach = scipy.ndimage.maximum_filter1d(reach, int(2 * pad) | 1) + 0.7 * pad
        xs = np.linspace(first - 1.5 * pad, last + 1.5 * pad, len(reach) + 2)
        # Fitted to the curve itself, so that a straight edge cannot cut across a bend.
        bend = np.interp(xs, np.arange(len(band.track)), band.track[:, 1])
        edge = np.pad(reach, 1, mode="edge") + sign * bend
        xs, cover = _cover(xs, edge, band.pitch)
        bend = np.interp(xs, np.arange(len(band.track)), band.track[:, 1])
        sides.append(band.on_normalized(np.c_[xs, band.level + sign * cover - bend]))
    return np.concatenate([sides[0], sides[1][::-1]])


def _cover(xs: Path, heights: Path, pitch: float) -> tuple[Path, Path]:
    """A polyline of few points that nowhere dips below the heights."""
    step = max(int(pitch / 4), 1)
    knots = [*range(0, len(xs) - 1, step), len(xs) - 1]
    tops = scipy.ndimage.maximum_filter1d(heights, 2 * step + 1)[knots]
    x, y = xs[knots].tolist(), tops.tolist()

    def removal(n: int) -> tuple[float, float]:
        """The area gained without point `n`, and how far it stands out from its neighbours."""
        if not 0 < n < len(x) - 1:
            return math.inf, 0
        width = x[n + 1] - x[n - 1]
        bulge = y[n] - y[n - 1] - (x[n] - x[n - 1]) / width * (y[n + 1] - y[n - 1])
        raised = (x[min(n + 2, len(x) - 1)] - x[max(n - 2, 0)] + width) / 2
        return bulge * (raised if bulge > 0 else -width) / 2, bulge

    # Simplify greedily: each step removes the point that adds least area to the outline.
    costs = [removal(n)[0] for n in range(len(x))]
    while (cost := min(costs)) <= 0.12 * pitch**2 or len(x) > _MOST_POINTS:
        cheapest = costs.index(cost)
        lift = max(removal(cheapest)[1], 0)
        y[cheapest - 1] += lift
        y[cheapest + 1] += lift
        del x[cheapest], y[cheapest], costs[cheapest]
        for n in range(max(cheapest - 2, 0), min(cheapest + 2, len(x))):
            costs[n] = removal(n)[0]
    return np.array(x), np.array(y)


def word_outline(ink: Path, slant: float, pad: float) -> Path:
    """The box of a word's pixels, less the two corners that the slant leaves empty."""
    xs, ys = ink.T
    x0, y0, x1, y1 = xs.min() - pad, ys.min() - pad, xs.max() + 1 + pad, ys.max() + 1 + pad
    upright = xs + slant * ys
    left, right = upright.min() - 1.5 * pad, upright.max() + 1 + 1.5 * pad
    leaning = [(u - slant * y, y) for u, y in ((left, y0), (right, y0), (right, y1), (left, y1))]
    shape = single_polygon(shapely.clip_by_rect(shapely.Polygon(leaning), x0, y0 - 1, x1, y1 + 1))
    return np.array(shape.exterior.coords[:-1])


def clipped(shape: BaseGeometry, limit: BaseGeometry) -> shapely.Polygon | None:
    """The largest piece of a shape that lies within the limit, if any is left."""
    pieces = shapely.get_parts(shape.intersection(limit))
    largest = max(pieces, key=lambda piece: piece.area, default=None)
    return single_polygon(largest) if largest is not None and largest.area > 1 else None
