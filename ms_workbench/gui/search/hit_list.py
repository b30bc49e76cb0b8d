"""The hits as crops in their context, each with its accept and reject buttons."""

from functools import partial
from typing import Any

import qtawesome
from PySide6.QtCore import QAbstractListModel, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QImage, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QListView, QStyledItemDelegate, QStyleOptionViewItem

from ms_workbench.gui.canvas.layers import VERDICT_COLOURS
from ms_workbench.gui.canvas.overlay import pen
from ms_workbench.gui.canvas.scans import to_qimage
from ms_workbench.gui.pages.page_list import Index
from ms_workbench.gui.search.controller import SearchController
from ms_workbench.gui.widgets.look import tinted
from ms_workbench.gui.widgets.pictures import Pictures, draw_picture
from ms_workbench.gui.workspace import Workspace
from ms_workbench.imaging.pixels import crop, scaled
from ms_workbench.model.geometry import Box
from ms_workbench.model.query import Hit, Spot, Verdict
from ms_workbench.storage.project import Project

_ROW, _CAPTION, _BUTTON = 70, 16, 30
_ASPECT = 5.4
_BUTTONS = {Verdict.ACCEPTED: "mdi6.check-bold", Verdict.REJECTED: "mdi6.close-thick"}


def _context(box: Box, page: Box) -> Box:
    """A stretch of the line around a hit, kept on the page."""
    height = max(box.height * 1.15, box.width * 1.15 / _ASPECT)
    width, height = min(height * _ASPECT, page.width), min(height, page.height)
    x = min(max(box.centre[0] - width / 2, 0), page.width - width)
    y = min(max(box.centre[1] - height / 2, 0), page.height - height)
    return Box(x, y, x + width, y + height)


def hit_picture(project: Project, spot: Spot) -> QImage:
    """The hit, framed, with its surroundings paler."""
    image = project.scan(spot.page).read()
    around = _context(spot.box, Box(0, 0, image.shape[1], image.shape[0]))
    scale = 2 * (_ROW - _CAPTION) / around.height
    picture = to_qimage(scaled(crop(image, around), scale))
    left, right = (spot.box.x0 - around.x0) * scale - 3, (spot.box.x1 - around.x0) * scale + 3
    with QPainter(picture) as painter:
        for x0, x1 in ((0, left), (right, picture.width())):
            painter.fillRect(QRectF(x0, 0, x1 - x0, picture.height()), tinted("#f4f1ea", 150))
        painter.fillRect(QRectF(left, picture.height() - 4, right - left, 4), "#0072b2")
    return picture


class _HitRows(QAbstractListModel):
    def __init__(self, view: "HitList") -> None:
        super().__init__(view)
        self.hits: list[Hit] = []
        self._search_controller = view.search_controller

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.hits)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.ToolTipRole:
            return "Click to go there. Y accepts, N rejects; the same key again withdraws."
        if role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.AccessibleTextRole):
            spot, score = self.hits[index.row()]
            verdict = self._search_controller.verdict(spot)
            rng = "labelled" if score == 1 else f"{min(score, 0.99):.0%}"
            return f"{spot.page}  ·  {rng if verdict is Verdict.OPEN else verdict}"
        return None


class HitList(QListView):
    """The list of hits, in which they are judged."""

    def __init__(self, workspace: Workspace, search_controller: SearchController) -> None:
        super().__init__(uniformItemSizes=True)
        self.workspace, self.search_controller = workspace, search_controller
        self.rows = _HitRows(self)
        self.pictures = Pictures(self)
        self.setModel(self.rows)
        self.setItemDelegate(_HitDelegate(self))
        self.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setAccessibleName("Hits")
        search_controller.ranked.connect(self._show)
        search_controller.begun.connect(self._to_top)
        search_controller.cutoff_moved.connect(self.viewport().update)

    @property
    def current(self) -> Spot | None:
        index = self.currentIndex()
        return self.rows.hits[index.row()].spot if index.isValid() else None

    def _show(self) -> None:
        row, scrolled = self.currentIndex().row(), self.verticalScrollBar().value()
        self.rows.beginResetModel()
        self.rows.hits = self.search_controller.hits
        self.rows.endResetModel()
        self.doItemsLayout()
        if row < 0:
            self._to_top()
        else:
            self.setCurrentIndex(self.rows.index(min(row, len(self.rows.hits) - 1)))
            self.verticalScrollBar().setValue(scrolled)

    def _to_top(self) -> None:
        self.scrollToTop()
        self._to_open_hit(0)

    def _to_open_hit(self, start: int) -> None:
        hits = self.rows.hits
        waiting = (
            r
            for r in range(start, len(hits))
            if self.search_controller.verdict(hits[r].spot) is Verdict.OPEN
        )
        self.setCurrentIndex(self.rows.index(next(waiting, min(start, len(hits) - 1))))

    def judge(self, verdict: Verdict, *, advance: bool = True) -> None:
        """Judge the current hit. The same verdict again withdraws it."""
        spot, row = self.current, self.currentIndex().row()
        if spot is None:
            return
        withdrawn = self.search_controller.verdict(spot) is verdict
        self.search_controller.judge(spot, Verdict.OPEN if withdrawn else verdict)
        if advance and not withdrawn:
            self._to_open_hit(row)
            self.scrollTo(self.currentIndex().siblingAtRow(self.currentIndex().row() + 1))

    def visit(self) -> None:
        if spot := self.current:
            self.workspace.visit(spot)

    def button(self, cell: QRect, verdict: Verdict) -> QRect:
        left = cell.right() - (_BUTTON + 3) * (2 if verdict is Verdict.ACCEPTED else 1)
        return QRect(left, cell.top() + (_ROW - _CAPTION - _BUTTON) // 2 + 4, _BUTTON, _BUTTON)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at = event.position().toPoint()
        index = self.indexAt(at)
        if index.isValid() and event.button() == Qt.MouseButton.LeftButton:
            pressed = [v for v in _BUTTONS if self.button(self.visualRect(index), v).contains(at)]
            self.setCurrentIndex(index)
            if pressed:
                self.judge(pressed[0], advance=False)
            else:
                self.visit()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """The first click has done all there is to do."""

    def keyPressEvent(self, event: QKeyEvent) -> None:
        before = self.current
        super().keyPressEvent(event)
        if self.current != before or event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.visit()


class _HitDelegate(QStyledItemDelegate):
    def __init__(self, view: HitList) -> None:
        super().__init__(view)
        self._view = view
        self._icons = {
            (verdict, on): qtawesome.icon(icon, color="white" if on else VERDICT_COLOURS[verdict])
            for verdict, icon in _BUTTONS.items()
            for on in (False, True)
        }

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(200, _ROW)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        view, cell = self._view, option.rect
        spot, score = view.rows.hits[index.row()]
        verdict = view.search_controller.verdict(spot)
        below = verdict is Verdict.OPEN and score < view.search_controller.cutoff
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if index == view.currentIndex():
            painter.fillRect(cell, tinted(option.palette.highlight().color(), 60))
        if not below:
            painter.fillRect(QRect(0, cell.top() + 1, 4, _ROW - 2), VERDICT_COLOURS[verdict])
        painter.setPen(option.palette.placeholderText().color())
        font = painter.font()
        font.setPointSizeF(font.pointSizeF() * 0.88)
        painter.setFont(font)
        caption = cell.adjusted(9, _ROW - _CAPTION - 1, -4, 0)
        text = index.data() + ("  ·  below the cut-off" if below else "")
        text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideLeft, caption.width())
        painter.drawText(caption, Qt.AlignmentFlag.AlignVCenter, text)
        if verdict is not Verdict.EXAMPLE:
            self._paint_buttons(painter, option, verdict)
        painter.setOpacity(0.4 if verdict is Verdict.REJECTED else 1)
        room = QRectF(cell.adjusted(8, 4, -2 * _BUTTON - 10, -_CAPTION - 1))
        picture = view.pictures.get(spot, partial(hit_picture, view.workspace.project, spot))
        draw_picture(painter, room, picture)
        painter.restore()

    def _paint_buttons(self, painter: QPainter, option: QStyleOptionViewItem, on: Verdict) -> None:
        for verdict in _BUTTONS:
            place = self._view.button(option.rect, verdict)
            painter.setPen(pen(option.palette.mid().color()))
            painter.setBrush(tinted(VERDICT_COLOURS[verdict], 255 if verdict is on else 0))
            painter.drawRoundedRect(place, 6, 6)
            self._icons[verdict, verdict is on].paint(painter, place.adjusted(6, 6, -6, -6))
