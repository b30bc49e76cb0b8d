"""A ranked list of candidates, each with a picture of the page that speaks for it."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import (
    QListWidget,
    QListWidgetItem,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from ms_workbench.gui.hands.samples import writing_sample
from ms_workbench.gui.pages.page_list import thumbnail
from ms_workbench.gui.widgets.look import tinted
from ms_workbench.gui.widgets.pictures import Pictures, draw_picture
from ms_workbench.gui.widgets.wording import plain_tip
from ms_workbench.services.hands.classifiers import Candidate
from ms_workbench.services.hands.features import Passage
from ms_workbench.storage.project import Project

Index = QModelIndex | QPersistentModelIndex
STRIP = 54
_HEADING, _THUMBNAIL = 24, 84
_MIDDLE = Qt.AlignmentFlag.AlignVCenter


class EvidenceList(QListWidget):
    """The list of candidates in the Hands tab."""

    def __init__(self, project: Project) -> None:
        super().__init__()
        self.project, self.pictures = project, Pictures(self)
        self.candidates: list[Candidate] = []
        self.figure = "{:.2f}"
        self.whole_pages = False
        self.setItemDelegate(_Delegate(self))
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setAccessibleName("Evidence")

    @property
    def current(self) -> Candidate | None:
        return self.candidates[self.currentRow()] if self.currentRow() >= 0 else None

    def show_candidates(self, candidates: Sequence[Candidate]) -> None:
        """The same ones again leave the list as it is."""
        if list(candidates) == self.candidates:
            return
        self.clear()
        self.candidates = list(candidates)
        for candidate in candidates:
            item = QListWidgetItem(f"{candidate.title} {candidate.remark}".strip(), self)
            hint = "\nDouble-click to go to the page." if candidate.page else ""
            item.setToolTip(plain_tip(item.text() + hint))

    def picture(self, page: str) -> QImage | None:
        if self.whole_pages:
            return self.pictures.get((page, "whole"), partial(thumbnail, self.project, page))
        return self.pictures.get(page, partial(writing_sample, self.project, Passage(page)))


def draw_strip(painter: QPainter, room: QRect, picture: QImage | None) -> None:
    """At the room's height, and as much of its width as fits."""
    if picture is not None and not picture.isNull():
        scale = room.height() / picture.height()
        shown = QRectF(0, 0, min(picture.width(), room.width() / scale), picture.height())
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(
            QRectF(room.x(), room.y(), shown.width() * scale, room.height()), picture, shown
        )


class _Delegate(QStyledItemDelegate):
    def __init__(self, view: EvidenceList) -> None:
        super().__init__(view)
        self._view = view

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        picture = _THUMBNAIL if self._view.whole_pages else STRIP
        return QSize(
            100, _HEADING + (picture + 6 if self._view.candidates[index.row()].page else 0)
        )

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        view, cell = self._view, option.rect.adjusted(6, 0, -6, 0)
        candidate = view.candidates[index.row()]
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, tinted(option.palette.highlight().color(), 70))
        heading = QRect(cell.x(), cell.y(), cell.width(), _HEADING)
        below = cell.adjusted(0, _HEADING, 0, -6)
        painter.setPen(option.palette.text().color())
        if candidate.score is not None:
            figure = view.figure.format(candidate.score)
            painter.drawText(heading, _MIDDLE | Qt.AlignmentFlag.AlignRight, figure)
        heading.setWidth(cell.width() - 44)
        title = option.fontMetrics.elidedText(
            candidate.title, Qt.TextElideMode.ElideLeft, heading.width()
        )
        painter.drawText(heading, _MIDDLE, title)
        heading.setLeft(heading.left() + option.fontMetrics.horizontalAdvance(title) + 10)
        painter.setPen(option.palette.placeholderText().color())
        if view.whole_pages:
            draw_picture(
                painter,
                QRectF(below.x(), below.y(), _THUMBNAIL, _THUMBNAIL),
                view.picture(candidate.page),
            )
            painter.drawText(
                below.adjusted(_THUMBNAIL + 8, 0, 0, 0), Qt.TextFlag.TextWordWrap, candidate.remark
            )
        else:
            remark = option.fontMetrics.elidedText(
                candidate.remark, Qt.TextElideMode.ElideMiddle, heading.width()
            )
            painter.drawText(heading, _MIDDLE, remark)
            if candidate.page:
                draw_strip(painter, below, view.picture(candidate.page))
        painter.restore()
