"""Two hands, or two pages, through the same words side by side."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRectF, QSize, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import (
    QGridLayout,
    QHeaderView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from ms_workbench.errors import InputError
from ms_workbench.gui.canvas.scans import to_qimage
from ms_workbench.gui.hands.choice import choice
from ms_workbench.gui.hands.controller import HandsController
from ms_workbench.gui.hands.side_window import SideWindow
from ms_workbench.gui.widgets.look import label
from ms_workbench.gui.widgets.pictures import Pictures, draw_picture
from ms_workbench.gui.widgets.wording import plain_tip
from ms_workbench.imaging.pixels import crop
from ms_workbench.jobs.job import Job
from ms_workbench.model.catalogue import Field
from ms_workbench.model.query import Spot
from ms_workbench.search.index.base import Index
from ms_workbench.services.catalogue.values import confirmed, page_names
from ms_workbench.services.hands.analyzer import HandAnalyzer
from ms_workbench.services.hands.shared_words import SharedWord, shared_words
from ms_workbench.storage.project import Project

_HINT = "A number is how alike search finds the two: check that it is one word. Click to go there."
_NONE = "No word was found on both sides. Analysis and indexing must have reached these pages."


class ComparisonWindow(SideWindow):
    """Shows the words that two hands share."""

    def __init__(
        self, parent: QWidget, hands_controller: HandsController, index: Callable[[], Index | None]
    ) -> None:
        super().__init__(parent, hands_controller, "Two Hands, Word by Word", QSize(700, 640))
        self._index = index
        self._pages: list[list[str]] = []
        self.pairs: list[SharedWord] = []
        self.sides = [choice(f"{side} hand") for side in ("Left", "Right")]
        self.note = label(faint=True, wrap=True)
        self.table = QTableWidget(0, 3)
        self.table.setShowGrid(False)
        self.table.setAlternatingRowColors(True)
        self.table.setAccessibleName("The same words in both hands")
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setVerticalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        self.table.setItemDelegate(_Words(self))
        self.table.verticalHeader().setDefaultSectionSize(70)
        for header in (self.table.verticalHeader(), self.table.horizontalHeader()):
            header.hide()
        grid = QGridLayout(self)
        for column, side in zip((0, 2), self.sides, strict=True):
            self.table.horizontalHeader().setSectionResizeMode(
                column, QHeaderView.ResizeMode.Stretch
            )
            side.activated.connect(self._ask)
            grid.addWidget(side, 0, column // 2)
        grid.addWidget(self.table, 1, 0, 1, 2)
        grid.addWidget(self.note, 2, 0, 1, 2)
        self.table.itemClicked.connect(self._visit)

    def compare(self, *pages: str) -> None:
        """The two pages given, or else the first two hands."""
        names, hands = page_names(self.workspace.project), defaultdict(list)
        for name, hand in confirmed(self.workspace.project, Field.HAND).items():
            hands[hand].append(name)
        titles = [*(f"Hand: {hand}" for hand in hands), *(f"Page {name}" for name in names)]
        self._pages = [*hands.values(), *([name] for name in names)]
        for n, side in enumerate(self.sides):
            side.clear()
            side.addItems(titles)
            side.setCurrentIndex(
                titles.index(f"Page {pages[n]}") if pages else min(n, len(titles) - 1)
            )
        self.present()
        self._ask()

    def _ask(self) -> None:
        self._take([])
        left, right = (self._pages[s.currentIndex()] if self._pages else [] for s in self.sides)
        right = [name for name in right if name not in left]
        if not right:
            self.note.setText("Choose two different hands or pages.")
            return
        index = self._index()

        def work(analyzer: HandAnalyzer, job: Job) -> list[SharedWord]:
            return shared_words(analyzer.project, job, index, left, right)

        self.note.setText("Looking for words that both have…")
        self.hands_controller.ask(self, work, self._take)

    def _take(self, pairs: list[SharedWord] | InputError) -> None:
        self.pairs = [] if isinstance(pairs, InputError) else pairs
        self.table.setRowCount(len(self.pairs))
        for row, pair in enumerate(self.pairs):
            middle = QTableWidgetItem(pair.text or f"{pair.score:.2f}")
            middle.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
            self.table.setItem(row, 1, middle)
            for column, spot in ((0, pair.left), (2, pair.right)):
                item = QTableWidgetItem()
                item.setToolTip(plain_tip(spot.page))
                self.table.setItem(row, column, item)
        note = _HINT if self.pairs else _NONE
        self.note.setText(str(pairs) if isinstance(pairs, InputError) else note)

    def spot_at(self, row: int, column: int) -> Spot | None:
        return None if column == 1 else self.pairs[row].right if column else self.pairs[row].left

    def _visit(self, item: QTableWidgetItem) -> None:
        if spot := self.spot_at(item.row(), item.column()):
            self.workspace.visit(spot)


def _word(project: Project, spot: Spot) -> QImage:
    margin = spot.box.height / 8
    return to_qimage(crop(project.scan(spot.page).read(), spot.box.grown(margin, margin)))


class _Words(QStyledItemDelegate):
    def __init__(self, window: ComparisonWindow) -> None:
        super().__init__(window)
        self._window, self._pictures = window, Pictures(window.table)

    def paint(
        self,
        painter: QPainter,
        option: QStyleOptionViewItem,
        index: QModelIndex | QPersistentModelIndex,
    ) -> None:
        super().paint(painter, option, index)
        if spot := self._window.spot_at(index.row(), index.column()):
            picture = self._pictures.get(spot, partial(_word, self._window.workspace.project, spot))
            draw_picture(painter, QRectF(option.rect.adjusted(4, 4, -4, -4)), picture)
