"""What a tool is, and what it may ask of the window."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Protocol

from ms_workbench.gui.canvas.layers import OverlayLayer
from ms_workbench.imaging.pixels import Image
from ms_workbench.model.geometry import Box, Point, Points
from ms_workbench.model.page import Element, Page, Scribble


class Pointer(NamedTuple):
    """A mouse event, in the page's pixels."""

    at: Point
    """In pixels of the page."""
    reach: float = 6.0
    """How far off a click may be, in pixels of the page at the present zoom."""
    shift: bool = False


class ToolContext(Protocol):
    """What a tool may see and do. The window's `Workspace` is one."""

    page: Page
    layers: frozenset[OverlayLayer]
    right: Point
    """The direction on the page that points right on the screen."""

    @property
    def selected(self) -> list[Element]: ...
    def select(self, ids: Sequence[str]) -> None: ...
    def edit(self, label: str, edit: Callable[[Page], Page]) -> bool: ...
    def image(self) -> Image: ...
    def search(self, box: Box) -> None: ...
    def type_text(self) -> None: ...
    def say(self, message: str) -> None: ...
    def ask_count(self, question: str, most: int) -> int | None: ...


@dataclass(frozen=True)
class Sketch:
    """What a tool shows while it works."""

    paths: tuple[Points, ...] = ()
    lit: tuple[Element, ...] = ()
    caption: str = ""
    cursor: str = ""
    """"move", "across" or "point"; empty for the tool's own."""
    scribbles: tuple[Scribble, ...] = ()


def closed(boundary: Points) -> Points:
    return *boundary, boundary[0]


class Tool:
    """Turns press, move and release into a click or a drag. Subclasses answer those."""

    title: ClassVar[str]
    key: ClassVar[str]
    icon: ClassVar[str]
    hint: ClassVar[str]
    needs: ClassVar[frozenset[OverlayLayer]] = frozenset()
    """Layers that are shown while the tool is in hand."""
    cursor: ClassVar[str] = "cross"

    def __init__(self, bench: ToolContext) -> None:
        self.bench = bench
        self.sketch = Sketch()
        self._start: Pointer | None = None
        self._dragging = False

    def press(self, pointer: Pointer) -> None:
        self._start, self._dragging = pointer, False

    def move(self, pointer: Pointer) -> None:
        if self._start is None:
            self.hover(pointer)
            return
        if not self._dragging and math.dist(pointer.at, self._start.at) > pointer.reach * 0.6:
            self._dragging = True
            self.begin(self._start)
        if self._dragging:
            self.drag(self._start, pointer)

    def release(self, pointer: Pointer) -> None:
        if self._start is None:
            return
        self.move(pointer)
        start, self._start, self.sketch = self._start, None, Sketch()
        if self._dragging:
            self.drop(start, pointer)
        else:
            self.click(start)

    def cancel(self) -> bool:
        """Forget unfinished work, and say whether there was any."""
        busy, self._start, self.sketch = self._start is not None, None, Sketch()
        return busy

    def hover(self, pointer: Pointer) -> None:
        pass

    def click(self, pointer: Pointer) -> None:
        pass

    def double_click(self, pointer: Pointer) -> None:
        pass

    def begin(self, start: Pointer) -> None:
        pass

    def drag(self, start: Pointer, pointer: Pointer) -> None:
        self.sketch = Sketch(paths=((start.at, pointer.at),))

    def drop(self, start: Pointer, end: Pointer) -> None:
        pass

    def confirm(self) -> bool:
        """Enter was pressed. False if that means nothing to the tool just now."""
        return False

    def delete(self) -> bool:
        """Delete was pressed. False if it is meant for the selection."""
        return False

    def frame(self, start: Pointer, end: Pointer) -> Points:
        """The rectangle between two pointers that stands upright on the screen."""
        (x0, y0), (x1, y1), (u, v) = start.at, end.at, self.bench.right
        width = (x1 - x0) * u + (y1 - y0) * v
        return start.at, (x0 + width * u, y0 + width * v), end.at, (x1 - width * u, y1 - width * v)
