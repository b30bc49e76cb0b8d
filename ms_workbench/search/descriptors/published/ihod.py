"""The integral histogram of oriented displacement: where the skeleton lies in each cell."""

import cv2
import numpy as np
import skimage
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ms_workbench.imaging.pixels import Image
from ms_workbench.search.descriptors.published.pictures import PictureDescriptor
from ms_workbench.search.vectors import Vectors, unit

_HEIGHT, _WIDTH, _CELL = 45, 135, 15
_DIRECTIONS = 18
_INKED = 70
_SKEWS, _SLANTS = np.tan(np.radians([np.linspace(-4, 4, 21), np.linspace(-50, 50, 21)]))


class Ihod(PictureDescriptor):
    """Describes a word by where its skeleton lies in each cell of a fixed grid."""

    title = "Skeleton displacements (IHOD)"
    source = "Omayio 2023"

    def features(self, picture: Image) -> Vectors:
        return histograms(skimage.morphology.skeletonize(_upright(picture) > _INKED))


def histograms(skeleton: NDArray[np.bool_]) -> Vectors:
    """Of 45 x 135 pixels: one for each block of four cells, and one for the whole."""
    y, x = np.nonzero(skeleton)
    cells = np.zeros((_HEIGHT // _CELL, _WIDTH // _CELL, _DIRECTIONS))
    bins, distances = _displacements(x % _CELL - _CELL // 2, y % _CELL - _CELL // 2)
    np.add.at(cells, (y // _CELL, x // _CELL, bins), distances)
    blocks = np.moveaxis(sliding_window_view(cells, (2, 2), (0, 1)), 2, -1)
    whole = np.bincount(*_displacements(x - _WIDTH // 2, y - _HEIGHT // 2), _DIRECTIONS)
    return np.r_[unit(blocks.reshape(-1, 4 * _DIRECTIONS)).ravel(), unit(whole)]


def _displacements(across: NDArray, down: NDArray) -> tuple[NDArray[np.intp], NDArray]:
    angles = np.arctan2(-down, across) % (2 * np.pi)
    return (angles * _DIRECTIONS / (2 * np.pi)).astype(np.intp), np.hypot(across, down)


def _upright(picture: Image) -> Image:
    """Sheared level and upright, and stretched so that its ink fills the frame."""
    points = np.argwhere(picture > _INKED)[:, ::-1].astype(float)
    if len(points) < 3:
        return np.zeros((_HEIGHT, _WIDTH), np.uint8)
    x, y = points.T
    skew = _sharpest(y, x, _SKEWS)
    slant = _sharpest(x, y - skew * x, _SLANTS)
    shear = np.array([[1, -slant], [0, 1]]) @ np.array([[1, 0], [-skew, 1]])
    sheared = points @ shear.T
    # By the spread of the ink rather than its box, which one stray stroke would change.
    scale = np.array([_WIDTH / 3.6, _HEIGHT / 4.5]) / sheared.std(0).clip(1)
    shift = np.array([_WIDTH, _HEIGHT]) / 2 - scale * sheared.mean(0)
    frame = np.c_[scale[:, None] * shear, shift]
    return np.asarray(cv2.warpAffine(picture, frame, (_WIDTH, _HEIGHT)))


def _sharpest(along: NDArray, across: NDArray, shears: NDArray) -> float:
    """The shear under which the projection has the greatest sum of squares."""
    places = (along - shears[:, None] * across).round().astype(np.intp)
    return float(shears[np.argmax([(np.bincount(p - p.min()) ** 2).sum() for p in places])])
