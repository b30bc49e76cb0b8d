"""The skew and the size of a page's writing, on which every later setting depends."""

from typing import NamedTuple

import cv2
import numpy as np
import scipy
from numpy.typing import NDArray

from ms_workbench.imaging.pixels import Image, grey, scaled
from ms_workbench.layout.binarization.ink import FAINTEST, darkness, rough_ink

_SIDE = 1400


class ScriptSize(NamedTuple):
    """A page's line spacing and skew."""

    pitch: float
    """Pixels from one baseline to the next."""
    skew: float
    """Degrees clockwise, within 45 of level."""


def measure_script(image: Image) -> ScriptSize:
    factor = min(1.0, _SIDE / max(image.shape))
    points, height = _letters(scaled(grey(image), factor))
    if not len(points):
        return ScriptSize(usual_pitch(image), 0.0)
    skew = _skew(points, height)
    return ScriptSize(max(_pitch(points, skew, height) / factor, 8), skew)


def measure_pitch(patch: Image) -> float | None:
    """The line spacing in a small grey image of level writing, if it holds any."""
    points, height = _letters(patch)
    return max(_pitch(points, 0, height), 8) if len(points) else None


def usual_pitch(image: Image) -> float:
    """A guess for paper with no writing to measure."""
    return max(max(image.shape) / 40, 16)


def _letters(image: Image) -> tuple[NDArray, float]:
    """A sample of the ink that could be writing, and the typical height of its components."""
    dark = darkness(image, 21)
    # Capped, so that a black edge or blot does not set the threshold for pale writing.
    cap = max(int(np.percentile(dark[::3, ::3], 99)), FAINTEST + 1)
    ink = rough_ink(np.minimum(dark, cap))
    _, labels, stats, _ = cv2.connectedComponentsWithStats(ink.view(np.uint8))
    if stats[1:, 4].max(initial=0) > 0.5 * stats[1:, 4].sum() > 5000:
        # A dark grid has joined the letters into one.
        _, labels, stats, _ = cv2.connectedComponentsWithStats(_without_grid(ink.view(np.uint8)))
    width, height, area = stats[:, 2:].T
    kept = (area >= 8) & (height >= 3) & (width < 25 * height) & (height < 8 * width)
    kept &= height < max(0.15 * max(image.shape), 100)
    kept[0] = False
    if area[kept].sum() < 30:
        return np.empty((0, 2)), 0.0
    typical = np.quantile(height[kept], 0.5, weights=np.sqrt(area[kept]), method="inverted_cdf")
    ys, xs = np.nonzero(kept[labels])
    random = np.random.default_rng(0)
    chosen = random.permutation(len(xs))[:60_000]
    # Off the pixel grid, which would otherwise line up at 0 and 45 degrees.
    return np.c_[xs, ys][chosen] + random.random((len(chosen), 2)), float(typical)


def _without_grid(ink: NDArray) -> NDArray:
    wide = cv2.dilate(ink, np.ones((2, 2), np.uint8))
    level, upright = (
        cv2.morphologyEx(wide, cv2.MORPH_OPEN, np.ones(shape, np.uint8))
        for shape in ((1, 41), (41, 1))
    )
    return cv2.subtract(ink, np.maximum(level, upright))


def _profiles(points: NDArray, angle: float, stripe: float) -> NDArray[np.float64]:
    """The ink in each row of upright stripes, after turning the points back by `angle`."""
    cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    along, down = points @ [cos, sin], points @ [-sin, cos]
    stripes = ((along - along.min()) / stripe).astype(int)
    rows = (down - down.min()).astype(int) + 40
    shape = stripes.max() + 1, rows.max() + 41
    counts = np.bincount(stripes * shape[1] + rows, minlength=shape[0] * shape[1])
    return counts.reshape(shape).astype(float)


def _skew(points: NDArray, height: float) -> float:
    """The angle at which rows of ink and of paper alternate most sharply."""

    def sharpness(sample: NDArray, angle: float, overlap: int = 1) -> float:
        # In stripes, or it would tilt the page to line up one column's lines with the next's.
        profiles = _profiles(sample, angle, 24 * height / overlap)
        profiles = scipy.ndimage.convolve1d(
            np.pad(profiles, ((overlap // 2,) * 2, (0, 0))), np.ones(overlap), 0
        )
        return float(
            (scipy.ndimage.gaussian_filter1d(profiles, max(height / 6, 1), order=1) ** 2).sum()
        )

    coarse = np.arange(-45, 45.1, 1.5)
    scores = np.array([sharpness(points[:15_000], angle) for angle in coarse])
    if scores.max() < 1.5 * np.median(scores):
        return 0.0  # too little writing to tell
    fine = coarse[scores.argmax()] + np.arange(-1.8, 1.81, 0.2)
    # The stripes overlap, or the answer would depend on where their edges happen to fall.
    scores = scipy.ndimage.gaussian_filter1d([sharpness(points, angle, 5) for angle in fine], 0.7)
    best = int(np.clip(scores.argmax(), 1, len(fine) - 2))
    before, peak, after = scores[best - 1 : best + 2]
    shift = np.clip((after - before) / max(2 * (2 * peak - before - after), 1e-9), -1, 1)
    return round(float(fine[best] + 0.2 * shift), 2) + 0.0


def _pitch(points: NDArray, skew: float, height: float) -> float:
    """The first strong period of the row profiles; for a lone line, a guess from its letters."""
    profiles = scipy.ndimage.gaussian_filter1d(
        np.sqrt(_profiles(points, skew, 10 * height)), max(height / 8, 1)
    )
    rows = profiles.shape[1]
    echo = np.fft.irfft((np.abs(np.fft.rfft(profiles, 2 * rows)) ** 2).sum(0))[:rows]
    echo = echo[: int(12 * height) + 3] / echo[0]
    rise = echo - np.minimum.accumulate(echo)
    peaks = 1 + np.flatnonzero((echo[1:-1] > echo[:-2]) & (echo[1:-1] >= echo[2:]))
    peaks = peaks[rise[peaks] >= max(0.4 * rise.max(), 0.02)]
    return float(min(peaks[0], 6 * height)) if len(peaks) else 2.5 * height
