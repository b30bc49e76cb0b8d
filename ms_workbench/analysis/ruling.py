"""Ruling: faint, parallel, evenly spaced lines, as seen and as inferred from their spacing."""

from itertools import pairwise

import cv2
import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d
from scipy.signal import find_peaks

from ms_workbench.analysis.ink import Mask
from ms_workbench.analysis.sheet import Path, Sheet
from ms_workbench.document.geometry import as_points
from ms_workbench.document.model import RulingLine

_FEWEST = 5
_SEEN = 1.5  # grey levels by which a line must be darker than the paper on both sides


def find_ruling(sheet: Sheet, writing: Mask, page: shapely.Polygon) -> tuple[RulingLine, ...]:
    """The level lines from the top, then the upright ones of squared paper from the left."""
    free = np.asarray(cv2.dilate(writing.view(np.uint8), np.ones((7, 7), np.uint8))) == 0
    found = _parallels(sheet.dark, free, sheet.pitch)
    if found:
        upright = _parallels(sheet.dark.T, free.T, sheet.pitch)
        found += [(ends[:, ::-1], virtual) for ends, virtual in upright]
    lines = [(shapely.LineString(sheet.on_page(ends)) & page, virtual) for ends, virtual in found]
    return tuple(
        RulingLine(boundary=as_points(line.coords), virtual=virtual)
        for line, virtual in lines
        if line.length
    )


def _parallels(dark: NDArray, free: Mask, pitch: float) -> list[tuple[Path, bool]]:
    width = max(int(2 * pitch), 1)
    count = dark.shape[1] // width
    if count < 3:
        return []
    shape = len(dark), count, width
    paper = free[:, : count * width].reshape(shape)
    means = (dark[:, : count * width].reshape(shape) * paper).sum(2) / np.maximum(paper.sum(2), 1)
    means[paper.mean(2) < 0.25] = np.nan
    # Only thin lines count: show-through and stains are broad.
    ridges = means - np.maximum(np.roll(means, 3, 0), np.roll(means, -3, 0))
    ridges = np.clip(np.nan_to_num(ridges), 0, 4 * _SEEN)
    middles = (np.arange(count) + 0.5 - count / 2) * width

    def sheared(slope: float) -> NDArray:
        rows = np.arange(len(dark))[:, None] + (slope * middles).round().astype(int)
        return ridges[np.clip(rows, 0, len(dark) - 1), np.arange(count)]

    slope = max(np.linspace(-0.04, 0.04, 81), key=lambda s: (sheared(s).sum(1) ** 2).sum())
    aligned = sheared(slope)
    seen = maximum_filter1d(aligned, 3, axis=0) > _SEEN
    profile = aligned.mean(1)
    least = max(4 * np.median(profile), 0.25 * np.percentile(profile, 99), 0.4 * _SEEN)
    rows = find_peaks(profile, height=least, distance=6)[0]
    rows = rows[seen[rows].sum(1) >= max(0.25 * count, 3)]
    lines = _evenly_spaced(rows)
    if not lines:
        return []
    share = seen[rows].mean(0)
    ruled = np.flatnonzero(share >= 0.4 * share.max())
    xs = np.array([ruled[0], ruled[-1] + 1]) * width
    rise = slope * (xs - count * width / 2) + 0.5
    return [(np.c_[xs, row + rise], virtual) for row, virtual in lines]


def _evenly_spaced(rows: NDArray) -> list[tuple[float, bool]]:
    """The rows that keep a common spacing, with virtual ones wherever some are missing."""
    if len(rows) < _FEWEST:
        return []
    gaps = np.diff(rows)
    alike = np.abs(gaps - gaps[:, None]) <= np.maximum(0.08 * gaps[:, None], 1)
    usual = alike[alike.sum(1).argmax()]
    if usual.sum() < max(_FEWEST - 1, 0.4 * len(gaps)):
        return []
    spacing = gaps[usual].mean()
    steps = gaps / spacing
    fits = (np.abs(steps - steps.round()) < 0.15) & (steps > 0.5) & (steps < 4.5)
    rows = rows[np.r_[fits, False] | np.r_[False, fits]]
    lines = [(float(row), False) for row in rows]
    for above, below in pairwise(rows):
        between = np.linspace(above, below, round((below - above) / spacing) + 1)[1:-1]
        lines += [(float(row), True) for row in between]
    # A few double rules far apart share a spacing too, but are no ruling.
    return sorted(lines) if len(lines) <= 2 * len(rows) else []
