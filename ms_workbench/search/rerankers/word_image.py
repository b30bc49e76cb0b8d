"""A word's ink in its own proportions, at the size for which the rerankers' constants are set."""

from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.pixels import Image, crop, grey
from ms_workbench.model.geometry import Box, Points
from ms_workbench.search.descriptors.cutout import Ink, own_ink

X_HEIGHT = 24
_INKED = 0.35
_MARGIN = 2
_LONGEST = 8000
_LEAST_CONTRAST = 20
_SPECK = 12  # pixels


class WordImage(NamedTuple):
    """A word's ink, scaled to a standard x-height."""

    darkness: Ink
    """From 0 for parchment to 1 for ink."""
    box: Box
    """The part of the page that it shows."""

    @property
    def ink(self) -> NDArray[np.bool_]:
        return self.darkness > _INKED

    def on_page(self, points: NDArray) -> NDArray[np.float64]:
        """Where rows of x and y lie on the page."""
        scale = np.divide((self.box.width, self.box.height), self.darkness.shape[::-1])
        return np.asarray(self.box[:2] + points * scale)


def word_image_of(
    page: Image, boundary: Points, x_height: float, most_pixels: int = 300_000
) -> WordImage:
    """For any outline at all. `x_height` is that of the page's writing, in its pixels."""
    own, box = own_ink(page, boundary)
    room = min((most_pixels / box.width / box.height) ** 0.5, _LONGEST / max(box.width, box.height))
    scale = min(X_HEIGHT / x_height, room)
    size = max(round(box.width * scale), 1), max(round(box.height * scale), 1)
    patch = _resized(grey(crop(page, box)), size)
    darkness = _without_strays(_sharpened(patch, _resized(own, size)))
    x, y, width, height = cv2.boundingRect((darkness > _INKED).astype(np.uint8))
    if not width:
        return WordImage(darkness, box)
    corners = np.array([[x - _MARGIN, y - _MARGIN], [x + width + _MARGIN, y + height + _MARGIN]])
    shown = box[:2] + corners * (box.width / size[0], box.height / size[1])
    trimmed = np.pad(darkness[y : y + height, x : x + width], _MARGIN)
    return WordImage(trimmed, Box(*shown.ravel().tolist()))


def _resized(image: NDArray, size: tuple[int, int]) -> NDArray:
    smoothing = cv2.INTER_AREA if size[0] < image.shape[1] else cv2.INTER_LINEAR
    return np.asarray(cv2.resize(image, size, interpolation=smoothing))


def _sharpened(patch: Image, own: Ink) -> Ink:
    """Darkness where `own` shows some, sharpened so that hairlines hold and small loops open."""
    near = own > 0.05
    if near.all() or not near.any():
        return own
    sampled = patch[::2, ::2]
    # Bytes sort by radix when the sort is stable, which is several times as fast.
    parchment = float(np.sort(sampled, axis=None, kind="stable")[sampled.size * 7 // 10])
    inked = np.sort(patch[near], kind="stable")
    contrast = max(parchment - inked[len(inked) // 6], _LEAST_CONTRAST)
    depth = ((parchment - patch.astype(np.float32)) / np.float32(contrast)).clip(0)
    fine, coarse = (cv2.GaussianBlur(depth, (0, 0), sigma) for sigma in (0.8, 2.5))
    # A stroke is measured in part against its own darkest point, so that a pale one counts.
    peak = 0.3 + 0.7 * cv2.dilate(fine, np.ones((5, 5), np.uint8))
    sharp = ((2.2 * fine - 1.5 * coarse) / peak).clip(0, 1)
    return np.asarray(sharp * (near & ~_is_ruling(fine)), np.float32)


def _is_ruling(depth: NDArray) -> NDArray[np.bool_]:
    """Pale, level, and longer than any letter. Strokes that cross it are darker, and stay."""
    thick = cv2.dilate(depth, np.ones((3, 1), np.uint8))
    level = cv2.morphologyEx(thick, cv2.MORPH_OPEN, np.ones((1, 3 * X_HEIGHT + 1), np.uint8))
    return np.asarray((level >= 0.12) & (depth <= np.minimum(1.5 * level, 0.6)))


def _without_strays(darkness: Ink) -> Ink:
    """Specks, and underlines that do not touch the word."""
    ink = (darkness > _INKED).astype(np.uint8)
    _, parts, facts, centres = cv2.connectedComponentsWithStats(ink)
    _, _, widths, heights, areas = facts.T
    stray = areas < _SPECK
    for part in np.flatnonzero((widths > 3 * X_HEIGHT) & (widths > 5 * heights)):
        x, y, width, height, _ = facts[part]
        pixels = np.nonzero(parts[y : y + height, x : x + width] == part)
        straight = part and np.linalg.eigvalsh(np.cov(pixels))[0] < (X_HEIGHT / 8) ** 2
        # The bar of a t lies above the middle of the ink.
        stray[part] = straight and centres[part, 1] > np.average(centres[1:, 1], weights=areas[1:])
    stray[0] = False
    if stray[1:].all() or not stray.any():
        return darkness
    strays = stray.view(np.uint8).take(parts)
    return darkness * (cv2.dilate(strays, np.ones((3, 3), np.uint8)) == 0)
