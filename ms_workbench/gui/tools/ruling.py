"""Drawing the ruling, and measuring."""

import math

from ms_workbench.gui.canvas.layers import OverlayLayer
from ms_workbench.gui.tools.base import Pointer, Sketch, Tool, ToolContext
from ms_workbench.layout.measures import MILLIMETRES_PER_INCH
from ms_workbench.model.edits.ruling import MOST_RULING_LINES, add_ruling_line, rule_evenly
from ms_workbench.model.geometry import Points, as_points
from ms_workbench.model.page import Origin, RulingLine


class RulingTool(Tool):
    """Draws one ruling line."""

    title, key, icon = "Ruling line", "U", "mdi6.minus"
    hint = "Drag along a ruling line. Move or delete it with Select."
    needs = frozenset({OverlayLayer.RULING})

    def drop(self, start: Pointer, end: Pointer) -> None:
        line = RulingLine(boundary=as_points((start.at, end.at)), origin=Origin.PERSON)
        if self.bench.edit("Draw ruling line", lambda page: add_ruling_line(page, line)):
            self.bench.select([line.id])


class WholeRulingTool(Tool):
    """Draws a set of evenly spaced ruling lines."""

    title, key, icon = "Whole ruling", "Shift+U", "mdi6.format-align-justify"
    hint = "Drag along the first ruling line, then along the last, and say how many there are."
    needs = frozenset({OverlayLayer.RULING})

    def __init__(self, bench: ToolContext) -> None:
        super().__init__(bench)
        self._first: tuple[Points, ...] = ()

    def drag(self, start: Pointer, pointer: Pointer) -> None:
        self.sketch = Sketch((*self._first, (start.at, pointer.at)))

    def hover(self, pointer: Pointer) -> None:
        self.sketch = Sketch(self._first, caption="Now the last line" if self._first else "")

    def drop(self, start: Pointer, end: Pointer) -> None:
        if not self._first:
            self._first = ((start.at, end.at),)
            self.hover(end)
            return
        first, last, self._first = self._first[0], (start.at, end.at), ()
        question = "How many ruling lines, counting these two?"
        if count := self.bench.ask_count(question, MOST_RULING_LINES):
            self.bench.edit("Set ruling", lambda page: rule_evenly(page, first, last, count))

    def cancel(self) -> bool:
        begun, self._first = bool(self._first), ()
        return super().cancel() or begun


class MeasureTool(Tool):
    """Measures a distance on the page."""

    title, key, icon = "Measure", "M", "mdi6.ruler"
    hint = "Drag to measure. For millimetres, measure a known length and choose Page > Set Scale."

    @property
    def length(self) -> float | None:
        """Of what was measured last, in pixels."""
        return math.dist(*self.sketch.paths[0]) if self.sketch.paths else None

    def drag(self, start: Pointer, pointer: Pointer) -> None:
        pixels, dpi = math.dist(start.at, pointer.at), self.bench.page.dpi
        caption = f"{pixels:.0f} px"
        if dpi:
            caption += f", {pixels / dpi * MILLIMETRES_PER_INCH:.1f} mm"
        self.sketch = Sketch(((start.at, pointer.at),), caption=caption)

    def drop(self, start: Pointer, end: Pointer) -> None:
        self.drag(start, end)
        self.bench.say(self.sketch.caption)
