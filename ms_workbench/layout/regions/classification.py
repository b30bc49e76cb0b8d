"""Gives a page the classes that its project was taught: types of regions, pictures and noise."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np
import shapely
from numpy.typing import NDArray

from ms_workbench.imaging.pixels import Image
from ms_workbench.layout.baselines.lines import frame_of
from ms_workbench.layout.baselines.outlines import clipped
from ms_workbench.layout.normalized_page import NormalizedPage
from ms_workbench.layout.regions.blocks import find_blocks, with_regions
from ms_workbench.layout.regions.cells import PER_PITCH, describe_cells
from ms_workbench.layout.regions.classifier import NOISE, PICTURE, WRITING, ClassMachine, OwnClass
from ms_workbench.model.geometry import boundary_of, polygon
from ms_workbench.model.page import Element, Line, Page, Production, Region

_SURE_PICTURE, _SURE_NOISE = 0.65, 0.8
_LEAST_PICTURE = 1.5 * PER_PITCH**2  # cells


@dataclass(frozen=True)
class CellClasses:
    """The probability of each taught class in each cell of a page."""

    normalized: NormalizedPage
    side: int
    """Of a cell, in pixels of the normalized page."""
    probabilities: NDArray[np.float32]
    classes: tuple[OwnClass, ...]

    @classmethod
    def of(cls, normalized: NormalizedPage, image: Image, model: bytes) -> "CellClasses":
        machine, cells = ClassMachine.load(model), describe_cells(normalized, image)
        return cls(normalized, cells.side, machine.probabilities(cells), machine.classes)

    def with_pictures(self, page: Page) -> Page:
        """A region for each initial, stamp or the like that lies where the page has none."""
        found: list[Region] = []
        for number in np.flatnonzero(self._with_role(PICTURE)):
            own = (self.probabilities.argmax(2) == number) & self.probabilities.any(2)
            whole = cv2.morphologyEx(own.view(np.uint8), cv2.MORPH_CLOSE, np.ones((3, 3), np.uint8))
            count, labels = cv2.connectedComponents(whole)
            for cells in (own & (labels == label) for label in range(1, count)):
                probabilities = self.probabilities[cells, number]
                if len(probabilities) >= _LEAST_PICTURE and probabilities.mean() > _SURE_PICTURE:
                    found += self._picture(cells, self.classes[number].type, page)
        return (
            replace(page, regions=with_regions(page.regions, found, self.normalized))
            if found
            else page
        )

    def _picture(self, cells: NDArray, type: str, page: Page) -> list[Region]:
        corners = np.argwhere(cells)[:, ::-1] * self.side
        squares = shapely.box(*corners.T, *(corners + self.side).T)
        # Not its convex hull: that of a border would hold the text.
        reach = self.normalized.pitch
        shape = shapely.union_all(squares).buffer(reach).buffer(-reach).simplify(self.side / 2)
        placed = shapely.transform(shape, self.normalized.on_page)
        outline = clipped(placed.buffer(0), frame_of(page))
        if outline is None or outline.area > 2 * placed.area:
            return []
        others = shapely.union_all([polygon(region.boundary) for region in page.regions])
        if outline.intersection(others).area > 0.3 * outline.area:
            return []
        return [Region(boundary=boundary_of(outline), type=type, kind="GraphicRegion")]

    def with_noise(self, line: Line) -> Line:
        """Noise is not indexed, so a word is marked as noise only if its line looks so too."""
        noise = self._with_role(NOISE)
        if self._mean([line]) @ noise < 0.5:
            return line
        words = (
            replace(w, production=Production.NOISE) if self._mean([w]) @ noise > _SURE_NOISE else w
            for w in line.words
        )
        return replace(line, words=tuple(words))

    def typed(self, blocks: Sequence[Region], frame: shapely.Polygon) -> list[Region]:
        """The blocks, parted where their lines are of different classes."""
        writing, regions = self._with_role(WRITING), []
        for block in blocks:
            whole, parts = self._mean(block.lines), defaultdict(list)
            for line in block.lines:
                probabilities = (0.6 * self._mean([line]) + 0.4 * whole + 1e-6) * writing
                parts[self.classes[probabilities.argmax()].type].append(line)
            for type, lines in parts.items():
                own = find_blocks(lines, self.normalized, frame) if len(parts) > 1 else [block]
                regions += [replace(region, type=type) for region in own]
        return regions

    def _with_role(self, role: str) -> NDArray[np.bool_]:
        return np.array([one.role == role for one in self.classes])

    def _mean(self, elements: Sequence[Element]) -> NDArray:
        """The probabilities of the ink within them; all 0 if there is none."""
        inside = np.zeros(self.probabilities.shape[:2], np.uint8)
        for element in elements:
            corners = (self.normalized.place(element.boundary) / self.side - 0.5) * 8
            cv2.fillPoly(inside, [corners.round().astype(np.int32)], 1, shift=3)
        total = self.probabilities[inside > 0].sum(0)
        return total / max(total.sum(), 1e-9)
