"""The height, slant and stroke width of the letters that stand on some baselines."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np
import scipy
import skimage
from numpy.typing import NDArray

from ms_workbench.imaging.pixels import Image, grey, scaled
from ms_workbench.imaging.straighten import Strip
from ms_workbench.layout.binarization.ink import FAINTEST, Mask, darkness
from ms_workbench.model.geometry import Points, direction, downward, length, shifted
from ms_workbench.model.page import Line

_PITCH = 96  # fine enough to measure a hairline
_ABOVE, _BELOW = 0.8, 0.3  # in line spacings
_MOST_LINES, _LONGEST = 12, 25 * _PITCH
_SLANTS = np.arange(-40, 66, 2.5)


class LetterMetrics(NamedTuple):
    """The measurements of a page's letters."""

    x_height: float
    slant: float
    """Degrees from square to the baseline; positive where the letters lean to the right."""
    stroke_width: float


def measure_letters(
    image: Image, baselines: Sequence[Points], spacing: float
) -> LetterMetrics | None:
    """From a dozen of the longer lines, spread over the page. None if they hold no ink."""
    lengths = np.array([length(baseline) for baseline in baselines])
    longer = np.flatnonzero(lengths >= 0.7 * np.median(lengths))
    chosen = np.unique(longer[np.linspace(0, len(longer) - 1, _MOST_LINES).astype(int)])
    inks = [_ink(image, baselines[n], spacing) for n in chosen]
    inks = [ink for ink in inks if ink.sum() > _PITCH]
    heights = [height for ink in inks for height in _x_heights(ink)]
    if not heights:
        return None
    scale = spacing / _PITCH
    widths = np.concatenate([_stroke_widths(ink) for ink in inks])
    return LetterMetrics(_midmean(heights) * scale, slant_of(inks), _midmean(widths) * scale)


def slant_of(inks: Sequence[Mask]) -> float:
    """The shear, in degrees, at which the ink of level lines stacks up in the fewest columns."""
    sharpness = np.zeros(len(_SLANTS))
    for ink in inks:
        # The left edges of the strokes: a broad pen's whole width would blur the peak.
        ys, xs = np.nonzero(ink[:, 1:] & ~ink[:, :-1])
        # Off the pixel grid, which would otherwise line up at 0 and 45 degrees.
        along = xs + np.random.default_rng(0).random(len(xs)) + len(ink)
        for number, shear in enumerate(np.tan(np.radians(_SLANTS)) if len(xs) else ()):
            columns = np.bincount((along + shear * ys).astype(int)).astype(float)
            sharpness[number] += (np.convolve(columns, [1, 2, 1]) ** 2).sum()
    if not sharpness.any():
        return 0.0
    fine = np.arange(_SLANTS[0], _SLANTS[-1], 0.1)
    smooth = scipy.ndimage.gaussian_filter1d(np.interp(fine, _SLANTS, sharpness), 25)
    return float(fine[smooth.argmax()])


def _midmean(values: Sequence[float] | NDArray) -> float:
    ordered = np.sort(values)
    quarter = len(ordered) // 4
    return float(ordered[quarter : len(ordered) - quarter].mean())


def _ink(image: Image, baseline: Points, spacing: float) -> Mask:
    """A line made level, cut at half the darkness of its strokes, where a blurred edge lies."""
    down = downward(direction(baseline)) * spacing
    outline = shifted(baseline, -_ABOVE * down) + shifted(baseline, _BELOW * down)[::-1]
    strip = grey(Strip.of(Line(boundary=outline, baseline=baseline)).cut(image))
    strip = scaled(strip[:, : int(_LONGEST * spacing / _PITCH) + 1], _PITCH / spacing)
    dark = darkness(strip, 0.45 * _PITCH)
    level = cv2.threshold(dark, 0, 255, cv2.THRESH_OTSU)[0]
    strokes = dark[dark > max(level, FAINTEST)]
    if not len(strokes):
        return np.zeros(dark.shape, bool)
    return dark > (np.quantile(strokes, 0.75) + np.median(dark)) / 2


def _x_heights(ink: Mask) -> list[float]:
    """Word by word or so, since writing wanders: the band where the ink is half its densest."""
    heights = []
    for piece in np.array_split(ink, max(ink.shape[1] // (3 * _PITCH), 1), axis=1):
        profile = piece.mean(1)
        core = scipy.ndimage.gaussian_filter1d(profile, _PITCH / 12)
        first, last = int((_ABOVE - 0.45) * _PITCH), int((_ABOVE + 0.1) * _PITCH)
        centre = first + int(core[first:last].argmax())
        thin = scipy.ndimage.gaussian_filter1d(profile, _PITCH / 40) < 0.5 * core[centre]
        above, below = np.flatnonzero(thin[:centre]), np.flatnonzero(thin[centre:])
        if core[centre] > 0.04 and len(above) and len(below):
            heights.append(float(centre + below[0] - above[-1] - 1))
    return heights


def _stroke_widths(ink: Mask) -> NDArray[np.float32]:
    depth = cv2.distanceTransform(ink.view(np.uint8), cv2.DIST_L2, cv2.DIST_MASK_PRECISE)
    return np.asarray(2 * depth[skimage.morphology.skeletonize(ink)], np.float32)
