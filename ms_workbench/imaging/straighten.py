"""A line's image, upright and with its baseline made level."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.pixels import Image
from ms_workbench.model.geometry import Points, as_points, direction, downward
from ms_workbench.model.page import Line

_LONGEST = 32_000  # OpenCV remaps no larger image


@dataclass(frozen=True)
class Strip:
    """The frame of a line: x along its baseline, y down from the top of its boundary."""

    axes: NDArray[np.float64]
    baseline: NDArray[np.float64]
    start: NDArray[np.float64]
    size: NDArray[np.float64]

    @classmethod
    def of(cls, line: Line) -> "Strip":
        along = direction(line.baseline)
        axes = np.array([along, downward(along)])
        baseline = np.asarray(line.baseline or line.boundary[:1], float) @ axes.T
        baseline = baseline[baseline[:, 0].argsort()]
        outline = cls(axes, baseline, np.zeros(2), np.ones(2))._level(line.boundary)
        return cls(axes, baseline, outline.min(0), np.maximum(np.ptp(outline, axis=0), 1))

    def place(self, points: Points) -> Points:
        """Where points of the page fall in the strip, at the page's scale."""
        return as_points(self._level(points) - self.start)

    def _level(self, points: Points) -> NDArray[np.float64]:
        turned = np.asarray(points, float) @ self.axes.T
        turned[:, 1] -= np.interp(turned[:, 0], *self.baseline.T)
        return turned

    def cut(self, image: Image) -> Image:
        width, height = np.minimum(np.ceil(self.size), _LONGEST).astype(int)
        along = self.start[0] + np.arange(width)
        down = self.start[1] + np.arange(height)[:, None] + np.interp(along, *self.baseline.T)
        x = (along * self.axes[0, 0] + down * self.axes[1, 0]).astype(np.float32)
        y = (along * self.axes[0, 1] + down * self.axes[1, 1]).astype(np.float32)
        return np.asarray(cv2.remap(image, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE))
