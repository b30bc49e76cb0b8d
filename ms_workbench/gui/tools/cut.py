"""Cutting with a stroke."""

from functools import partial

from ms_workbench.gui.canvas.layers import OverlayLayer
from ms_workbench.gui.tools.base import Pointer, Sketch, Tool
from ms_workbench.gui.tools.picking import word_under
from ms_workbench.model.edits.cutting import cut_lines, cut_words
from ms_workbench.model.geometry import direction, downward, extent, shifted
from ms_workbench.model.tree import line_of


class CutWordsTool(Tool):
    """Cuts a word in two."""

    title, key, icon = "Cut words", "C", "mdi6.content-cut"
    hint = "Click where a word should part, or draw a stroke across any number of words."
    needs = frozenset({OverlayLayer.WORDS})

    def hover(self, pointer: Pointer) -> None:
        self.sketch = Sketch()
        if word := word_under(self.bench.page, pointer):
            down = downward(direction(line_of(self.bench.page, word.id).baseline))
            steps = [(edge - pointer.at @ down) * down for edge in extent(word.boundary, down)]
            self.sketch = Sketch((shifted((pointer.at, pointer.at), steps),), (word,))

    def click(self, pointer: Pointer) -> None:
        self.hover(pointer)
        shown, self.sketch = self.sketch, Sketch()
        for (top, bottom), word in zip(shown.paths, shown.lit, strict=True):
            self.bench.edit("Cut word", partial(cut_words, stroke=(top, bottom), only=word.id))

    def drop(self, start: Pointer, end: Pointer) -> None:
        self.bench.edit("Cut words", lambda page: cut_words(page, (start.at, end.at)))


class CutLinesTool(Tool):
    """Cuts lines with a stroke."""

    title, key, icon = "Cut lines", "X", "mdi6.box-cutter"
    hint = "Draw a stroke across any number of baselines."
    needs = frozenset({OverlayLayer.BASELINES, OverlayLayer.LINES})

    def drop(self, start: Pointer, end: Pointer) -> None:
        self.bench.edit("Cut lines", lambda page: cut_lines(page, (start.at, end.at)))
