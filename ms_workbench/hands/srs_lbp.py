"""Sparse radial sampling LBP (Nicolaou and others, 2015): a hand as the texture of its strokes."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ms_workbench.hands.writing import SIZE, Vector, WrittenLine
from ms_workbench.imaging import lbp

RADII = tuple(range(1, 13))
_FAINTEST = 0.2
_CONTRAST = 90
"""Where Otsu's threshold falls on writing of standard contrast, at all but the least radii."""


def signature(lines: Sequence[WrittenLine]) -> Vector:
    """As published: a histogram for each radius, each with its own threshold."""
    width = max(line.darkness.shape[1] for line in lines)
    gaps = [((0, RADII[-1]), (0, width - line.darkness.shape[1])) for line in lines]
    block = np.vstack([np.pad(line.darkness, gap) for line, gap in zip(lines, gaps, strict=True)])
    codes = _codes(block, RADII, None)
    return _shares(np.array([np.bincount(row, minlength=256) for row in codes]))


def texture(lines: Sequence[WrittenLine], radii: Sequence[int]) -> Vector:
    """The same with one threshold, which makes it steadier on little writing."""
    codes = np.hstack([_codes(line.darkness, radii, _CONTRAST) for line in lines])
    return _shares(np.array([np.bincount(row, minlength=256) for row in codes]))


def zoned(line: WrittenLine) -> Vector:
    """The texture of the upper, the middle and the lower half of one line."""
    rows = np.nonzero(line.darkness > _FAINTEST)[0] - line.middle
    codes = _codes(line.darkness, RADII, _CONTRAST)
    zones = (rows < 0, np.abs(rows) <= SIZE, rows >= 0)
    return _shares(np.array([np.bincount(row[z], minlength=256) for z in zones for row in codes]))


def _codes(darkness: Vector, radii: Sequence[int], threshold: float | None) -> NDArray[np.uint8]:
    """A row for each radius, a column for each inked pixel."""
    grey, inked = (255 - 255 * darkness.clip(0, 1)).astype(np.uint8), darkness > _FAINTEST
    return np.array([lbp.codes(grey, radius, inked, threshold)[inked] for radius in radii])


def _shares(counts: NDArray) -> Vector:
    counts[:, 0] = 0  # flat areas, whose share says nothing of the hand
    return (counts / counts.sum(1, keepdims=True).clip(1)).astype(np.float32).ravel()
