"""Local binary patterns: which of eight points on a circle are lighter than its centre."""

import math

import numpy as np
import skimage
from numpy.typing import NDArray

from ms_workbench.imaging.compiled import compiled
from ms_workbench.imaging.pixels import Image

Mask = NDArray[np.bool_]


def codes(
    image: Image, radius: float, inside: Mask | None = None, threshold: float | None = None
) -> Image:
    """Bit p, anticlockwise from the right, is set where that point is lighter by over a threshold.

    Unless given, the threshold is Otsu's on the differences. Beyond `inside` the code is 0.
    """
    inside = np.ones(image.shape, bool) if inside is None else inside
    ys, xs = np.nonzero(inside)
    edge = math.ceil(radius) + 1
    padded = np.pad(image, edge, "edge")
    differences, counts = _differences(padded, ys + edge, xs + edge, float(radius))
    if threshold is None:
        threshold = (
            skimage.filters.threshold_otsu(hist=counts) if np.count_nonzero(counts) > 1 else 0
        )
    result = np.zeros(image.shape, np.uint8)
    result[ys, xs] = _packed(differences, float(threshold))
    return result


def uniform_bins() -> NDArray[np.intp]:
    """For each code its bin: 58 for those with two changes round the circle or none, and 1 more."""
    every = np.arange(256, dtype=np.uint8)
    uniform = np.bitwise_count(every ^ (every << 1 | every >> 7)) <= 2
    return np.where(uniform, uniform.cumsum() - 1, uniform.sum())


@compiled
def _differences(
    image: Image, ys: NDArray[np.intp], xs: NDArray[np.intp], radius: float
) -> tuple[NDArray[np.int16], NDArray[np.int64]]:
    differences, counts = np.empty((8, len(ys)), np.int16), np.zeros(256, np.int64)
    for point in range(8):
        dx = round(radius * math.cos(point * math.pi / 4), 6)
        dy = round(-radius * math.sin(point * math.pi / 4), 6)
        left, top = math.floor(dx), math.floor(dy)
        a, b = dx - left, dy - top
        for n in range(len(ys)):
            y, x = ys[n] + top, xs[n] + left
            upper = (1 - a) * image[y, x] + a * image[y, x + 1]
            lower = (1 - a) * image[y + 1, x] + a * image[y + 1, x + 1]
            difference = int((1 - b) * upper + b * lower + 0.5) - int(image[ys[n], xs[n]])
            differences[point, n] = difference
            counts[abs(difference)] += 1
    return differences, counts


@compiled
def _packed(differences: NDArray[np.int16], threshold: float) -> Image:
    result = np.zeros(differences.shape[1], np.uint8)
    for point in range(8):
        for n in range(len(result)):
            result[n] |= (differences[point, n] > threshold) << point
    return result
