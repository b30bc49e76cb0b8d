"""Selecting, moving and reshaping."""

from itertools import pairwise

from ms_workbench.errors import EditError
from ms_workbench.gui.canvas.layers import OverlayLayer
from ms_workbench.gui.tools import picking
from ms_workbench.gui.tools.base import Pointer, Sketch, Tool, ToolContext, closed
from ms_workbench.gui.tools.drags import (
    BaselineMove,
    Drag,
    GapDrag,
    HandleDrag,
    Lasso,
    Move,
    set_path,
)
from ms_workbench.gui.tools.handles import Grip, Handle, handle_at
from ms_workbench.model.geometry import Points
from ms_workbench.model.page import Element, Line, ProfileBox, Region, RulingLine, Word


class SelectTool(Tool):
    """Selects elements, and starts the drags that move and reshape them."""

    title, key, icon, cursor = "Select", "V", "mdi6.cursor-default-outline", "arrow"
    hint = (
        "Click a word; click again for its line, then its region. Drag to move or to lasso. "
        "Double-click an edge to add a point."
    )

    def __init__(self, bench: ToolContext) -> None:
        super().__init__(bench)
        self._drag: Drag | None = None
        self._hovered: Handle | None = None

    @property
    def _only(self) -> Element | None:
        selected = self.bench.selected
        return selected[0] if len(selected) == 1 else None

    def _handle(self, pointer: Pointer) -> Handle | None:
        return handle_at(only, pointer) if (only := self._only) else None

    def _edge(self, pointer: Pointer) -> tuple[Grip, Points, int] | None:
        """The path of the selected element that the pointer is on, and where a point would go."""
        only = self._only
        if only is None or isinstance(only, ProfileBox | RulingLine):
            return None
        paths = [(Grip.POINT, only.boundary, closed(only.boundary))]
        if isinstance(only, Line):
            paths.append((Grip.BASELINE, only.baseline, only.baseline))
        off, _, found = min(
            (picking.distance(pointer.at, segment), grip.value, (grip, path, index + 1))
            for grip, path, drawn in paths
            for index, segment in enumerate(pairwise(drawn))
        )
        return found if off <= pointer.reach * 0.6 else None

    def _drag_from(self, pointer: Pointer, stack: list[Element]) -> Drag:
        selected, only, edge = self.bench.selected, self._only, self._edge(pointer)
        if pointer.shift:
            return Lasso(selected, [pointer.at])
        if handle := self._handle(pointer):
            return HandleDrag(handle)
        if edge and edge[0] is Grip.BASELINE and isinstance(only, Line):
            return BaselineMove(selected, pointer.at, only)
        if OverlayLayer.WORDS in self.bench.layers and (gap := GapDrag.at(self.bench, pointer)):
            return gap
        # The inside of a region is most of the page, and is needed for the lasso.
        if edge or any(e in selected and not isinstance(e, Region) for e in stack):
            return Move(selected, pointer.at)
        if stack and not isinstance(stack[0], Line | Region):
            return Move(stack[:1], pointer.at)
        return Lasso([], [pointer.at])

    def _stack(self, pointer: Pointer) -> list[Element]:
        return picking.stack(self.bench.page, self.bench.layers, pointer)

    def hover(self, pointer: Pointer) -> None:
        stack = self._stack(pointer)
        drag = self._drag_from(pointer, stack)
        self._hovered = drag.handle if isinstance(drag, HandleDrag) else None
        if isinstance(drag, GapDrag):
            self.sketch = drag.sketch(pointer.at)
        elif self._hovered:
            self.sketch = Sketch(cursor="point")
        else:
            self.sketch = Sketch(lit=tuple(e for e in stack[:1] if not isinstance(e, Region)))

    def click(self, pointer: Pointer) -> None:
        stack = [element.id for element in self._stack(pointer)]
        selected = [element.id for element in self.bench.selected]
        if pointer.shift:
            self._toggle(pointer)
        elif self._handle(pointer) or self._edge(pointer):
            return
        elif len(selected) == 1 and selected[0] in stack:
            self.bench.select([stack[(stack.index(selected[0]) + 1) % len(stack)]])
        else:
            self.bench.select(stack[:1])

    def _toggle(self, pointer: Pointer) -> None:
        """Add or remove an element, of the kind already selected if one is there."""
        selected, stack = self.bench.selected, self._stack(pointer)
        alike = [e for e in stack if selected and type(e) is type(selected[0])]
        for element in (alike or stack)[:1]:
            rest = [e for e in selected if e.id != element.id]
            self.bench.select([e.id for e in (rest if element in selected else [*rest, element])])

    def double_click(self, pointer: Pointer) -> None:
        handle, edge, only = self._handle(pointer), self._edge(pointer), self._only
        if handle and handle.grip in (Grip.POINT, Grip.BASELINE):
            self._delete_point(handle)
        elif edge and only:
            grip, path, place = edge
            set_path(
                self.bench, "Add point", only, grip, (*path[:place], pointer.at, *path[place:])
            )
        elif isinstance(only, Word | Line):
            self.bench.type_text()

    def begin(self, start: Pointer) -> None:
        self._drag = self._drag_from(start, self._stack(start))
        if isinstance(self._drag, Move):
            self.bench.select([element.id for element in self._drag.elements])

    def drag(self, start: Pointer, pointer: Pointer) -> None:
        if self._drag:
            self.sketch = self._drag.sketch(pointer.at)

    def drop(self, start: Pointer, end: Pointer) -> None:
        self._hovered = None
        if self._drag:
            self._drag.finish(self.bench, end.at)

    def delete(self) -> bool:
        handle, self._hovered = self._hovered, None
        if not handle or handle.element != self._only or isinstance(handle.element, RulingLine):
            return False
        if handle.grip not in (Grip.POINT, Grip.BASELINE):
            return False
        self._delete_point(handle)
        return True

    def _delete_point(self, handle: Handle) -> None:
        path = handle.path[: handle.index] + handle.path[handle.index + 1 :]
        if len(path) < 2:
            raise EditError("A line needs both its ends.")
        set_path(self.bench, "Delete point", handle.element, handle.grip, path)
