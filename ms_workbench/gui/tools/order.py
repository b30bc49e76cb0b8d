"""Changing the reading order by dragging."""

import math

from ms_workbench.gui.canvas.layers import OverlayLayer
from ms_workbench.gui.tools.base import Pointer, Sketch, Tool
from ms_workbench.gui.tools.picking import under
from ms_workbench.model.edits.ordering import take_place_of
from ms_workbench.model.geometry import Point
from ms_workbench.model.page import Element, Line, Region


def badge_place(element: Line | Region) -> Point:
    """Where an element's number is drawn: at a line's start, and on top of a region."""
    box = element.box
    if isinstance(element, Region):
        return box.centre[0], box.y0
    return (element.baseline or ((box.x0, box.y1), (box.x1, box.y1)))[-element.right_to_left]


class OrderTool(Tool):
    """Changes the reading order."""

    title, key, icon, cursor = "Order", "O", "mdi6.order-numeric-ascending", "arrow"
    hint = "Drag a line, or a region's number, onto the one whose place it should take."
    needs = frozenset({OverlayLayer.ORDER, OverlayLayer.REGIONS})

    def _at(self, pointer: Pointer, *, regions_only: bool = False) -> Element | None:
        page = self.bench.page
        numbered: list[Line | Region] = [*page.regions, *(() if regions_only else page.lines)]
        near = [e for e in numbered if math.dist(badge_place(e), pointer.at) <= 2 * pointer.reach]
        near.sort(key=lambda element: math.dist(badge_place(element), pointer.at))
        lines = [] if regions_only else under(page.lines, pointer)
        return next(iter([*near, *lines, *under(page.regions, pointer)]), None)

    def _pair(self, start: Pointer, end: Pointer) -> tuple[Element, ...]:
        moved = self._at(start)
        target = self._at(end, regions_only=isinstance(moved, Region))
        return tuple(element for element in (moved, target) if element)

    def hover(self, pointer: Pointer) -> None:
        self.sketch = Sketch(lit=self._pair(pointer, pointer)[:1])

    def drag(self, start: Pointer, pointer: Pointer) -> None:
        self.sketch = Sketch(((start.at, pointer.at),), self._pair(start, pointer))

    def drop(self, start: Pointer, end: Pointer) -> None:
        if len(pair := self._pair(start, end)) == 2:
            self.bench.edit("Reorder", lambda page: take_place_of(page, pair[0].id, pair[1].id))
