"""Profile boxes: the x-height band of each run of ink, after Diem (2014)."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from numpy.typing import NDArray

from ms_workbench.layout.baselines.separators import InkRelief
from ms_workbench.layout.binarization.ink import Mask
from ms_workbench.layout.normalized_page import NormalizedPage, Path

_AGREEMENT = np.tan(np.radians(5))


@dataclass(frozen=True, eq=False)
class Run:
    """Letters that touch or nearly touch, astride the centre of a line."""

    corners: Path
    """The profile box, clockwise from the top left."""
    centre: Path
    """The line's centre, from the run's left end to its right."""
    ink: Mask
    """Within `window` of the normalized page."""
    window: tuple[slice, slice]
    normalized: NormalizedPage
    writing: Mask

    @cached_property
    def darkness(self) -> float:
        return _upper_quartile(self.normalized.dark[self.window][self.ink])

    @cached_property
    def paper(self) -> float:
        """The grey level of its ground."""
        return _upper_quartile(self.normalized.grey[self.window].ravel())

    @cached_property
    def strokes(self) -> float:
        """How many strokes a level line through its box meets."""
        row, reach = self._middle - self.window[0].start, int(self.normalized.pitch / 10)
        core = self.ink[max(row - reach, 0) : row + reach + 1]
        return np.diff(core, prepend=False, append=False).sum() / (2 * len(core))

    @cached_property
    def crowding(self) -> float:
        """The share of ink half a line above and below it, on whichever side has less."""
        columns, pitch = self.writing[:, self.window[1]], self.normalized.pitch
        return min(_share(columns, self._middle + k * pitch, pitch) for k in (-0.5, 0.5))

    @property
    def _middle(self) -> int:
        return int(self.centre[:, 1].mean())

    @property
    def width(self) -> float:
        return float(self.centre[-1, 0] - self.centre[0, 0])

    @property
    def height(self) -> float:
        return float(self.corners[3, 1] - self.corners[0, 1])


def find_runs(normalized: NormalizedPage, writing: Mask, relief: InkRelief) -> list[Run]:
    pitch = normalized.pitch
    closing = np.ones((3, int(pitch / 10) | 1), np.uint8)
    fused = cv2.morphologyEx(writing.view(np.uint8), cv2.MORPH_CLOSE, closing)
    fused[cv2.dilate(relief.separators.view(np.uint8), np.ones((2, 2), np.uint8)) > 0] = 0
    _, labels, stats, _ = cv2.connectedComponentsWithStats(fused, connectivity=4)
    runs = []
    for label in np.unique(labels[relief.centres]):
        x, y, width, height, area = stats[label]
        if not label or area < (pitch / 9) ** 2 or not 0.1 * pitch < height < 2.5 * pitch:
            continue
        window = np.s_[y : y + height, x : x + width]
        own = labels[window] == label
        ink = own & writing[window]
        ys, xs = np.nonzero(own & relief.centres[window])
        if not ink.any() or np.ptp(xs) < 1:
            continue
        order = xs.argsort()
        along = np.linspace(xs.min(), xs.max() + 1, int(np.ptp(xs) / (pitch / 2)) + 2)
        centre = np.column_stack([along + x, np.interp(along, xs[order], ys[order]) + y])
        corners = _profile_box(ink) + np.array([x, y])
        runs.append(Run(corners, centre, ink, window, normalized, writing))
    return runs


def _share(ink: Mask, row: float, pitch: float) -> float:
    band = ink[max(int(row - pitch / 12), 0) : max(int(row + pitch / 12), 0)]
    return np.count_nonzero(band) / max(band.size, 1)


def _upper_quartile(values: NDArray) -> float:
    return float(np.sort(values, kind="stable")[3 * len(values) // 4])


def _profile_box(ink: Mask) -> Path:
    columns = np.flatnonzero(ink.any(0))
    upper = ink.argmax(0)[columns]
    lower = len(ink) - ink[::-1].argmax(0)[columns]
    slope = 0.0
    if len(columns) > 2 * len(ink):  # the profiles of a short run follow its letters' shapes
        slopes = _slope(columns, upper), _slope(columns, lower)
        agree = abs(slopes[0] - slopes[1]) < _AGREEMENT
        slope = float(np.mean(slopes)) if agree else min(slopes, key=abs)
        if abs(slope) > (3 if agree else 1) * _AGREEMENT:
            slope = 0.0
    # Not medians: in a cursive hand half of the columns hold only a joining stroke.
    top = np.sort(upper - slope * columns)[int(0.35 * len(columns))]
    bottom = max(np.sort(lower - slope * columns)[int(0.65 * len(columns))], top + 3)
    xs = np.array([columns[0], columns[-1] + 1, columns[-1] + 1, columns[0]])
    return np.column_stack([xs, np.array([top, top, bottom, bottom]) + slope * xs])


def _slope(xs: NDArray, ys: NDArray) -> float:
    points = np.column_stack([xs, ys])[::2].astype(np.float32)
    dx, dy = cv2.fitLine(points, cv2.DIST_WELSCH, 0, 1, 0.01).ravel()[:2]
    return float(dy / dx) if abs(dx) > 1e-3 else 1.0
