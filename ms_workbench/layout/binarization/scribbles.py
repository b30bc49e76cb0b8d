"""What a person's scribbles say of single pixels."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from ms_workbench.imaging.pixels import Image, grey, pixel_box
from ms_workbench.layout.binarization.ink import Mask, Tile, darkness
from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Scribble

_SURE, _EDGE, _CLEAR = 0.62, 0.5, 0.35  # shares of the darkness of the stroke under the brush
_GRAIN = 8  # grey levels


class Brushed(NamedTuple):
    """The masks are of one part of the image."""

    part: Tile
    brush: Mask
    ink: Mask
    sure: Mask
    """Under the brush, and off the blurred edges of the strokes."""


def brushed(image: Image, scribble: Scribble, scale: float = 1) -> Brushed:
    """Nobody can trace a hairline, so an ink scribble means the dark strokes that it covers.

    `scale` is the size of the image over that of the page.
    """
    path, width = np.array(scribble.path) * scale, max(scribble.width * scale, 1)
    reach = max(2 * width, 31)
    x0, y0, x1, y1 = pixel_box(image, Box(*path.min(0), *path.max(0)).grown(reach, reach))
    part = np.s_[y0:y1, x0:x1]
    points = (np.r_[path, path[-1:]] - (x0, y0)).round().astype(np.int32)
    drawn = np.zeros((y1 - y0, x1 - x0), np.uint8)
    brush = cv2.polylines(drawn, [points], False, 1, round(width)) > 0
    if not (scribble.ink and brush.any()):
        return Brushed(part, brush, np.zeros_like(brush), brush)
    dark = cv2.GaussianBlur(darkness(grey(image[part]), reach).astype(np.float32), (0, 0), 0.7)
    dark -= min(np.median(dark), np.percentile(dark[brush], 25), np.percentile(dark, 40))
    # A faint stroke is measured against itself, not against a dark one further along.
    nearby = cv2.dilate(dark, np.ones((9, 9), np.uint8))
    share = dark / np.maximum(nearby, max(0.6 * np.percentile(dark[brush], 95), 2 * _GRAIN))
    sure = brush & ((share > _SURE) | (share < _CLEAR))
    return Brushed(part, brush, brush & (share > _EDGE), sure)


def with_scribbles(ink: Mask, image: Image, scribbles: Sequence[Scribble]) -> Mask:
    """The ink as the scribbles put it right. A later one overrules an earlier."""
    ink = ink.copy() if scribbles else ink
    for scribble in scribbles:
        part, brush, dark, _ = brushed(image, scribble)
        ink[part] = ink[part] | dark if scribble.ink else ink[part] & ~brush
    return ink
