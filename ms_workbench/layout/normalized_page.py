"""The working copy of a page, or of part of one: level and at a standard script size."""

import math
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ms_workbench.imaging.pixels import Image, grey, scaled
from ms_workbench.layout.binarization.ink import darkness
from ms_workbench.layout.script_size import ScriptSize
from ms_workbench.model.geometry import Box, Points

Path = NDArray[np.float64]
"""Points of a normalized page, one a row."""
PITCH = 48
_MOST_PIXELS = 20e6
_LONGEST = 12_000


class Levelled:
    """Base of the images that `levelled` cuts from a page, with the mapping both ways."""

    matrix: NDArray[np.float64]
    """The affine map from the page."""

    def place(self, points: ArrayLike) -> Path:
        """Where points of the page fall on it."""
        return np.asarray(points, float).reshape(-1, 2) @ self.matrix[:, :2].T + self.matrix[:, 2]

    def on_page(self, points: ArrayLike) -> Path:
        shifted = np.asarray(points, float).reshape(-1, 2) - self.matrix[:, 2]
        return shifted @ self._back

    @cached_property
    def _back(self) -> NDArray[np.float64]:
        return np.linalg.inv(self.matrix[:, :2]).T.astype(float)


@dataclass(frozen=True)
class NormalizedPage(Levelled):
    """A page's image, deskewed and scaled to a standard line spacing."""

    grey: Image
    dark: Image
    """0 on paper; see `ink.darkness`."""
    pitch: float
    """The line spacing in the normalized page's pixels: the unit of every setting."""
    matrix: NDArray[np.float64]
    edge: Path
    """The corners of the image."""

    @classmethod
    def of(cls, image: Image, script: ScriptSize, around: Points = ()) -> "NormalizedPage":
        """The whole image, or as much of it as holds the points `around`."""
        corners = Box(0, 0, image.shape[1], image.shape[0]).corners
        level, matrix = levelled(image, script.skew, PITCH / script.pitch, around or corners)
        pitch = script.pitch * math.hypot(*matrix[0, :2])
        dark = darkness(level, 0.45 * pitch)
        edge = np.c_[corners, np.ones(4)] @ matrix.T
        inside = cv2.fillConvexPoly(np.zeros_like(dark), edge.round().astype(np.int32), 255)
        return cls(level, np.where(inside, dark, 0), pitch, matrix, edge)

    def laid(self, image: Image) -> Image:
        """Another image of the page's size, grey or colour, turned and scaled in the same way."""
        scale = min(math.hypot(*self.matrix[0, :2]), 1)
        matrix = self.matrix / (scale, scale, 1)
        size = self.grey.shape[::-1]
        return np.asarray(
            cv2.warpAffine(scaled(image, scale), matrix, size, borderMode=cv2.BORDER_REPLICATE)
        )


def levelled(
    image: Image, angle: float, scale: float, around: Points
) -> tuple[Image, NDArray[np.float64]]:
    """The grey image round some points, turned back by `angle` and scaled; and the map to it.

    The scale is lowered where the result would take too much memory.
    """
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    turn = np.array([[cos, sin], [-sin, cos]])
    corners = np.asarray(around) @ turn.T
    extent = np.maximum(np.ptp(corners, axis=0), 1)
    scale = min(scale, math.sqrt(_MOST_PIXELS / extent.prod()), _LONGEST / extent.max())
    matrix = scale * np.c_[turn, -corners.min(0)]
    width, height = np.maximum(np.ceil(extent * scale), 8).astype(int).tolist()
    # Sampled too finely and then averaged, so that hairlines survive reduction.
    fine = 2 if scale < 0.7 else 1
    sampling = fine * matrix
    sampling[:, 2] += (sampling[:, :2].sum(1) - 1) / 2  # OpenCV counts from the centres of pixels
    size = width * fine, height * fine
    warped = np.asarray(cv2.warpAffine(image, sampling, size, borderMode=cv2.BORDER_REPLICATE))
    return scaled(grey(warped.view(np.uint8)), 1 / fine), matrix
