"""Tells writing from the other ink of a page: rules, borders, edges and specks."""

from typing import NamedTuple

import cv2
import numpy as np

from ms_workbench.analysis.ink import Mask
from ms_workbench.analysis.sheet import Sheet


class Marks(NamedTuple):
    writing: Mask
    uprights: Mask
    """Long vertical rules, which lines of writing seldom cross."""


def sort_marks(sheet: Sheet) -> Marks:
    pitch, ink = sheet.pitch, sheet.ink.view(np.uint8)
    uprights = _rules(np.ascontiguousarray(ink.T), 3 * pitch, pitch).T
    rules = uprights | _rules(ink, 3 * pitch, pitch)
    writing = sheet.ink & ~rules
    _, labels, stats, _ = cv2.connectedComponentsWithStats(writing.view(np.uint8))
    width, height, area = stats[:, 2:].T
    kept = area >= (pitch / 16) ** 2
    kept &= (height < 1.5 * pitch) | (width > 0.15 * height)
    kept[0] = False
    return Marks(kept[labels], np.ascontiguousarray(uprights))


def _rules(ink: np.ndarray, length: float, pitch: float) -> Mask:
    """Long level strokes, without the places where writing crosses them."""
    widened = cv2.dilate(ink, np.ones((3, 1), np.uint8))
    long = cv2.morphologyEx(widened, cv2.MORPH_OPEN, np.ones((1, int(length) | 1), np.uint8))
    return (cv2.dilate(long, np.ones((3, 1), np.uint8)) & ink).astype(bool)
