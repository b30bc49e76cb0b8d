"""Diem's gradient shape features: where the edges lie in log-polar windows along each word.

Edges of four directions are counted apart, since position alone cannot tell a book hand from print.
"""

from collections.abc import Sequence
from functools import cache

import cv2
import numpy as np
from numpy.typing import NDArray

from ms_workbench.layout.binarization.ink import Mask
from ms_workbench.layout.normalized_page import NormalizedPage

_HEIGHT = 12  # pixels to which each word's x-height band is scaled
_SIDE = 4 * _HEIGHT
_CELL = 2
_RINGS = _SECTORS = 8
_ANGLES = 36
_MOST_WINDOWS = 6
FEATURES = 4 * _RINGS * _SECTORS + _ANGLES + 6


def describe_words(
    normalized: NormalizedPage, writing: Mask, lines: Sequence[NDArray]
) -> tuple[NDArray[np.float32], NDArray[np.intp]]:
    """A row for each window, and the number of its word, counted through all the lines.

    A line is its words' boxes on the normalized page, one `x0, y0, x1, y1` a row.
    """
    inked = writing[::4, ::4]
    dark, grey = normalized.dark[::4, ::4][inked], normalized.grey[::4, ::4][inked]
    usual_dark = max(float(np.percentile(dark, 75)), 10) if dark.size else 100
    usual_paper = float(np.median(grey / (1.02 - dark / 255))) + 1 if dark.size else 200
    rows, owners, done = [np.empty((0, FEATURES), np.float32)], [np.empty(0, np.intp)], 0
    for line in (line for line in lines if len(line)):
        limit = np.tile(normalized.grey.shape[::-1], 2)
        boxes = np.clip(line.round().astype(int), [0, 0, 1, 1], limit - [1, 1, 0, 0])
        boxes[:, 2:] = np.maximum(boxes[:, 2:], boxes[:, :2] + 1)
        middles, heights, darks, papers = np.array([_look(normalized, box) for box in boxes]).T
        widths = boxes[:, 2] - boxes[:, 0]
        # One height for the line: a short word's own says more of its letters than of their size.
        usual = np.quantile(heights, 0.5, weights=widths, method="inverted_cdf")
        height = max(float(usual), normalized.pitch / 8)
        shapes, words, angles = _windows(normalized, boxes, middles, height)
        tones = np.c_[darks / usual_dark, darks / 128, papers / usual_paper]
        sizes = np.log(np.c_[widths / height, heights / height, heights / normalized.pitch])
        whole = np.c_[angles, tones.clip(0, 2), sizes.clip(-2, 1.5)]
        rows.append(np.c_[shapes, whole[words]].astype(np.float32))
        owners.append(words + done)
        done += len(boxes)
    return np.concatenate(rows), np.concatenate(owners)


def _look(normalized: NormalizedPage, box: NDArray) -> tuple[float, float, float, float]:
    """The middle and the height of a word's x-height band, its ink's darkness, its paper's grey."""
    x0, y0, x1, y1 = box
    dark = normalized.dark[y0:y1, x0:x1]
    mass = np.r_[0, np.cumsum((dark.astype(np.float32) ** 2).sum(1) + 1e-3)]
    top, middle, bottom = np.interp(np.array([0.15, 0.5, 0.85]) * mass[-1], mass, range(len(mass)))
    darks, greys = (
        np.sort(a[::2, ::2], None, "stable") for a in (dark, normalized.grey[y0:y1, x0:x1])
    )
    return y0 + middle, 1.25 * (bottom - top), darks[len(darks) * 19 // 20], greys[-len(greys) // 5]


def _windows(
    normalized: NormalizedPage, boxes: NDArray, middles: NDArray, height: float
) -> tuple[NDArray, NDArray, NDArray]:
    """The windows' descriptors and words, and each word's histogram of edge angles."""
    scale = _HEIGHT / height
    strips, starts, words, spans, left = [], [], [], [], 0
    for number, ((x0, _, x1, _), middle) in enumerate(zip(boxes, middles, strict=True)):
        width = (x1 - x0) * scale
        slack = max(round((width - _SIDE / 2) / _CELL), 0)
        size = _SIDE + slack * _CELL
        cut = max(round(size / scale), 1), round(_SIDE / scale)
        part = cv2.getRectSubPix(normalized.grey, cut, ((x0 + x1) / 2 - 0.5, middle - 0.5))
        smoothing = cv2.INTER_AREA if scale < 0.6 else cv2.INTER_LINEAR
        strips.append(cv2.resize(part, (size, _SIDE), interpolation=smoothing))
        count = min(slack * _CELL // _HEIGHT + 1, _MOST_WINDOWS)
        starts += [left // _CELL + round(slack * (n + 0.5) / count) for n in range(count)]
        words += [number] * count
        spans.append(np.abs(np.arange(size) + 0.5 - size / 2) <= width / 2 + 1)
        left += size
    strip = np.hstack(strips)
    dx, dy = (np.asarray(cv2.Scharr(strip, cv2.CV_32F, *order)) for order in ((1, 0), (0, 1)))
    across, down = np.abs(dx), np.abs(dy)
    slanted = np.minimum(across, down)
    falling = slanted * (dx * dy > 0)
    planes = across - slanted, down - slanted, 1.41 * falling, 1.41 * (slanted - falling)
    cells = np.stack([cv2.resize(p, None, None, 1 / _CELL, 1 / _CELL) for p in planes])
    windows = cells[:, :, np.add.outer(starts, np.arange(_SIDE // _CELL))].transpose(2, 0, 1, 3)
    shapes = (windows.reshape(4 * len(starts), -1) @ _log_polar()).reshape(len(starts), -1)

    band = slice(_HEIGHT, 3 * _HEIGHT)
    strength, angle = cv2.cartToPolar(dx[band], dy[band])
    bins = (angle * np.float32(_ANGLES / np.pi) + 0.5).astype(np.int32) % _ANGLES
    bins += _ANGLES * np.repeat(np.arange(len(spans), dtype=np.int32), list(map(len, spans)))
    weights = strength**2 * np.concatenate(spans)
    angles = np.bincount(bins.ravel(), weights.ravel(), _ANGLES * len(spans))
    return _rooted(shapes), np.array(words), _rooted(angles.reshape(-1, _ANGLES))


def _rooted(histograms: NDArray) -> NDArray:
    """Free of contrast, with values of about 1."""
    return np.sqrt(histograms / (histograms.mean(1, keepdims=True) + 1e-6))


@cache
def _log_polar() -> NDArray[np.float32]:
    """Each cell's share in each ring and sector, interpolated, and divided by that bin's area."""
    offsets = np.arange(_CELL / 2, _SIDE, _CELL) - _SIDE / 2
    x, y = (axis.ravel() for axis in np.meshgrid(offsets, offsets))
    # The offset keeps the inner rings from being thinner than a cell.
    knots = np.geomspace(_HEIGHT, _HEIGHT + _SIDE / 2, _RINGS + 2) - _HEIGHT
    rings = np.stack([np.interp(np.hypot(x, y), knots, row) for row in np.eye(_RINGS + 2)[1:-1]], 1)
    turns = np.arctan2(y, x)[:, None] / (2 * np.pi) * _SECTORS - np.arange(_SECTORS)
    sectors = np.maximum(1 - np.abs((turns + _SECTORS / 2) % _SECTORS - _SECTORS / 2), 0)
    shares = (rings[:, :, None] * sectors[:, None, :]).reshape(len(x), -1)
    return (shares / shares.sum(0)).astype(np.float32)
