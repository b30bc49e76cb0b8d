"""Prepares a line's image as kraken does in training, since its models expect just that."""

from dataclasses import replace

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image as Pillow

from ms_workbench.imaging.pixels import Image, grey
from ms_workbench.imaging.straighten import Strip
from ms_workbench.model.page import Line

PADDING = 16
"""White columns before and after the scaled line."""
_WIDEST = 100  # line heights; a longer sliver is squeezed, to bound the memory that it needs


def cut_out(
    image: Image, line: Line, *, colour: bool, boxes: bool, binary: bool
) -> tuple[Image, Strip]:
    """The line made level, and its frame. Outside its outline it is black, or white for `boxes`."""
    outline = np.array(line.boundary).clip(-1e5, 1e5).round().astype(np.int32)
    corner = outline.min(0).clip(0, np.array(image.shape[1::-1]) - 1)
    (x0, y0), (x1, y1) = corner, np.maximum(outline.max(0), corner) + 1
    patch = image[y0:y1, x0:x1] if colour else grey(image[y0:y1, x0:x1])
    inside = cv2.fillPoly(np.zeros(patch.shape[:2], np.uint8), [outline - corner], 255)
    if binary and patch.ndim == 2 and inside.any():
        level, _ = cv2.threshold(patch[inside > 0], 0, 255, cv2.THRESH_OTSU)
        patch = (patch > level) * np.uint8(255)
    outside = 255 if boxes else 0
    masked = cv2.copyTo(patch, inside, np.full_like(patch, outside))
    framed = cv2.copyMakeBorder(masked, 1, 1, 1, 1, cv2.BORDER_CONSTANT, value=(outside,) * 3)
    strip = Strip.of(line)
    strip = replace(strip, size=np.minimum(strip.size + 1, 2 * max(image.shape)))
    origin = strip.axes @ (corner - 1)
    on_patch = replace(strip, baseline=strip.baseline - origin, start=strip.start - (origin[0], 0))
    return on_patch.cut(np.asarray(framed)), strip


def centred(line: Image) -> Image:
    """OCRopus's normalisation, which models of boxed lines learnt on (Breuel and others, 2013).

    The line's smoothed ridge of ink is made level, and the rows kept are those within four times
    the ink's mean distance from that ridge.
    """
    height, width = line.shape
    ink = (line.max() - line).astype(np.float32)
    if not ink.any():
        return line
    step = max(height // 8, 1)
    coarse = cv2.resize(ink, (max(width // step, 1), height), interpolation=cv2.INTER_AREA)
    smooth = cv2.GaussianBlur(
        coarse, (0, 0), height / step, sigmaY=height / 2, borderType=cv2.BORDER_CONSTANT
    )
    peaks = np.where(smooth.any(0), smooth.argmax(0), height / 2).astype(np.float32)[None]
    ridge = cv2.resize(cv2.GaussianBlur(peaks, (0, 0), 0.3 * height / step), (width, 1))[0].round()
    reach = int(1 + 4 * np.abs(np.arange(height)[:, None] - ridge)[ink > 0].mean())
    padded = np.pad(line, ((reach, reach), (0, 0)), constant_values=line.max())
    return padded[ridge.astype(int) + np.arange(2 * reach)[:, None], np.arange(width)]


def network_input(line: Image, height: int) -> NDArray[np.float32]:
    """Channels x `height` x columns: scaled, padded, and inverted so that ink is near 1."""
    width = int(np.clip(line.shape[1] * height / len(line), 1, _WIDEST * height))
    scaled = Pillow.fromarray(line).resize((width, height), Pillow.Resampling.LANCZOS)
    inverted = 255 - np.atleast_3d(np.asarray(scaled)).transpose(2, 0, 1)
    return np.pad(inverted, ((0, 0), (0, 0), (PADDING, PADDING))) * np.float32(1 / 255)
