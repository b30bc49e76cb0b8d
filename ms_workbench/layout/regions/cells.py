"""A normalized page as small square cells, each described by the ink in it and round it."""

from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.pixels import Image
from ms_workbench.layout.binarization.ink import FAINTEST, Mask
from ms_workbench.layout.normalized_page import NormalizedPage

FEATURES, PLACES = 94, 6
"""The last few features are those of a cell's place."""
PER_PITCH = 3
_AROUND = (0, -4), (0, 4), (-4, 0), (4, 0)  # in cells


class Cells(NamedTuple):
    """A page as a grid of feature vectors."""

    inked: Mask
    """The grid, true where there is anything but bare paper."""
    features: NDArray[np.float32]
    """A row for each inked cell."""
    side: int
    """In pixels of the normalized page."""

    @property
    def centres(self) -> NDArray[np.float64]:
        return (np.argwhere(self.inked)[:, ::-1] + 0.5) * self.side


def describe_cells(normalized: NormalizedPage, image: Image) -> Cells:
    """Like Diem's gradient shape features, with colour and the place on the page added."""
    side = max(round(normalized.pitch / PER_PITCH), 1)
    rows, columns = np.maximum(np.array(normalized.grey.shape) // side, 1).tolist()

    def pooled(plane: NDArray) -> NDArray[np.float32]:
        whole = plane[: rows * side, : columns * side].astype(np.float32)
        return np.asarray(cv2.resize(whole, (columns, rows), interpolation=cv2.INTER_AREA))

    dark = normalized.dark
    level = float(np.percentile(dark[::3, ::3], 98)) + 20
    cover = pooled(dark > max(0.35 * level, FAINTEST))
    inked = cover > 0.03
    if not inked.any():
        return Cells(inked, np.empty((0, FEATURES), np.float32), side)
    tone = pooled(normalized.grey)
    paper = np.percentile(tone[inked], 90) + 1
    broad = cv2.morphologyEx(
        normalized.grey, cv2.MORPH_CLOSE, np.ones((side // 2 | 1,) * 2, np.uint8)
    )
    looks = np.dstack(
        [
            *map(pooled, _edges(normalized.grey)),
            cover,
            pooled(dark),
            pooled(dark.astype(np.float32) ** 2) / 255,
        ]
    )
    looks = np.sqrt(looks / (np.median(looks[inked], 0) + 1e-3))
    colours = pooled(normalized.laid(image)) if image.ndim == 3 else np.dstack([tone] * 3)
    tones = np.dstack([tone / paper, pooled(broad) / paper, *_hues(colours, inked)])
    planes = np.dstack([looks, tones])
    near, wide, widest = (cv2.GaussianBlur(planes, (0, 0), sigma) for sigma in (0.8, 2, 5))
    padded = np.pad(wide, ((4, 4), (4, 4), (0, 0)), "edge")
    beside = [padded[4 + y :, 4 + x :][:rows, :columns] for y, x in _AROUND]
    every = [planes, near, wide, widest, *beside, _places(cover)]
    return Cells(inked, np.hstack([part[inked] for part in every], dtype=np.float32), side)


def _edges(grey: Image) -> tuple[NDArray, ...]:
    dx, dy = (np.asarray(cv2.Scharr(grey, cv2.CV_32F, *order)) for order in ((1, 0), (0, 1)))
    across, down = np.abs(dx), np.abs(dy)
    slanted = np.minimum(across, down)
    falling = slanted * (dx * dy > 0)
    return across - slanted, down - slanted, falling, slanted - falling


def _hues(colours: NDArray[np.float32], inked: Mask) -> list[NDArray]:
    red, green, blue = cv2.split(colours + 8)
    hues = np.log(red / green), np.log(blue / green)
    return [8 * (hue - np.median(hue[inked])) for hue in hues]


def _places(cover: NDArray[np.float32]) -> NDArray[np.float32]:
    """Where a cell lies on the page, and among the ink of its rows and of its columns."""
    y, x = (np.indices(cover.shape) + 0.5) / np.reshape(cover.shape, (2, 1, 1))
    smooth = cv2.GaussianBlur(cover, (0, 0), 2) + 1e-4
    above, before = (
        (np.cumsum(smooth, n) - smooth / 2) / smooth.sum(n, keepdims=True) for n in (0, 1)
    )
    # From the middle as well, as rectos and versos mirror each other.
    column = np.broadcast_to(smooth.mean(0) / smooth.mean(0).max(), cover.shape)
    return np.dstack([x, y, abs(x - 0.5), above, abs(before - 0.5), column]).astype(np.float32)
