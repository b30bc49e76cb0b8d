"""Binarisation: which pixels are ink."""

from collections.abc import Callable
from itertools import product

import cv2
import numpy as np
from numpy.typing import NDArray

from ms_workbench.errors import InputError
from ms_workbench.imaging.pixels import Image, grey, scaled
from ms_workbench.layout.binarization import networks as pixel_classes

Mask = NDArray[np.bool_]
Tile = tuple[slice, slice]
DEFAULT = "unet"
FAINTEST = 24
"""Grey levels below white paper. Anything fainter is grain."""
_TILE = 1024  # the side thresholded at once, which bounds the memory of a very large page
_BROADEST = 8  # pixels; a page with broader strokes is reduced for the U-Net


def binarise(image: Image, method: str = DEFAULT) -> Mask:
    """True where there is ink."""
    if method not in METHODS:
        raise InputError(f"There is no method {method!r}; choose from {', '.join(METHODS)}.")
    return METHODS[method](grey(image))


def darkness(image: Image, reach: float) -> Image:
    """How far below its paper each pixel is, from 0 to 255.

    Dark areas wider than `reach`, such as stains, shadows and the scanner's bed, count as paper.
    """
    square = np.ones((_odd(reach),) * 2, np.uint8)
    paper = cv2.morphologyEx(cv2.blur(image, (3, 3)), cv2.MORPH_CLOSE, square)
    # The floor keeps noise in a black border from being stretched into ink.
    return np.asarray(cv2.divide(cv2.subtract(paper, image), np.maximum(paper, 80), scale=255))


def rough_ink(dark: Image) -> Mask:
    return dark > max(_otsu_level(dark), FAINTEST)


def stroke_width(image: Image) -> float:
    factor = min(1.0, 2500 / max(image.shape))
    small = scaled(image, factor)
    ink = rough_ink(darkness(small, max(31, max(small.shape) / 50))).view(np.uint8)
    depth = cv2.distanceTransform(ink, cv2.DIST_L2, 3)
    spine = depth[(depth > 0) & (depth >= cv2.dilate(depth, np.ones((3, 3), np.uint8)))]
    return max(2 * float(np.median(spine)) if spine.size else 0, 2) / factor


def ink_between_edges(dark: Image, stroke: float) -> Mask:
    """Su, Lu and Tan's rule: ink lies near strong edges, and is as dark as they are."""
    smooth = np.asarray(cv2.GaussianBlur(dark, (0, 0), 0.8))
    contrast = np.asarray(cv2.morphologyEx(smooth, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8)))
    level = max(_otsu_level(contrast), FAINTEST / 2)
    edges = (cv2.Canny(smooth, 20, 40, L2gradient=True) > 0) & (contrast > 0.8 * level)
    window = _odd(3 * stroke)

    def threshold(tile: Tile) -> Mask:
        share = _mean(edges[tile], window)
        values = smooth[tile] * edges[tile].astype(np.float32)
        mean = _mean(values, window) / np.maximum(share, 1e-6)
        spread = _mean(values**2, window) / np.maximum(share, 1e-6) - mean**2
        limit = mean - 0.5 * np.sqrt(np.maximum(spread, 0))
        return np.where(share * window >= 0.7, dark[tile] >= limit, dark[tile] > 4 * level)

    ink = in_tiles(threshold, dark, window)
    return touching(ink, contrast > 1.5 * level)


def components(mask: NDArray) -> tuple[int, NDArray[np.int32]]:
    """How many labels there are, and each pixel's; 0 is the background's."""
    count, labels = cv2.connectedComponents(mask.view(np.uint8))
    return count, np.asarray(labels, np.int32)


def touching(mask: Mask, seeds: Mask) -> Mask:
    """The connected components of `mask` that hold a seed."""
    count, labels = components(mask)
    kept = np.zeros(count, bool)
    kept[labels[seeds & mask]] = True
    return kept[labels]


def _otsu(image: Image) -> Mask:
    level = _otsu_level(image)
    ink = image <= level
    # Otsu splits any histogram, even that of a blank page.
    if ink.all() or not ink.any() or image[~ink].mean() - image[ink].mean() < FAINTEST / 2:
        return np.zeros_like(ink)
    return ink


def _sauvola(image: Image) -> Mask:
    window = _odd(10 * stroke_width(image))

    def threshold(tile: Tile) -> Mask:
        values = image[tile].astype(np.float32)
        mean = _mean(values, window)
        deviation = np.sqrt(np.maximum(_mean(values**2, window) - mean**2, 0))
        return values < mean * (1 + 0.2 * (deviation / 128 - 1))

    return in_tiles(threshold, image, window)


def _su(image: Image) -> Mask:
    stroke = stroke_width(image)
    return ink_between_edges(darkness(image, 7 * stroke), stroke)


def _mlp(image: Image) -> Mask:
    clusters = pixel_classes.grey_clusters(image)
    # The clusters split any histogram, even that of a blank page.
    if np.ptp(clusters) < FAINTEST / 2:
        return np.zeros(image.shape, bool)
    return in_tiles(
        lambda tile: pixel_classes.mlp_logits(image[tile], clusters) > 0,
        image,
        pixel_classes.MLP_REACH,
    )


def ink_planes(image: Image, stroke: float) -> Image:
    """What the U-Net reads of a grey image."""
    dark = darkness(image, max(7 * stroke, 21))
    sample = np.ascontiguousarray(dark[::2, ::2])
    inked = sample[rough_ink(sample)]
    level = float(np.percentile(inked, 75)) if inked.size else 0
    return pixel_classes.unet_planes(image, dark, max(level, 2 * FAINTEST))


def unet_reading(image: Image) -> tuple[Image, Image]:
    """The U-Net's planes and its certainty of ink, 128 + 16 logits, at the size that it reads."""
    stroke = stroke_width(image)
    factor = min(_BROADEST / stroke, 1)
    planes = ink_planes(scaled(image, factor), stroke * factor)

    def certainty(tile: Tile) -> Image:
        logits = pixel_classes.unet_logits(planes[tile])
        return (128 + 16 * logits).clip(0, 255).astype(np.uint8)

    return planes, in_tiles(certainty, planes, pixel_classes.UNET_REACH, np.uint8)


def _unet(image: Image) -> Mask:
    return cv2.resize(unet_reading(image)[1], image.shape[::-1]) >= 128


def in_tiles(
    work: Callable[[Tile], NDArray], image: Image, overlap: int, kind: type = bool
) -> NDArray:
    result: NDArray = np.empty(image.shape[:2], kind)
    for top, left in product(*(range(0, side, _TILE) for side in result.shape)):
        y, x = max(top - overlap, 0), max(left - overlap, 0)
        part = work(np.s_[y : top + _TILE + overlap, x : left + _TILE + overlap])
        result[top : top + _TILE, left : left + _TILE] = part[top - y :, left - x :][:_TILE, :_TILE]
    return result


def _mean(values: NDArray, window: int) -> NDArray[np.float32]:
    return np.asarray(cv2.blur(values.astype(np.float32, copy=False), (window, window)))


def _otsu_level(image: NDArray) -> float:
    return cv2.threshold(image, 0, 255, cv2.THRESH_OTSU)[0]


def _odd(size: float) -> int:
    return max(int(size) | 1, 3)


METHODS: dict[str, Callable[[Image], Mask]] = {
    "otsu": _otsu,
    "sauvola": _sauvola,
    "su": _su,
    "mlp": _mlp,
    "unet": _unet,
}
