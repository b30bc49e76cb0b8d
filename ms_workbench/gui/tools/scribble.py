"""Showing the binariser where it went wrong."""

from functools import partial

from ms_workbench.gui.canvas.layers import OverlayLayer
from ms_workbench.gui.tools.base import Pointer, Sketch, Tool, ToolContext
from ms_workbench.model.edits.scribbling import add_scribble, remove_scribble, scribble_at
from ms_workbench.model.geometry import Point
from ms_workbench.model.page import Scribble


class ScribbleTool(Tool):
    """The brush keeps its size on the screen, so zooming in makes it finer."""

    title, key, icon = "Scribble", "K", "mdi6.brush"
    hint = (
        "Blue is taken for ink. Drag over ink that was missed; with Shift, over what is not ink. "
        "Click a scribble to remove it."
    )
    needs = frozenset({OverlayLayer.INK})

    def __init__(self, bench: ToolContext) -> None:
        super().__init__(bench)
        self._path: list[Point] = []

    def hover(self, pointer: Pointer) -> None:
        over = scribble_at(self.bench.page, pointer.at, pointer.reach)
        self.sketch = Sketch(cursor="point" if over else "")

    def click(self, pointer: Pointer) -> None:
        if scribble := scribble_at(self.bench.page, pointer.at, pointer.reach):
            self.bench.edit("Remove scribble", partial(remove_scribble, scribble=scribble))

    def begin(self, start: Pointer) -> None:
        self._path = [start.at]

    def drag(self, start: Pointer, pointer: Pointer) -> None:
        self._path.append(pointer.at)
        self.sketch = Sketch(scribbles=(self._drawn(start),))

    def drop(self, start: Pointer, end: Pointer) -> None:
        drawn = self._drawn(start)
        add = partial(add_scribble, path=drawn.path, width=drawn.width, ink=drawn.ink)
        self.bench.edit("Scribble", add)

    def _drawn(self, start: Pointer) -> Scribble:
        return Scribble(path=tuple(self._path), width=2 * start.reach, ink=not start.shift)
