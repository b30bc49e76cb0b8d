"""Tells writing from the other marks of a page: rules, borders, edges and specks."""

from typing import NamedTuple

import cv2
import numpy as np

from ms_workbench.analysis.ink import FAINTEST, Mask, ink_between_edges
from ms_workbench.analysis.sheet import Sheet
from ms_workbench.imaging.pixels import Image


class Marks(NamedTuple):
    writing: Mask
    uprights: Mask
    """Long vertical rules, such as a table's, but not those of squared paper."""


def sort_marks(sheet: Sheet) -> Marks:
    pitch = sheet.pitch
    level = _rules(sheet.dark, int(3 * pitch), 1)
    upright = _rules(sheet.dark, 1, int(2.5 * pitch))
    # Subtracted, not erased, so that a stroke survives where it crosses a paler rule.
    unruled = np.asarray(cv2.subtract(sheet.dark, np.maximum(level, upright)), np.uint8)
    ink = ink_between_edges(unruled, pitch / 12)
    _, labels, stats, _ = cv2.connectedComponentsWithStats(ink.view(np.uint8))
    width, height, area = stats[:, 2:].T
    kept = area >= (pitch / 16) ** 2
    kept &= (height < 1.5 * pitch) | (width > 0.15 * height)
    kept[0] = False

    uprights = (upright > FAINTEST).view(np.uint8)
    grid = cv2.morphologyEx(uprights, cv2.MORPH_CLOSE, np.ones((1, int(1.2 * pitch)), np.uint8))
    grid = cv2.morphologyEx(grid, cv2.MORPH_OPEN, np.ones((1, int(2 * pitch) | 1), np.uint8))
    return Marks(kept[labels], uprights > grid)


def _rules(dark: Image, width: int, height: int) -> Image:
    """The darkness that lasts all along a stroke of this size, which may waver a little."""
    across = np.ones((3, 1) if width > height else (1, 5), np.uint8)
    along = np.ones((height | 1, width | 1), np.uint8)
    widened = cv2.dilate(dark, across)
    rules = cv2.morphologyEx(widened, cv2.MORPH_OPEN, along, borderValue=0)
    return np.minimum(cv2.dilate(rules, np.ones((3, 3), np.uint8)), dark)
