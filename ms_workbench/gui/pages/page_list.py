"""The list of pages: thumbnail, status and number of hits."""

from collections import Counter
from functools import partial
from typing import Any

import qtawesome
from PySide6.QtCore import (
    QModelIndex,
    QPersistentModelIndex,
    QPointF,
    QRect,
    QRectF,
    QSize,
    QStringListModel,
    Qt,
)
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QListView, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from ms_workbench.gui.canvas.overlay import draw_tag
from ms_workbench.gui.canvas.scans import cached_picture
from ms_workbench.gui.widgets.look import tinted
from ms_workbench.gui.widgets.pictures import Pictures, draw_picture
from ms_workbench.gui.widgets.wording import counted, plain_tip
from ms_workbench.model.page import Status
from ms_workbench.storage.entries import PageEntry
from ms_workbench.storage.project import Project

Index = QModelIndex | QPersistentModelIndex
_THUMBNAIL = 240
_STATUS_ICONS = {
    Status.NEW: ("mdi6.circle-outline", "#8a8a8a"),
    Status.IN_PROGRESS: ("mdi6.circle-half-full", "#d98e00"),
    Status.DONE: ("mdi6.check-circle", "#009e73"),
}


def thumbnail(project: Project, name: str) -> QImage:
    scan, cache = project.scan(name), project.page_cache("thumbnails")
    return cached_picture(cache, scan.key, "", partial(scan.thumbnail, _THUMBNAIL))


class PageRows(QStringListModel):
    """The blank strings only let Qt count the rows, which a list does once for every row."""

    def __init__(self, parent: QListView) -> None:
        super().__init__(parent)
        self.entries: list[PageEntry] = []
        self.places: dict[str, int] = {}
        self.hits: Counter[str] = Counter()

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        entry = self.entries[index.row()]
        if role == Qt.ItemDataRole.DisplayRole:
            return entry.name
        if role in (Qt.ItemDataRole.ToolTipRole, Qt.ItemDataRole.AccessibleTextRole):
            hits = f", {counted(n, 'hit')}" if (n := self.hits[entry.name]) else ""
            text = f"{entry.name}: {entry.status}{hits}"
            return plain_tip(text) if role == Qt.ItemDataRole.ToolTipRole else text
        return None

    def show(self, entries: list[PageEntry]) -> None:
        """Rows are only added where that is all that changed, so that scrolling is not upset."""
        known, names = len(self.entries), [entry.name for entry in entries]
        is_same = names[:known] == list(self.places)
        if not is_same or len(names) > known:
            self.places = {name: row for row, name in enumerate(names)}
        if not is_same:
            self.setStringList([])
        self.entries = entries
        if added := len(entries) - self.rowCount():
            self.insertRows(self.rowCount(), added)


class PageList(QListView):
    """The list of pages, with their thumbnails."""

    def __init__(self, project: Project) -> None:
        super().__init__(uniformItemSizes=True)
        self.project = project
        self.rows = PageRows(self)
        self.pictures = Pictures(self)
        self.setModel(self.rows)
        self.setItemDelegate(_PageDelegate(self))
        self.setSelectionMode(QListView.SelectionMode.ExtendedSelection)
        self.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        self.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setAccessibleName("Pages")


class _PageDelegate(QStyledItemDelegate):
    def __init__(self, view: PageList) -> None:
        super().__init__(view)
        self._view = view
        self._icons = {s: qtawesome.icon(i, color=c) for s, (i, c) in _STATUS_ICONS.items()}

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(100, 150)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        view, cell = self._view, option.rect
        entry = view.rows.entries[index.row()]
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(cell, tinted(option.palette.highlight().color(), 70))
        painter.setPen(option.palette.text().color())
        picture = view.pictures.get(
            (entry.id, entry.scan), partial(thumbnail, view.project, entry.name)
        )
        place = draw_picture(painter, QRectF(cell.adjusted(8, 6, -8, -26)), picture)
        room = cell.width() - 28
        name = option.fontMetrics.elidedText(entry.name, Qt.TextElideMode.ElideLeft, room)
        left = cell.center().x() - (option.fontMetrics.horizontalAdvance(name) + 18) // 2
        self._icons[entry.status].paint(painter, QRect(left, cell.bottom() - 20, 15, 15))
        painter.drawText(
            QRect(left + 18, cell.bottom() - 24, room, 22), Qt.AlignmentFlag.AlignVCenter, name
        )
        if hits := view.rows.hits[entry.name]:
            corner = place.topRight() + QPointF(-4, 8)
            draw_tag(painter, corner, str(hits), "#9a5f00", centred=True)
        painter.restore()
