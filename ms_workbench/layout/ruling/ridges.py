"""Straight, thin, dark lines between the writing, too faint to see in any one place.

Everything here looks for level lines. Upright ones are found in the transposed normalized page.
"""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np
import scipy
from numpy.typing import NDArray

from ms_workbench.imaging.pixels import Image
from ms_workbench.layout.binarization.ink import Mask

STRIP = 32
"""Columns that are averaged."""
_SIDE = 3  # rows from the middle of a line to the paper beside it
_STEEPEST = 0.07
_CERTAIN = 4.0  # deviations; the cap keeps one blot or underline from outweighing a whole row


class Ridge(NamedTuple):
    """A candidate for a ruling line."""

    row: float
    """Where it crosses the middle of the normalized page."""
    slope: float
    strength: float
    """In deviations of what bare paper gives."""
    shown: NDArray[np.float32]
    """The evidence in each strip, in deviations."""
    bare: NDArray[np.float32]
    """How much of each strip is free of writing there, from 0 to 1."""

    def rows_at(self, columns: NDArray) -> NDArray[np.float64]:
        return self.row + self.slope * (columns - len(self.shown) * STRIP / 2)


@dataclass(frozen=True)
class RidgeRelief:
    """For each row of each strip, how much darker it is than the paper above and below."""

    evidence: NDArray[np.float32]
    bare: NDArray[np.float32]

    @classmethod
    def of(cls, image: Image, covered: Mask) -> "RidgeRelief":
        width = image.shape[1] // STRIP * STRIP
        image, covered = image[:, :width], covered[:, :width]
        # Far sideways, since halos and hairlines continue a word along its line.
        reach = np.ones((2 * _SIDE + 3, 15), np.uint8)
        free = np.asarray(cv2.dilate(covered.view(np.uint8), reach), np.uint8) ^ 1
        free[:_SIDE] = free[-_SIDE:] = 0

        def summed(values: NDArray) -> NDArray[np.float32]:
            sums = np.einsum("ij->i", values.reshape(-1, STRIP)).reshape(len(image), -1)
            return scipy.ndimage.gaussian_filter1d(sums.astype(np.float32), 0.7, axis=0)

        bare = summed(free) / np.float32(STRIP)
        # Each side on its own, or the edge of the leaf or of a stain would pass for a line.
        above, below = (
            summed(np.subtract(np.roll(image, by, 0), image, dtype=np.int16).clip(-20, 20) * free)
            for by in (_SIDE, -_SIDE)
        )
        rise = ((above + below) / 2 - 0.35 * np.abs(above - below)) / STRIP
        weight = np.sqrt(np.maximum(bare, 0.1))
        usual = (rise / weight)[(bare > 0.5) & (rise != 0)][::5]
        low, middle = np.percentile(usual, [16, 50]) if usual.size else (0, 0)
        evidence = (rise / weight - middle * weight) / max(middle - low, 0.35)
        return cls(np.where(bare > 0.1, evidence, 0).clip(-2, _CERTAIN).astype(np.float32), bare)

    @property
    def middles(self) -> NDArray[np.float64]:
        """Of the strips, from the middle of the normalized page."""
        count = self.evidence.shape[1]
        return (np.arange(count) + 0.5 - count / 2) * STRIP

    def ridges(self, least: float) -> list[Ridge]:
        """From the top. They are nearly parallel, but each has a slope of its own."""
        step = 2 / (STRIP * len(self.middles))
        coarse = np.linspace(-_STEEPEST, _STEEPEST, 57)
        # Pooled to a quarter of the rows, which makes the wide search quick and forgiving.
        pooled = scipy.ndimage.maximum_filter1d(self.evidence, 4, axis=0)[::4].clip(0) ** 2
        sharpness = np.diff(self._profiles(pooled, coarse / 4), axis=1).var(1)
        slopes = coarse[sharpness.argmax()] + np.arange(-0.012, 0.012, step)
        profiles = self._profiles(self.evidence, slopes)
        common = (profiles.clip(0) ** 3).sum(1).argmax()
        profiles /= np.sqrt(np.maximum(self._profiles(self.bare, slopes), 4))
        # A slope unlike that of the other lines is penalised.
        scores = profiles - 100 * np.abs(slopes - slopes[common])[:, None]
        profile, best = scores.max(0), scores.argmax(0)
        # Show-through and grain raise every row near them; a line stands above its neighbours.
        profile -= scipy.ndimage.median_filter(profile, 61).clip(0)
        peaks = (profile >= least) & (
            profile == scipy.ndimage.maximum_filter1d(profile, 4 * _SIDE + 1)
        )
        rows = (np.flatnonzero(peaks[1:-1] & ~peaks[:-2]) + 1).tolist()
        return [self.along(row, slopes[best[row]], profile[row]) for row in rows]

    def along(self, row: float, slope: float, strength: float = 0) -> Ridge:
        rows = (row + slope * self.middles).round().astype(int)
        near = np.clip(rows + np.arange(-1, 2)[:, None], 0, len(self.bare) - 1)
        strips = np.arange(len(rows))
        shown = self.evidence[near, strips].max(0)
        return Ridge(float(row), float(slope), float(strength), shown, self.bare[near[1], strips])

    def _profiles(self, values: NDArray, slopes: NDArray) -> NDArray[np.float32]:
        """The sum along each row, at each slope."""
        shifts = np.outer(slopes, self.middles).round().astype(int)
        pad = int(np.abs(shifts).max())
        columns = np.pad(np.ascontiguousarray(values.T), ((0, 0), (pad, pad)))
        windows = np.lib.stride_tricks.sliding_window_view(columns, len(values), axis=1)
        strips = np.arange(len(columns))
        return np.array([windows[strips, pad + shift].sum(0) for shift in shifts])
