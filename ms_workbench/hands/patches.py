"""A hand as the way its small shapes depart from the usual ones: VLAD over patches on contours."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from ms_workbench.hands.contour import Outlines
from ms_workbench.hands.writing import Vector, WrittenLine, unit

CELLS = (3, 6)
"""A patch is four cells square: the turn of a stroke, or most of a letter."""
_DIRECTIONS = 8
_PATCHES = 8000  # of a page
_SOFTNESS = 0.08
_FEW = 5  # patches; a shape with fewer counts for less


class Codebook(NamedTuple):
    """The usual shapes. Each array's first axis runs over `CELLS`."""

    mean: Vector
    axes: Vector
    centres: Vector


def patches_of(line: WrittenLine, most: int) -> Vector:
    """Gradient histograms round about `most` points of the contours: cell size x point x 128."""
    points = Outlines(line.ink).points
    xs, ys = points[:: max(len(points) // most, 1)].T[..., None, None]
    planes, found = _gradients(line.darkness), []
    for cell in CELLS:
        pooled: NDArray = planes
        for side in (cell, cell // 2 | 1):
            pooled = cv2.blur(pooled, (side, side), borderType=cv2.BORDER_CONSTANT)
        pooled = np.pad(pooled, ((2 * cell, 2 * cell), (2 * cell, 2 * cell), (0, 0)))
        grid = ((np.arange(4) - 1.5) * cell).round().astype(int) + 2 * cell
        patches = pooled[ys + grid[:, None], xs + grid].reshape(len(xs), 16 * _DIRECTIONS).clip(0)
        found.append(np.sqrt(patches / (patches.sum(1, keepdims=True) + 1e-6)))
    return np.array(found)


def _gradients(darkness: Vector) -> Vector:
    # Cut off at both ends, so that neither grain nor the depth of the ink shows.
    ink = cv2.GaussianBlur((darkness - 0.15).clip(0, 0.8), (0, 0), 0.8)
    across, down = (cv2.Sobel(ink, cv2.CV_32F, x, 1 - x, ksize=1).ravel() for x in (1, 0))
    edges = np.flatnonzero(np.abs(across) + np.abs(down) > 1e-3)
    across, down = across[edges], down[edges]
    lower, beyond = np.divmod(np.arctan2(down, across) * (_DIRECTIONS / 2 / np.pi), 1)
    planes = np.zeros((ink.size, _DIRECTIONS), np.float32)
    for step, share in enumerate((1 - beyond, beyond)):
        planes[edges, (lower.astype(int) + step) % _DIRECTIONS] = share * np.hypot(across, down)
    return planes.reshape(*ink.shape, _DIRECTIONS)


def departures(lines: Sequence[WrittenLine], codebook: Codebook) -> list[Vector]:
    """A unit vector for each cell size."""
    every = np.concatenate([patches_of(line, _PATCHES // len(lines)) for line in lines], axis=1)
    found = []
    for patches, mean, axes, centres in zip(every, *codebook, strict=True):
        placed = (patches - mean) @ axes
        distances = (centres**2).sum(1) - 2 * placed @ centres.T
        weights = np.exp(((distances.min(1, keepdims=True) - distances) / _SOFTNESS).clip(-30))
        weights /= weights.sum(1, keepdims=True)
        mass = weights.sum(0)[:, None]
        found.append(unit(((weights.T @ placed - mass * centres) / np.sqrt(mass + _FEW)).ravel()))
    return found


def fit_codebook(patches: Vector, centres: int = 48, axes: int = 40) -> Codebook:
    from sklearn.cluster import MiniBatchKMeans

    parts = []
    for sample in patches:
        mean = sample.mean(0)
        spread, directions = np.linalg.eigh(np.cov(sample.T))
        kept = directions[:, -axes:] / spread[-axes:] ** 0.25
        means = MiniBatchKMeans(centres, random_state=0, n_init=1, batch_size=4096)
        parts.append((mean, kept, means.fit((sample - mean) @ kept).cluster_centers_))
    return Codebook(*(np.array(part, np.float32) for part in zip(*parts, strict=True)))
