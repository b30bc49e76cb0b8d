"""The ink that belongs to each baseline, in a frame where that baseline is level."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from ms_workbench.layout.binarization.ink import Mask, components
from ms_workbench.layout.normalized_page import Path
from ms_workbench.layout.words.tracing import trace_owners
from ms_workbench.model.geometry import as_points, direction

ABOVE, BELOW, BEYOND = 1.1, 0.7, 0.3
"""How far from its baseline a line's ink may lie, in line spacings."""
_MOST_TRACED = 2  # where more letters touch other lines they abut, and tracing only takes time


@dataclass(frozen=True)
class Band:
    """One line's ink, resampled so that its baseline is a level row."""

    ink: Mask
    """The line's own ink. The baseline is row `level`, and runs between the columns `span`."""
    level: int
    span: tuple[float, float]
    x_height: float
    pitch: float
    axes: NDArray[np.float64]
    track: Path
    """Column by column, the baseline's place along and across `axes`."""

    @property
    def baseline(self) -> Path:
        columns = np.linspace(*self.span, int((self.span[1] - self.span[0]) / self.pitch) + 2)
        return self.on_normalized(np.c_[columns, np.full(len(columns), self.level)])

    def on_normalized(self, points: ArrayLike) -> Path:
        x, y = np.asarray(points, float).T
        along = self.track[0, 0] + x
        return np.c_[along, np.interp(along, *self.track.T) + y - self.level] @ self.axes


def band_of(baseline: Path, others: Sequence[Path], writing: Mask, pitch: float) -> Band:
    """Strokes go to the line whose x-height band they touch; shared ones are traced apart."""
    x, y = direction(as_points(baseline))
    axes = np.array([[x, y], [-y, x]])
    turned = baseline @ axes.T
    turned = turned[turned[:, 0].argsort()]
    margin = int(BEYOND * pitch)
    along = np.arange(turned[0, 0] - margin, turned[-1, 0] + margin + 1)
    track = np.c_[along, np.interp(along, *turned.T)]
    level = int((ABOVE + 0.2) * pitch)
    down = track[:, 1] + np.arange(-level, int((BELOW + 0.3) * pitch) + 1)[:, None]
    across = down.astype(np.float32)
    maps = [(along * axes[0, k]).astype(np.float32) + across * float(axes[1, k]) for k in (0, 1)]
    ink = cv2.remap(writing.view(np.uint8), maps[0], maps[1], cv2.INTER_NEAREST)
    x_height = _x_height(ink, level, pitch)

    own, rival = np.zeros((2, *ink.shape), np.uint8)
    own[level - int(0.8 * x_height) : level - int(0.2 * x_height) + 1, margin : -margin or None] = 1
    for other in others:
        placed = other @ axes.T
        low, high = placed.min(0), placed.max(0)
        if high[0] < along[0] or low[0] > along[-1] or high[1] < down[0].min():
            continue
        if low[1] > down[-1].max() + x_height:
            continue
        placed = np.linspace(placed[:-1], placed[1:], 6, axis=1).reshape(-1, 2)
        rows = placed[:, 1] - np.interp(placed[:, 0], *track.T) + level - x_height / 2
        core = np.c_[placed[:, 0] - along[0], rows].round().astype(np.int32)
        cv2.polylines(rival, [core], False, 1, max(int(0.6 * x_height), 1))
    mine = _own_ink(ink, own, rival, pitch)
    mine[: level - int(ABOVE * pitch)] = mine[level + int(BELOW * pitch) + 1 :] = False
    span = margin, margin + float(np.ptp(turned[:, 0]))
    return Band(mine, level, span, x_height, pitch, axes, track)


def _x_height(ink: NDArray, level: int, pitch: float) -> float:
    rise = scipy.ndimage.gaussian_filter1d(ink.mean(1), pitch / 24, order=1)
    heights = np.arange(int(0.16 * pitch), int(0.65 * pitch) + 1)
    return float(heights[rise[level - heights].argmax()]) if ink.any() else 0.35 * pitch


def _own_ink(ink: NDArray, own: NDArray, rival: NDArray, pitch: float) -> Mask:
    count, labels = components(ink)
    where = np.divmod(np.flatnonzero(ink > 0), ink.shape[1])  # several times as fast as nonzero
    label = labels[where]
    to_own, to_rival = (
        cv2.distanceTransform(1 - core, cv2.DIST_L1, 3, dstType=cv2.CV_8U)[where].astype(np.float32)
        for core in (own, rival)
    )
    nearest_own, nearest_rival = np.full((2, count), np.inf, np.float32)
    np.minimum.at(nearest_own, label, to_own)
    np.minimum.at(nearest_rival, label, to_rival)
    shared = (nearest_own == 0) & (nearest_rival == 0)
    whole = nearest_own < np.minimum(nearest_rival, 0.5 * pitch)
    mine = np.zeros(ink.shape, bool)
    mine[where] = whole[label] | (shared[label] & (to_own <= to_rival))
    if 0 < shared.sum() <= _MOST_TRACED:
        crossing = shared[labels]
        owners = trace_owners(crossing, np.where(own, 1, 2 * rival))
        mine[crossing] = owners[crossing] == 1
    return mine
