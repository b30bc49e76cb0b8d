"""The page view with a tool in hand: mouse and keys go to the tool, or move the view."""

from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, Signal
from PySide6.QtGui import (
    QInputDevice,
    QKeyEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QTransform,
    QWheelEvent,
)

from ms_workbench.gui.canvas import highlights
from ms_workbench.gui.canvas.layers import FIRST_LAYERS, OverlayLayer
from ms_workbench.gui.canvas.view import PageView
from ms_workbench.gui.tools import picking
from ms_workbench.gui.tools.base import Pointer, Sketch, Tool
from ms_workbench.gui.tools.search import SearchTool
from ms_workbench.gui.tools.select import SelectTool
from ms_workbench.gui.workspace import Workspace
from ms_workbench.model import navigation
from ms_workbench.model.edits.shaping import move

_REACH = 7  # screen pixels
_Shape, _Key, _Button = Qt.CursorShape, Qt.Key, Qt.MouseButton
_CURSORS = {
    "arrow": _Shape.ArrowCursor,
    "cross": _Shape.CrossCursor,
    "move": _Shape.SizeAllCursor,
    "across": _Shape.SplitHCursor,
    "point": _Shape.PointingHandCursor,
}
_ARROWS: dict[int, tuple[int, int]] = {
    _Key.Key_Left: (-1, 0),
    _Key.Key_Right: (1, 0),
    _Key.Key_Up: (0, -1),
    _Key.Key_Down: (0, 1),
}


class Canvas(PageView):
    """The page view with editing: it passes input to the current tool."""

    tool_changed = Signal()
    menu_asked = Signal(QPoint)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.tool: Tool = SearchTool(workspace)
        self.chosen_layers = FIRST_LAYERS
        self._grabbed: QPointF | None = None
        self._panned = 0.0
        self._space = False
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.setAccessibleName("Page")
        workspace.turned.connect(self._drop_work)
        workspace.page_changed.connect(self._drop_hover)

    def take(self, kind: type[Tool]) -> None:
        self.tool = kind(self.workspace)
        self.show_layers(self.chosen_layers)
        self._after_tool()
        self.tool_changed.emit()

    def show_layers(self, layers: frozenset[OverlayLayer]) -> None:
        self.chosen_layers, self.workspace.layers = layers, layers | self.tool.needs
        self.find_ink()
        self.redraw()

    def _drop_work(self) -> None:
        self.tool.cancel()

    def _drop_hover(self) -> None:
        if self.tool.sketch.lit:
            self.tool.sketch = Sketch()

    def paint_highlights(self, painter: QPainter, to_screen: QTransform) -> None:
        super().paint_highlights(painter, to_screen)
        if isinstance(self.tool, SelectTool):
            highlights.draw_handles(painter, to_screen, self.workspace.selected)
        highlights.draw_sketch(painter, to_screen, self.tool.sketch)

    def _pointer(self, event: QMouseEvent) -> Pointer:
        at = self.viewport.to_page.map(event.position())
        shift = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        return Pointer((at.x(), at.y()), _REACH / self.viewport.zoom, shift)

    def _after_tool(self) -> None:
        if self._grabbed is not None or self._space:
            self.setCursor(_Shape.ClosedHandCursor)
        else:
            self.setCursor(_CURSORS[self.tool.sketch.cursor or self.tool.cursor])
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != _Button.LeftButton or self._space:
            self._grabbed, self._panned = event.position(), 0
        elif self.pyramid:
            self.tool.press(self._pointer(event))
        self._after_tool()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grabbed is not None:
            step, self._grabbed = event.position() - self._grabbed, event.position()
            self._panned += step.manhattanLength()
            self.pan(step)
        elif self.pyramid:
            self.tool.move(self._pointer(event))
            self._after_tool()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._grabbed is None:
            with self.workspace.guarded():
                self.tool.release(self._pointer(event))
        self._grabbed = None
        self._after_tool()
        if event.button() == _Button.RightButton and self._panned < _REACH:
            workspace = self.workspace
            stack = picking.stack(workspace.page, workspace.layers, self._pointer(event))
            if not any(element in workspace.selected for element in stack):
                workspace.select([element.id for element in stack[:1]])
            self.menu_asked.emit(event.globalPosition().toPoint())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() != _Button.LeftButton or self._space:
            self.mousePressEvent(event)
        elif self.pyramid:
            with self.workspace.guarded():
                self.tool.double_click(self._pointer(event))
            self._after_tool()

    def leaveEvent(self, event: QEvent) -> None:
        self._drop_hover()
        self.update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        """A wheel zooms. Two fingers on a touchpad pan, as does the wheel with Shift."""
        turn, keys = event.angleDelta(), event.modifiers()
        touchpad = event.device().type() == QInputDevice.DeviceType.TouchPad
        pans = touchpad or keys & Qt.KeyboardModifier.ShiftModifier or not turn.y()
        if pans and not keys & Qt.KeyboardModifier.ControlModifier:
            pixels = event.pixelDelta()
            self.pan(QPointF(turn if pixels.isNull() else pixels))
        else:
            self.zoom_by(1.2 ** (turn.y() / 120), event.position())

    def event(self, event: QEvent) -> bool:
        if (
            isinstance(event, QNativeGestureEvent)
            and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture
        ):
            self.zoom_by(1 + event.value(), event.position())
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        with self.workspace.guarded():
            if key == _Key.Key_Space:
                self._space = True
            elif key == _Key.Key_Escape:
                if not self.tool.cancel():
                    self.workspace.select([])
            elif key in (_Key.Key_Return, _Key.Key_Enter):
                if not self.tool.confirm():
                    self.workspace.type_text()
            elif key in _ARROWS:
                self._arrow(*_ARROWS[key], event.modifiers())
            else:
                event.ignore()
        self._after_tool()

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if event.key() == _Key.Key_Space and not event.isAutoRepeat():
            self._space = False
            self._after_tool()

    def focusOutEvent(self, event: QEvent) -> None:
        self._space = False

    def _arrow(self, across: int, down: int, keys: Qt.KeyboardModifier) -> None:
        """Step from word to word and line to line; Shift adds to the selection; Ctrl nudges."""
        workspace = self.workspace
        ids = [element.id for element in workspace.selected]
        if keys & Qt.KeyboardModifier.ControlModifier:
            (u, v), step = workspace.right, max(round(1 / self.viewport.zoom), 1)
            by = step * (across * u - down * v), step * (across * v + down * u)
            workspace.edit("Nudge", lambda page: move(page, ids, by), run=f"nudge {ids}")
        elif target := navigation.neighbour(workspace.page, ids[-1] if ids else "", across, down):
            adding = keys & Qt.KeyboardModifier.ShiftModifier
            workspace.select([*(i for i in ids if adding and i != target.id), target.id])
            self.reveal(target.box)
