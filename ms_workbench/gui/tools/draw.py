"""Drawing baselines, words and regions: by one drag, or point by point."""

import math
from dataclasses import replace
from typing import ClassVar

import numpy as np

from ms_workbench.errors import EditError
from ms_workbench.gui.canvas.layers import OverlayLayer
from ms_workbench.gui.tools.base import Pointer, Sketch, Tool, ToolContext, closed
from ms_workbench.gui.tools.drags import fitted
from ms_workbench.layout.fitting import snap_word
from ms_workbench.model.edits import placing
from ms_workbench.model.geometry import (
    Point,
    Points,
    as_points,
    boundary_of,
    direction,
    polygon,
    rightwards,
)
from ms_workbench.model.page import Origin, Region, Word


class PathTool(Tool):
    """Base of the tools that make an element from a drawn path."""

    encloses: ClassVar[bool] = True

    def __init__(self, bench: ToolContext) -> None:
        super().__init__(bench)
        self._points: list[Point] = []
        self._shift = False

    def make(self, path: Points, shift: bool) -> None:
        raise NotImplementedError

    def _show(self, *points: Point) -> None:
        self.sketch = Sketch((closed(points) if self.encloses else points,) if points else ())

    def _dragged(self, start: Pointer, end: Pointer) -> Points:
        return self.frame(start, end) if self.encloses else (start.at, end.at)

    def hover(self, pointer: Pointer) -> None:
        if self._points:
            self._show(*self._points, pointer.at)

    def click(self, pointer: Pointer) -> None:
        self._shift = pointer.shift
        if len(self._points) > 2 and math.dist(pointer.at, self._points[0]) <= pointer.reach:
            self.confirm()
        else:
            self._points.append(pointer.at)
            self._show(*self._points)

    def double_click(self, pointer: Pointer) -> None:
        self.confirm()

    def drag(self, start: Pointer, pointer: Pointer) -> None:
        self._show(
            *((*self._points, pointer.at) if self._points else self._dragged(start, pointer))
        )

    def drop(self, start: Pointer, end: Pointer) -> None:
        if self._points:
            self.click(end)
        else:
            self._finish(self._dragged(start, end), end.shift)

    def confirm(self) -> bool:
        points = tuple(self._points)
        self.cancel()
        if points:
            self._finish(points, self._shift)
        return bool(points)

    def _finish(self, path: Points, shift: bool) -> None:
        page = self.bench.page
        path = as_points(np.clip(path, 0, (page.width, page.height)))
        if self.encloses:
            if len(path) < 3 or polygon(path).buffer(-1.5).is_empty:
                raise EditError("That outline is too small. Drag a box, or click its corners.")
            path = boundary_of(polygon(path))
        self.make(path, shift)

    def cancel(self) -> bool:
        begun, self._points = bool(self._points), []
        return super().cancel() or begun

    def delete(self) -> bool:
        if not self._points:
            return False
        self._points.pop()
        self._show(*self._points)
        return True


class LineTool(PathTool):
    """Makes a line from a drawn baseline."""

    title, key, icon, encloses = "Line", "L", "mdi6.vector-line", False
    hint = "Drag along the foot of the letters. For a curved line, click points and press Enter."
    needs = frozenset({OverlayLayer.BASELINES})

    def make(self, path: Points, shift: bool) -> None:
        # A line drawn steeply up or down is a marginal note, and only its direction tells its top.
        level = abs(direction(path) @ self.bench.right) > 0.3
        line = fitted(self.bench, rightwards(path, self.bench.right) if level else path)
        line = replace(line, origin=Origin.PERSON)
        if self.bench.edit("Draw line", lambda page: placing.add_line(page, line)):
            self.bench.select([line.id])


class WordTool(PathTool):
    """Makes a word from a drawn outline."""

    title, key, icon = "Word", "W", "mdi6.vector-rectangle"
    hint = (
        "Drag loosely round a word: the outline snaps to its ink. Hold Shift to keep it as drawn."
    )
    needs = frozenset({OverlayLayer.WORDS})

    def make(self, path: Points, shift: bool) -> None:
        boundary = path if shift else snap_word(self.bench.image(), path)
        word = Word(boundary=boundary, origin=Origin.PERSON)
        if self.bench.edit("Draw word", lambda page: placing.add_word(page, word)):
            self.bench.select([word.id])


class RegionTool(PathTool):
    """Makes a region from a drawn outline."""

    title, key, icon = "Region", "R", "mdi6.vector-polygon"
    hint = "Drag a box, or click corners and press Enter. Then A finds the lines in it."
    needs = frozenset({OverlayLayer.REGIONS})

    def make(self, path: Points, shift: bool) -> None:
        region = Region(boundary=path, origin=Origin.PERSON)
        if self.bench.edit("Draw region", lambda page: placing.add_region(page, region)):
            self.bench.select([region.id])
