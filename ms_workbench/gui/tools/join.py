"""Joining by dragging from one piece to another."""

from ms_workbench.gui.canvas.layers import OverlayLayer, noun
from ms_workbench.gui.tools import picking
from ms_workbench.gui.tools.base import Pointer, Sketch, Tool, ToolContext
from ms_workbench.model.edits.joining import join
from ms_workbench.model.page import Element
from ms_workbench.model.tree import line_of


class JoinTool(Tool):
    """Joins two elements."""

    title, key, icon = "Join", "J", "mdi6.arrow-collapse-horizontal"
    hint = "Drag from one word to another on its line, or from one piece of a line to the next."
    needs = frozenset({OverlayLayer.WORDS, OverlayLayer.BASELINES})

    def _parts(self, start: Pointer, end: Pointer) -> list[Element]:
        """Two words if they share a line, and otherwise two lines."""
        page, ends = self.bench.page, (start, end)
        words = [word for pointer in ends if (word := picking.word_under(page, pointer))]
        if len(words) == 2 and line_of(page, words[0].id) is line_of(page, words[1].id):
            return list(words)
        return [line for pointer in ends for line in picking.under(page.lines, pointer)[:1]]

    def hover(self, pointer: Pointer) -> None:
        self.sketch = Sketch(lit=tuple(self._parts(pointer, pointer)[:1]))

    def drag(self, start: Pointer, pointer: Pointer) -> None:
        self.sketch = Sketch(((start.at, pointer.at),), tuple(self._parts(start, pointer)))

    def drop(self, start: Pointer, end: Pointer) -> None:
        join_elements(self.bench, self._parts(start, end))


def join_elements(bench: ToolContext, parts: list[Element]) -> None:
    ids = [part.id for part in parts]
    if bench.edit(f"Join {noun(parts[0])}s" if parts else "", lambda page: join(page, ids)):
        bench.select(ids)
