"""Tells writing from the other marks of a page: rules, borders, edges and specks."""

from typing import NamedTuple

import cv2
import numpy as np

from ms_workbench.imaging.pixels import Image
from ms_workbench.layout.binarization.ink import FAINTEST, Mask, ink_between_edges, touching
from ms_workbench.layout.normalized_page import NormalizedPage


class Marks(NamedTuple):
    """A page's ink, sorted into writing and other marks."""

    writing: Mask
    strokes: Mask
    """The writing with its hairlines and faded letters, which hold words together."""
    uprights: Mask
    """Long vertical rules, such as a table's, but not those of squared paper."""


def sort_marks(normalized: NormalizedPage, ink: Mask | None = None) -> Marks:
    """`ink` is that of the normalized page, if it is known better than its edges can tell."""
    pitch = normalized.pitch
    level = _rules(normalized.dark, int(3 * pitch), 1)
    upright = _rules(normalized.dark, 1, int(2.5 * pitch))
    # Subtracted, not erased, so that a stroke survives where it crosses a paler rule.
    unruled = np.asarray(cv2.subtract(normalized.dark, np.maximum(level, upright)), np.uint8)
    ink = (
        ink_between_edges(unruled, pitch / 12)
        if ink is None
        else ink & (unruled > normalized.dark // 3)
    )
    _, labels, stats, _ = cv2.connectedComponentsWithStats(ink.view(np.uint8))
    width, height, area = stats[:, 2:].T
    kept = area >= (pitch / 16) ** 2
    kept &= (height < 1.5 * pitch) | (width > 0.15 * height)
    kept[0] = False
    writing = kept[labels]

    uprights = (upright > FAINTEST).view(np.uint8)
    grid = cv2.morphologyEx(uprights, cv2.MORPH_CLOSE, np.ones((1, int(1.2 * pitch)), np.uint8))
    grid = cv2.morphologyEx(grid, cv2.MORPH_OPEN, np.ones((1, int(2 * pitch) | 1), np.uint8))
    return Marks(writing, _with_hairlines(writing, unruled), uprights > grid)


def _with_hairlines(writing: Mask, dark: Image) -> Mask:
    """Adds the thin strokes that touch the writing and stand out from the grain round it."""
    smooth = cv2.GaussianBlur(dark, (0, 0), 0.8)
    thin = np.asarray(cv2.morphologyEx(smooth, cv2.MORPH_TOPHAT, np.ones((5, 5), np.uint8)))
    near, far = (cv2.dilate(writing[::3, ::3].astype(np.uint8), np.ones((n, n))) for n in (3, 15))
    grain = thin[::3, ::3][far > near]
    least = max(4.5 * np.percentile(grain, 90), 6) if grain.size else FAINTEST
    return touching(writing | (thin > least), writing)


def _rules(dark: Image, width: int, height: int) -> Image:
    """The darkness that lasts all along a stroke of this size, which may waver a little."""
    across = np.ones((3, 1) if width > height else (1, 5), np.uint8)
    along = np.ones((height | 1, width | 1), np.uint8)
    widened = cv2.dilate(dark, across)
    rules = cv2.morphologyEx(widened, cv2.MORPH_OPEN, along, borderValue=0)
    return np.minimum(cv2.dilate(rules, np.ones((3, 3), np.uint8)), dark)
