"""The drags of the select tool. Each shows a sketch as it goes, and ends in one edit."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Protocol

import numpy as np

from ms_workbench.errors import EditError
from ms_workbench.gui.canvas.layers import noun
from ms_workbench.gui.tools import picking
from ms_workbench.gui.tools.base import Pointer, Sketch, ToolContext, closed
from ms_workbench.gui.tools.handles import Grip, Handle
from ms_workbench.layout.fitting import fit_line
from ms_workbench.model.edits import shaping
from ms_workbench.model.geometry import (
    Point,
    Points,
    direction,
    downward,
    extent,
    length,
    rightwards,
    shifted,
)
from ms_workbench.model.page import SHORTEST_BASELINE, Element, Line, Word
from ms_workbench.model.tree import exchange


class Drag(Protocol):
    """A drag under way."""

    def sketch(self, to: Point) -> Sketch: ...
    def finish(self, bench: ToolContext, to: Point) -> None: ...


def fitted(bench: ToolContext, baseline: Points, without: str = "") -> Line:
    """A line on a baseline, clear of its neighbours but not of the line it replaces."""
    if length(baseline) < SHORTEST_BASELINE:
        raise EditError("That baseline is too short. Draw it along the whole line.")
    return fit_line(bench.image(), exchange(bench.page, {without: ()}), baseline)


def set_path(bench: ToolContext, label: str, element: Element, grip: Grip, path: Points) -> None:
    if grip is Grip.BASELINE and isinstance(element, Line):
        line = fitted(bench, rightwards(path, direction(element.baseline)), element.id)
        bench.edit(label, lambda page: shaping.refit(page, element.id, line))
    else:
        bench.edit(label, lambda page: shaping.reshape(page, element.id, path))


@dataclass
class HandleDrag:
    """Reshapes an element by one of its handles."""

    handle: Handle

    def sketch(self, to: Point) -> Sketch:
        path = self.handle.dragged(to)
        return Sketch((path if self.handle.grip is Grip.BASELINE else closed(path),))

    def finish(self, bench: ToolContext, to: Point) -> None:
        element, grip = self.handle.element, self.handle.grip
        set_path(bench, f"Reshape {noun(element)}", element, grip, self.handle.dragged(to))


@dataclass
class Move:
    """Moves the selected elements."""

    elements: list[Element]
    start: Point

    def _by(self, to: Point) -> Point:
        return to[0] - self.start[0], to[1] - self.start[1]

    def sketch(self, to: Point) -> Sketch:
        paths = tuple(closed(shifted(e.boundary, self._by(to))) for e in self.elements)
        return Sketch(paths, cursor="move")

    def finish(self, bench: ToolContext, to: Point) -> None:
        ids = [element.id for element in self.elements]
        bench.edit(f"Move {noun(self.elements[0])}", lambda p: shaping.move(p, ids, self._by(to)))


@dataclass
class BaselineMove(Move):
    """Only the baseline is dragged, and a fitting boundary follows."""

    line: Line

    def sketch(self, to: Point) -> Sketch:
        return Sketch((shifted(self.line.baseline, self._by(to)),), cursor="move")

    def finish(self, bench: ToolContext, to: Point) -> None:
        set_path(bench, "Move baseline", self.line, Grip.BASELINE, self.sketch(to).paths[0])


@dataclass
class GapDrag:
    """Moves the boundary between two words."""

    line: Line
    words: tuple[Word, Word]

    @classmethod
    def at(cls, bench: ToolContext, pointer: Pointer) -> "GapDrag | None":
        """The gap between two words, if the pointer is in the middle of one."""
        for line in picking.under(bench.page.lines, pointer)[:1]:
            along = direction(line.baseline)
            ordered = sorted(line.words, key=lambda word: extent(word.boundary, along))
            for left, right in pairwise(ordered):
                gap = (extent(left.boundary, along)[1] + extent(right.boundary, along)[0]) / 2
                if abs(np.dot(pointer.at, along) - gap) <= pointer.reach * 0.6:
                    return cls(line, (left, right))
        return None

    def sketch(self, to: Point) -> Sketch:
        down = downward(direction(self.line.baseline))
        span = np.subtract(extent(self.words[0].boundary + self.words[1].boundary, down), to @ down)
        return Sketch((shifted((to, to), np.outer(span, down)),), self.words, cursor="across")

    def finish(self, bench: ToolContext, to: Point) -> None:
        left, right = (word.id for word in self.words)
        bench.edit("Move word boundary", lambda page: shaping.move_word_gap(page, left, right, to))


@dataclass
class Lasso:
    """Selects the elements inside a drawn path."""

    kept: list[Element]
    path: list[Point] = field(default_factory=list)

    def _outline(self) -> Points:
        """A straight drag encloses nothing, so it is taken for the diagonal of a box."""
        chord = self.path[0], self.path[-1]
        if all(picking.distance(p, chord) <= 0.15 * length(chord) for p in self.path):
            (x0, y0), (x1, y1) = chord
            return (x0, y0), (x1, y0), (x1, y1), (x0, y1)
        return tuple(self.path)

    def sketch(self, to: Point) -> Sketch:
        self.path.append(to)
        return Sketch((closed(self._outline()),))

    def finish(self, bench: ToolContext, to: Point) -> None:
        held = picking.lassoed(bench.page, bench.layers, self._outline())
        bench.select([element.id for element in self.kept + held])
