"""How a page is cut from its scan, and how points pass between the two."""

from typing import NamedTuple

import numpy as np

from ms_workbench.model.geometry import Box, Points, as_points
from ms_workbench.model.page import Page


class Cut(NamedTuple):
    """A part of a scan, and the degrees by which it is then turned clockwise: 0, 90, 180 or 270."""

    crop: Box
    rotation: int = 0

    @classmethod
    def of(cls, page: Page) -> "Cut":
        size = (page.height, page.width) if page.rotation % 180 else (page.width, page.height)
        return cls(page.crop or Box(0, 0, *size), page.rotation)

    @property
    def size(self) -> tuple[int, int]:
        """The page's width and height."""
        width, height = round(self.crop.width), round(self.crop.height)
        return (height, width) if self.rotation % 180 else (width, height)

    def to_scan(self, points: Points) -> Points:
        x, y = np.reshape(points, (-1, 2)).T
        x0, y0, x1, y1 = self.crop
        ways = (x0 + x, y0 + y), (x0 + y, y1 - x), (x1 - x, y1 - y), (x1 - y, y0 + x)
        return as_points(np.transpose(ways[self.rotation // 90]))

    def to_page(self, points: Points) -> Points:
        x, y = np.reshape(points, (-1, 2)).T
        x0, y0, x1, y1 = self.crop
        ways = (x - x0, y - y0), (y1 - y, x - x0), (x1 - x, y1 - y), (y - y0, x1 - x)
        return as_points(np.transpose(ways[self.rotation // 90]))
