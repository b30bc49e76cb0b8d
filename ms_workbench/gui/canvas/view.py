"""The page on screen: loading its scan, painting it, and moving about it."""

from functools import partial

from PySide6.QtCore import QEvent, QPointF, QSizeF, Qt, Signal
from PySide6.QtGui import (
    QPainter,
    QPainterPath,
    QPaintEvent,
    QPixmap,
    QPolygonF,
    QResizeEvent,
    QTransform,
)
from PySide6.QtWidgets import QWidget

from ms_workbench.errors import ChangedScanError, WorkbenchError
from ms_workbench.gui.canvas import highlights
from ms_workbench.gui.canvas.backdrop import Aids, Pyramid, with_tinted_ink
from ms_workbench.gui.canvas.ink import FoundInk
from ms_workbench.gui.canvas.layers import OverlayLayer
from ms_workbench.gui.canvas.overlay import Overlay
from ms_workbench.gui.canvas.scans import to_qimage
from ms_workbench.gui.canvas.viewport import Viewport, rect
from ms_workbench.gui.threads import Loader
from ms_workbench.gui.workspace import Workspace
from ms_workbench.model.geometry import Box


class PageView(QWidget):
    """A widget that paints a scan and its layout, and pans and zooms."""

    moved = Signal()
    loaded = Signal()
    tones_changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.viewport = Viewport()
        self.aids = Aids()
        self.pyramid: Pyramid | None = None
        self.loader = Loader(self)
        self._ink = FoundInk(workspace, self.loader)
        self._ink.changed.connect(self._show_tones)
        self._note = "Open a folder of scans from the File menu, or drop one here."
        self._overlay = Overlay()
        self._still: QPixmap | None = None
        """The scan and its layers, kept so that hovering and dragging redraw neither."""
        self._fit = "width"
        """"page" or "width" until the user zooms: the view then follows the window's size."""
        self._turned, self._level = 0.0, False
        self._marks: list[highlights.Mark] = []
        self._current: Box | None = None
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(240, 160)
        workspace.turned.connect(self._turn)
        workspace.page_changed.connect(self.redraw)
        workspace.page_changed.connect(self.find_ink)
        workspace.changed.connect(self.find_ink)
        workspace.selection_changed.connect(self.update)
        workspace.reveal_asked.connect(self.reveal)

    def _turn(self) -> None:
        view, page = self.viewport, self.workspace.page.box
        # The same magnification of the leaf, whatever the scan's resolution.
        view.zoom *= view.page.width / page.width
        view.centre = QPointF(view.centre.x() * page.width / view.page.width, page.height / 2)
        view.page = page
        self._refit()
        view.show_top()
        self.load()
        self._after_move()

    def load(self) -> None:
        name, project = self.workspace.page.name, self.workspace.project
        self.pyramid, self._note = None, ""
        self._ink.forget()
        self.loader.forget()
        self.loader.load(
            name, lambda: Pyramid(project.scan(name).read()), partial(self._show, name)
        )

    def _show(self, name: str, result: Pyramid | WorkbenchError) -> None:
        if name != self.workspace.page.name:
            return
        if isinstance(result, WorkbenchError):
            advice = "\nIf the scans were moved, choose Collection > Find Moved Scans."
            self._note = f"{result}{'' if isinstance(result, ChangedScanError) else advice}"
        else:
            self.pyramid = result
            self.loaded.emit()
        self.set_aids(self.aids)

    def set_aids(self, aids: Aids) -> None:
        self.aids = aids
        self.find_ink()
        self._show_tones()

    def find_ink(self) -> None:
        if self.pyramid and (self.aids.ink_only or OverlayLayer.INK in self.workspace.layers):
            with self.workspace.guarded():
                self._ink.update(unruled=self.aids.ink_only and self.aids.unruled)

    def _show_tones(self) -> None:
        self.tones_changed.emit()
        self.redraw()

    @property
    def shown_pyramid(self) -> Pyramid | None:
        return (self.aids.ink_only and self._ink.pyramid) or self.pyramid

    def mark_hits(self, marks: list[highlights.Mark], current: Box | None) -> None:
        self._marks, self._current = marks, current
        self.update()

    def redraw(self) -> None:
        self._still = None
        self.update()

    def fit(self, what: str) -> None:
        self._fit = what
        self._refit()
        self.viewport.show_top()
        self._after_move()

    def _refit(self) -> None:
        self.viewport.angle = self._turned - self._level * self.workspace.page.skew
        self.workspace.right = self.viewport.right
        if self._fit:
            self.viewport.fit(width_only=self._fit == "width")

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        self._fit = ""
        self.viewport.zoom_by(factor, self.viewport.screen.center() if about is None else about)
        self._after_move()

    def pan(self, by: QPointF) -> None:
        self.viewport.pan(by)
        self._after_move()

    def rotate(self, degrees: float) -> None:
        self._turned += degrees
        self._refit()
        self._after_move()

    def deskew(self, level: bool) -> None:
        self._level = level
        self.rotate(0)

    def reveal(self, box: Box) -> None:
        self.viewport.reveal(box.grown(box.height / 4, box.height / 2))
        self._after_move()

    def _after_move(self) -> None:
        self.redraw()
        self.moved.emit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        view = self.viewport
        top = view.to_page.map(QPointF(view.size.width() / 2, 0))
        unseen = not event.oldSize().isValid()
        view.size = QSizeF(event.size())
        self._refit()
        if unseen:
            view.show_top()
        elif self._fit != "page":
            view.pan(QPointF(0, -view.to_screen.map(top).y()))
        self._after_move()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.redraw()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._still is None or self._still.devicePixelRatio() != self.devicePixelRatioF():
            self._still = self._paint_still()
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._still)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.paint_highlights(painter, self.viewport.to_screen)

    def paint_highlights(self, painter: QPainter, to_screen: QTransform) -> None:
        if OverlayLayer.HITS in self.workspace.layers:
            highlights.draw_hits(painter, to_screen, self._marks, self._current)
        highlights.draw_lit(painter, to_screen, self.workspace.selected, 45)

    def _paint_still(self) -> QPixmap:
        ratio, view, page = self.devicePixelRatioF(), self.viewport, self.workspace.page
        size = self.size() * ratio
        pyramid = self.shown_pyramid
        if pyramid:
            to_device = view.to_screen * QTransform.fromScale(ratio, ratio)
            pixels = self.aids.apply(pyramid.view(to_device, size.width(), size.height()))
            if OverlayLayer.INK in self.workspace.layers and self._ink.pyramid:
                ink = self._ink.pyramid.view(to_device, size.width(), size.height())
                pixels = with_tinted_ink(pixels, ink, OverlayLayer.INK.colour)
            still = QPixmap.fromImage(to_qimage(pixels))
        else:
            still = QPixmap(size)
            still.fill(self.palette().window().color())
        still.setDevicePixelRatio(ratio)
        with QPainter(still) as painter:
            surround = QPainterPath()
            surround.addRect(view.screen)
            surround.addPolygon(view.to_screen.map(QPolygonF(rect(page.box))))
            painter.fillPath(surround, self.palette().dark())
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if pyramid:
                self._overlay.draw(painter, page, self.workspace.layers, view)
            elif self._note:
                painter.fillRect(view.screen, self.palette().window())
                painter.setPen(self.palette().windowText().color())
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(view.screen.adjusted(30, 0, -30, 0), flags, self._note)
        return still
