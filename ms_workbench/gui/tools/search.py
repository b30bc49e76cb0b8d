"""Searching for what is clicked or framed."""

from ms_workbench.gui.canvas.layers import OverlayLayer
from ms_workbench.gui.tools.base import Pointer, Sketch, Tool, closed
from ms_workbench.gui.tools.picking import word_under
from ms_workbench.model.geometry import Box, as_points


class SearchTool(Tool):
    """Starts a search by example."""

    title, key, icon, cursor = "Search", "S", "mdi6.magnify", "arrow"
    hint = "Click a word, or drag a box round anything, to find it everywhere."
    needs = frozenset({OverlayLayer.HITS})

    def hover(self, pointer: Pointer) -> None:
        word = word_under(self.bench.page, pointer)
        self.sketch = Sketch(lit=(word,), cursor="point") if word else Sketch()

    def click(self, pointer: Pointer) -> None:
        if word := word_under(self.bench.page, pointer):
            self.bench.select([word.id])
            self.bench.search(word.box)
        else:
            self.bench.say("No word is outlined there. Drag a box round what you want to find.")

    def drag(self, start: Pointer, pointer: Pointer) -> None:
        self.sketch = Sketch((closed(self.frame(start, pointer)),))

    def drop(self, start: Pointer, end: Pointer) -> None:
        page = self.bench.page
        corners = [
            (min(max(x, 0), page.width), min(max(y, 0), page.height))
            for x, y in self.frame(start, end)
        ]
        box = Box.around(as_points(corners))
        if min(box.width, box.height) < end.reach:
            self.click(start)
        else:
            self.bench.select([])
            self.bench.search(box)
