"""A word's ink alone, at a standard contrast, place and size, however loosely it was outlined."""

import cv2
import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.pixels import Image, grey, pixel_box, scaled
from ms_workbench.model.geometry import Box, Points

HEIGHT = 48
MARGIN = 4
"""Columns before and after the ink."""

_SPREAD = 8.0  # of the ink about the middle row
_USUAL_WIDTH = 100
_OWN_WIDTH = 0.35  # scribes stretch and squeeze words, so a word keeps only some of its proportion
_MOST_PIXELS = 120_000
_LEAST_CONTRAST = 20
_GRAIN = 0.08  # darkness that is still parchment

Ink = NDArray[np.float32]


def cut_out(page: Image, boundary: Points) -> Image:
    """Light ink on black, `HEIGHT` rows high."""
    return (_framed(own_ink(page, boundary)[0]) * 255).round().astype(np.uint8)


def own_ink(page: Image, boundary: Points) -> tuple[Ink, Box]:
    """Darkness from 0 to 1, without the neighbours' strokes, and the part of the page it covers."""
    box = Box.around(boundary)
    x0, y0, x1, y1 = pixel_box(page, box.grown(0.3 * box.height, 0.3 * box.height))
    patch = grey(page[y0:y1, x0:x1])
    factor = min((_MOST_PIXELS / patch.size) ** 0.5, 1)
    patch = scaled(patch, factor)
    outline = ((np.array(boundary) - (x0, y0)) * factor).clip(-1e5, 1e5).astype(np.int32)
    filled = cv2.fillPoly(np.zeros_like(patch), [outline], 1)
    inside = cv2.dilate(filled, np.ones((5, 5), np.uint8)) > 0
    ink = _darkness(patch, inside)
    ink *= inside & ~_intruders(ink, inside)
    return ink, Box(x0, y0, x1, y1)


def _darkness(patch: Image, inside: NDArray[np.bool_]) -> Ink:
    darker = np.bincount(patch[inside], minlength=256).cumsum()
    ink, parchment = np.searchsorted(darker, darker[-1] * np.array([0.1, 0.7]))
    levels = (parchment - np.arange(256)) / max(parchment - ink, _LEAST_CONTRAST)
    return ((levels - _GRAIN) / (1 - _GRAIN)).clip(0, 1).astype(np.float32)[patch]


def _intruders(ink: Ink, inside: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Strokes of neighbouring words: they run on outside, and are a small part of the inside."""
    count, strokes = cv2.connectedComponents((ink > 0.2).astype(np.uint8))
    whole = np.bincount(strokes.ravel(), minlength=count)
    within = np.bincount(strokes[inside], minlength=count)
    intrudes = (within < 0.8 * whole) & (within < 0.25 * within[1:].sum())
    intrudes[0] = False
    return cv2.dilate(intrudes.astype(np.uint8)[strokes], np.ones((3, 3), np.uint8)) > 0


def _framed(ink: Ink) -> Ink:
    rows = np.arange(len(ink))
    # The power favours the x-height band over ascenders and descenders.
    profile = ink.sum(1) ** 1.5 + 1e-9
    middle = np.average(rows, weights=profile)
    spread = max(np.average((rows - middle) ** 2, weights=profile) ** 0.5, 1)
    so_far = (np.exp(-0.5 * ((rows - middle) / (2 * spread)) ** 2) @ ink + 1e-9).cumsum()
    left, right = np.searchsorted(so_far, so_far[-1] * np.array([0.01, 0.99]))
    length = max(right - left, 2)

    down = _SPREAD / spread
    width = int(np.clip(_USUAL_WIDTH * (length * down / _USUAL_WIDTH) ** _OWN_WIDTH, 16, 300))
    across = width / length
    smooth = cv2.GaussianBlur(ink, (0, 0), max(0.4 / across, 0.3), sigmaY=max(0.4 / down, 0.3))
    frame = np.array([[across, 0, MARGIN - left * across], [0, down, HEIGHT / 2 - middle * down]])
    return np.asarray(cv2.warpAffine(smooth, frame, (width + 2 * MARGIN, HEIGHT)))
