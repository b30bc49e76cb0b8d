"""What was changed both here and elsewhere, side by side, for a choice."""

from collections.abc import Callable, Collection, Sequence
from functools import partial

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import (
    QCheckBox,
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
from ms_workbench.gui.canvas.viewport import rect
from ms_workbench.gui.threads import Loader
from ms_workbench.gui.widgets.look import button, label, text_font, tinted
from ms_workbench.gui.workspace import Workspace
from ms_workbench.model.geometry import Box
from ms_workbench.model.merging.pages import MergedPage
from ms_workbench.model.page import Page


class _Version(QWidget):
    """A place on the scan with one version's outlines there. Its surroundings are veiled."""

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
        scan, page, place = self._shown
        box = place.grown(10, min(place.height, page.height / 30))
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
                for part in (part for part in parts if place.holds(part.box.centre)):
                    painter.drawPolygon(QPolygonF([QPointF(*point) for point in part.boundary]))
            veil = QPainterPath()
            veil.addRect(rect(page.box))
            veil.addRect(rect(place.grown(6, 6)))
            painter.fillPath(veil, tinted(self.palette().base().color(), 150))


class MergeDialog(QDialog):
    """Asks about each conflict in turn. A page is saved, as one step, when none is left on it.

    `settle` gets the page and the keys of the conflicts that are to go the other side's way.
    """

    def __init__(
        self,
        parent: QWidget,
        workspace: Workspace,
        pages: Sequence[MergedPage],
        settle: Callable[[MergedPage, Collection[str]], object],
        other: str = "copy",
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Changed on Both Sides")
        self._workspace, self._settle, self._other = workspace, settle, other
        self._waiting, self._total = list(pages), len(pages)
        self._loader, self._scan = Loader(self), QImage()
        self._taken: dict[int, bool] = {}
        self.heading, self._versions = label(wrap=True), (_Version(), _Version())
        self.table = QTableWidget(0, 2)
        self.table.setAccessibleName("What differs")
        self.table.setHorizontalHeaderLabels(["Mine", f"The {other}'s"])
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.verticalHeader().setMinimumSectionSize(32)
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.table.setTabKeyNavigation(False)
        self.whole_page = QCheckBox("For the rest of this page")
        self.mine = button("Keep &Mine", partial(self._choose, take=False))
        take = partial(self._choose, take=True)
        self.theirs = button(f"&Take the {other.title()}'s", take, "Undo restores yours")
        self.later = button("Decide &Later", self._next, "You will be asked about this page again")
        self._lay_out()
        self.table.currentCellChanged.connect(self._draw)
        self._show()

    def _lay_out(self) -> None:
        sides, foot, column = QGridLayout(), QHBoxLayout(), QVBoxLayout(self)
        for place, title in enumerate(("Mine", f"The {self._other}'s")):
            sides.addWidget(label(title, faint=True), 0, place, Qt.AlignmentFlag.AlignHCenter)
            sides.addWidget(self._versions[place], 1, place)
        sides.setRowStretch(1, 1)
        foot.addWidget(self.later)
        foot.addStretch(1)
        for widget in (self.whole_page, self.mine, self.theirs):
            foot.addWidget(widget)
        column.addWidget(self.heading)
        column.addLayout(sides, 3)
        column.addWidget(self.table, 2)
        column.addLayout(foot)
        self.resize(1000, 640)

    def _show(self) -> None:
        name, conflicts = self._waiting[0].page.name, self._waiting[0].conflicts
        self.heading.setText(
            f"Page {name} ({self._total - len(self._waiting) + 1} of {self._total}): these were "
            f"changed both here and in the {self._other}. Choose a side for each. "
            "Everything else has been merged."
        )
        self._scan, self._taken = QImage(), {}
        self.whole_page.setChecked(False)
        self.whole_page.setVisible(len(conflicts) > 1)
        self.table.setRowCount(len(conflicts))
        self.table.setVerticalHeaderLabels([conflict.what for conflict in conflicts])
        for row, conflict in enumerate(conflicts):
            for place, text in enumerate((conflict.mine, conflict.theirs)):
                item = QTableWidgetItem(text)
                item.setFont(text_font(12))
                self.table.setItem(row, place, item)
        self.table.selectRow(0)
        self._draw()
        project = self._workspace.project
        self._loader.load(
            name, lambda: to_qimage(project.scan(name).read()), partial(self._take, name)
        )

    def _take(self, name: str, scan: QImage | WorkbenchError) -> None:
        if isinstance(scan, QImage) and self._waiting[0].page.name == name:
            self._scan = scan
            self._draw()

    def _draw(self) -> None:
        row, merged = self.table.currentRow(), self._waiting[0]
        box = merged.conflicts[row].box if 0 <= row < len(merged.conflicts) else None
        for version, page in zip(self._versions, (merged.page, merged.theirs), strict=True):
            version.show_part(self._scan, page, box or page.box)

    def _choose(self, *, take: bool) -> None:
        merged = self._waiting[0]
        undecided = [row for row in range(len(merged.conflicts)) if row not in self._taken]
        rows = {index.row() for index in self.table.selectedIndexes()} or set(undecided[:1])
        for row in rows.union(undecided if self.whole_page.isChecked() else ()):
            self._taken[row] = take
            for place in (0, 1):
                if item := self.table.item(row, place):
                    font = item.font()
                    font.setStrikeOut(place != take)
                    item.setFont(font)
        if undecided := [row for row in undecided if row not in self._taken]:
            self.table.selectRow(undecided[0])
        else:
            keys = [merged.conflicts[row].key for row, taken in self._taken.items() if taken]
            self._workspace.commit(partial(self._settle, merged, keys))
            self._next()

    def _next(self) -> None:
        if len(self._waiting) == 1:
            self.accept()
        else:
            del self._waiting[0]
            self._show()
