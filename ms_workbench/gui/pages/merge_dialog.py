"""Pages that were changed both here and in a copy, side by side, for a choice."""

from functools import partial

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import (
    QDialog,
    QGridLayout,
    QHBoxLayout,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ms_workbench.errors import WorkbenchError
from ms_workbench.gui.canvas.layers import OverlayLayer
from ms_workbench.gui.canvas.scans import to_qimage
from ms_workbench.gui.threads import Loader
from ms_workbench.gui.widgets.look import button, label, text_font
from ms_workbench.gui.workspace import Workspace
from ms_workbench.model.differences import Difference, differences
from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Page
from ms_workbench.services.merging import Conflict, settle


class _Version(QWidget):
    """A part of the scan, with one version's outlines."""

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(300, 220)
        self._shown: tuple[QImage, Page, Box] | None = None

    def show_part(self, scan: QImage, page: Page, box: Box) -> None:
        self._shown = scan, page, box
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._shown is None:
            return
        scan, page, box = self._shown
        scale = min(self.width() / max(box.width, 1), self.height() / max(box.height, 1))
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().base())
            hints = QPainter.RenderHint
            painter.setRenderHints(hints.Antialiasing | hints.SmoothPixmapTransform)
            painter.translate(QRectF(self.rect()).center())
            painter.scale(scale, scale)
            painter.translate(-QPointF(*box.centre))
            painter.drawImage(QRectF(0, 0, page.width, page.height), scan)
            for layer, parts in (
                (OverlayLayer.LINES, page.lines),
                (OverlayLayer.WORDS, page.words),
            ):
                painter.setPen(QPen(QColor(layer.colour), 0))
                for part in parts:
                    painter.drawPolygon(QPolygonF([QPointF(*point) for point in part.boundary]))


class MergeDialog(QDialog):
    """Lets a person settle the conflicts of a merge."""

    def __init__(self, parent: QWidget, workspace: Workspace, conflicts: list[Conflict]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Changed on Both Sides")
        self._workspace, self._waiting, self._total = workspace, list(conflicts), len(conflicts)
        self._loader, self._scan = Loader(self), QImage()
        self._differences: list[Difference] = []
        self.heading, self._versions = label(wrap=True), (_Version(), _Version())
        self.table = QTableWidget(0, 2)
        self.table.setAccessibleName("What differs")
        self.table.setHorizontalHeaderLabels(["Mine", "The copy's"])
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.mine = button("Keep Mine", partial(self._choose, take=False))
        self.theirs = button(
            "Take the Copy's", partial(self._choose, take=True), "Undo restores yours"
        )
        self.later = button("Decide Later", self._next, "The next merge asks again")
        self._lay_out()
        self.table.currentCellChanged.connect(self._draw)
        self._show()

    def _lay_out(self) -> None:
        sides, foot, column = QGridLayout(), QHBoxLayout(), QVBoxLayout(self)
        for place, (title, version) in enumerate(
            zip(("Mine", "The copy's"), self._versions, strict=True)
        ):
            sides.addWidget(label(title, faint=True), 0, place, Qt.AlignmentFlag.AlignHCenter)
            sides.addWidget(version, 1, place)
        sides.setRowStretch(1, 1)
        foot.addWidget(self.later)
        foot.addStretch(1)
        foot.addWidget(self.mine)
        foot.addWidget(self.theirs)
        column.addWidget(self.heading)
        column.addLayout(sides, 3)
        column.addWidget(self.table, 2)
        column.addLayout(foot)
        self.resize(1000, 640)

    def _show(self) -> None:
        mine, theirs, _ = self._waiting[0]
        self.heading.setText(
            f"Page {mine.name}, {self._total - len(self._waiting) + 1} of {self._total}, was "
            "changed both here and in the copy. Choose the version to keep, as a whole."
        )
        self._scan, self._differences = QImage(), list(differences(mine, theirs))
        self.table.setRowCount(len(self._differences))
        self.table.setVerticalHeaderLabels([difference.what for difference in self._differences])
        for row, difference in enumerate(self._differences):
            for place, text in enumerate((difference.mine, difference.theirs)):
                item = QTableWidgetItem(text)
                item.setFont(text_font(12))
                self.table.setItem(row, place, item)
        self.table.selectRow(0)
        self._draw()
        read = partial(self._workspace.scans.image, mine.name)
        self._loader.load(mine.name, lambda: to_qimage(read()), partial(self._take, mine.name))

    def _take(self, name: str, scan: QImage | WorkbenchError) -> None:
        if isinstance(scan, QImage) and self._waiting and self._waiting[0].mine.name == name:
            self._scan = scan
            self._draw()

    def _draw(self) -> None:
        row, pair = self.table.currentRow(), self._waiting[0]
        box = self._differences[row].box if 0 <= row < len(self._differences) else None
        for version, page in zip(self._versions, (pair.mine, pair.theirs), strict=True):
            version.show_part(self._scan, page, box.grown(10, box.height) if box else page.box)

    def _choose(self, *, take: bool) -> None:
        pair = self._waiting[:1]
        mine, theirs = ([], pair) if take else (pair, [])
        self._workspace.commit(partial(settle, self._workspace.project, mine=mine, theirs=theirs))
        self._next()

    def _next(self) -> None:
        if len(self._waiting) == 1:
            self.accept()
        else:
            del self._waiting[0]
            self._show()
