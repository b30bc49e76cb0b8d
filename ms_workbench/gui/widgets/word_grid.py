"""Words as a grid of crops, each with a tick or a caption."""

from functools import partial
from typing import Any

from PySide6.QtCore import QAbstractListModel, QRect, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QImage, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import (
    QListView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionButton,
    QStyleOptionViewItem,
)

from ms_workbench.gui.canvas.scans import to_qimage
from ms_workbench.gui.pages.page_list import Index
from ms_workbench.gui.widgets.look import tinted
from ms_workbench.gui.widgets.pictures import Pictures, draw_picture
from ms_workbench.imaging.pixels import crop, scaled
from ms_workbench.model.query import Spot
from ms_workbench.storage.project import Project

CELL = QSize(156, 74)
_CAPTION = 20


def _word_picture(project: Project, spot: Spot) -> QImage:
    image = crop(project.scan(spot.page).read(), spot.box.grown(*[spot.box.height / 12] * 2))
    fit = min(CELL.width() / image.shape[1], CELL.height() / image.shape[0])
    return to_qimage(scaled(image, 2 * fit))


class _Words(QAbstractListModel):
    def __init__(self, view: QListView) -> None:
        super().__init__(view)
        self.words: list[tuple[Spot, str]] = []

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.words)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        shown = role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.AccessibleTextRole)
        return self.words[index.row()][1] if shown else None


class WordGrid(QListView):
    """A grid of word images."""

    ticked = Signal()
    visit_asked = Signal(object)

    def __init__(self, name: str, project: Project, *, ticks: bool) -> None:
        super().__init__(uniformItemSizes=True, isWrapping=ticks)
        self.project, self.ticks = project, ticks
        self.unticked: set[Spot] = set()
        self.rows = _Words(self)
        self.pictures = Pictures(self)
        self.setModel(self.rows)
        self.setItemDelegate(_WordDelegate(self))
        self.setFlow(QListView.Flow.LeftToRight if ticks else QListView.Flow.TopToBottom)
        self.setResizeMode(QListView.ResizeMode.Adjust)
        self.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setAccessibleName(name)

    def show_words(self, words: list[tuple[Spot, str]]) -> None:
        self.rows.beginResetModel()
        self.rows.words, self.unticked = words, set()
        self.rows.endResetModel()
        self.scrollToTop()
        self.ticked.emit()

    @property
    def kept(self) -> list[Spot]:
        return [spot for spot, _ in self.rows.words if spot not in self.unticked]

    def _toggle(self, first: int, last: int) -> None:
        spots = {spot for spot, _ in self.rows.words[min(first, last) : max(first, last) + 1]}
        was_ticked = self.rows.words[last][0] not in self.unticked
        self.unticked = self.unticked | spots if was_ticked else self.unticked - spots
        self.viewport().update()
        self.ticked.emit()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        index, before = self.indexAt(event.position().toPoint()), self.currentIndex()
        if not index.isValid():
            return
        self.setCurrentIndex(index)
        if event.button() == Qt.MouseButton.RightButton:
            self.visit_asked.emit(self.rows.words[index.row()][0])
        elif self.ticks:
            ranged = event.modifiers() & Qt.KeyboardModifier.ShiftModifier and before.isValid()
            self._toggle((before if ranged else index).row(), index.row())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.ticks and event.key() == Qt.Key.Key_Space and self.currentIndex().isValid():
            self._toggle(self.currentIndex().row(), self.currentIndex().row())
        else:
            super().keyPressEvent(event)


class _WordDelegate(QStyledItemDelegate):
    def __init__(self, view: WordGrid) -> None:
        super().__init__(view)
        self._view = view

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return CELL

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        view, cell = self._view, option.rect
        spot, caption = view.rows.words[index.row()]
        kept = spot not in view.unticked
        painter.save()
        if index == view.currentIndex():
            painter.fillRect(cell, tinted(option.palette.highlight().color(), 60))
        below = QRect(cell.left() + 6, cell.bottom() - _CAPTION, cell.width() - 12, _CAPTION)
        if view.ticks:
            tick = QStyleOptionButton()
            tick.initFrom(view)
            tick.rect = QRect(below.left(), below.top() + 3, 14, 14)
            state = QStyle.StateFlag
            tick.state = state.State_Enabled | (state.State_On if kept else state.State_Off)
            view.style().drawPrimitive(QStyle.PrimitiveElement.PE_IndicatorCheckBox, tick, painter)
            below.setLeft(below.left() + 19)
        painter.setPen(option.palette.placeholderText().color())
        caption = painter.fontMetrics().elidedText(
            caption, Qt.TextElideMode.ElideLeft, below.width()
        )
        side = Qt.AlignmentFlag.AlignLeft if view.ticks else Qt.AlignmentFlag.AlignHCenter
        painter.drawText(below, side | Qt.AlignmentFlag.AlignVCenter, caption)
        painter.setOpacity(1 if kept else 0.3)
        picture = view.pictures.get(spot, partial(_word_picture, view.project, spot))
        draw_picture(painter, QRectF(cell.adjusted(6, 4, -6, -_CAPTION)), picture)
        painter.restore()
