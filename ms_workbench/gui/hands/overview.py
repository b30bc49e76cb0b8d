"""The window of hands: the map with its lasso, and the plot along the manuscript."""

from collections import Counter
from itertools import cycle
from typing import NamedTuple

import numpy as np
import pyqtgraph
from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QColor, QIcon, QPixmap
from PySide6.QtWidgets import (
    QGridLayout,
    QListWidget,
    QListWidgetItem,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from ms_workbench.errors import InputError
from ms_workbench.gui.hands.controller import HandsController
from ms_workbench.gui.hands.naming import CatalogueValueEditor
from ms_workbench.gui.hands.page_map import PageMap
from ms_workbench.gui.hands.side_window import SideWindow
from ms_workbench.gui.widgets.look import button, label
from ms_workbench.gui.widgets.page_plot import PagePlot
from ms_workbench.gui.widgets.wording import counted, plain_tip
from ms_workbench.jobs.job import Job
from ms_workbench.model.catalogue import Field, Value
from ms_workbench.services.catalogue.values import page_names, values_of
from ms_workbench.services.hands.analyzer import HandAnalyzer, Overview

# Okabe and Ito's, then Tol's: colour-blind readers can tell them apart.
_COLOURS = [
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#d55e00",
    "#882255",
    "#999933",
    "#7766cc",
]
_NAMELESS, _CHANGE = "#8a8a8a", "#d55e00"
_HINT = "Draw a loop round pages to name their hand. The wheel zooms; the right button moves."


class _Survey(NamedTuple):
    overview: Overview
    hands: list[Value]
    lacking: int
    """Pages that are not on the map."""


def _survey(analyzer: HandAnalyzer, job: Job) -> _Survey:
    overview, named = analyzer.overview(job), values_of(analyzer.project, Field.HAND)
    hands = [named.get(name, Value(Field.HAND, "")) for name in overview.names]
    return _Survey(overview, hands, len(page_names(analyzer.project)) - len(hands))


class OverviewWindow(SideWindow):
    """Shows the hands of the whole collection."""

    comparison_asked = Signal()

    def __init__(self, parent: QWidget, hands_controller: HandsController) -> None:
        super().__init__(parent, hands_controller, "Hands", QSize(1060, 700))
        self.overview: Overview | None = None
        self._hands: list[Value] = []
        self.map, self.plot = PageMap(self.workspace.project), PagePlot()
        self.legend = QListWidget()
        self.legend.setAccessibleName("Hands")
        self.note, self.reading = label("Studying the writing…", faint=True), label()
        self.chosen = label(wrap=True)
        self.naming = CatalogueValueEditor(self.workspace, lambda: sorted(self.map.chosen))
        dashed = pyqtgraph.mkPen(_CHANGE, style=Qt.PenStyle.DashLine)
        self._bar = pyqtgraph.InfiniteLine(angle=0, pen=dashed)
        self._marks = pyqtgraph.ScatterPlotItem(symbol="t", size=11, pen=None, brush=_CHANGE)
        for item in (self._bar, self._marks):
            self.plot.plot.addItem(item)
        self.plot.plot.setAccessibleName("How far each page's hand is from the one before")
        self._lay_out()
        self.map.picked.connect(self.workspace.turn_to)
        self.map.chosen_changed.connect(self._show_chosen)
        self.plot.picked.connect(self._choose_stint)
        self.plot.hovered.connect(self._read)
        self.legend.itemClicked.connect(self._choose_hand)
        self.workspace.turned.connect(self._colour)
        hands_controller.outdated.connect(self._ask)
        self._show_chosen()

    def _lay_out(self) -> None:
        side = QWidget()
        side.setFixedWidth(230)
        column = QVBoxLayout(side)
        column.setContentsMargins(0, 0, 0, 0)
        whole = button("Show the Whole Map", self.map.show_all)
        compare = button("Compare Two Hands…", self.comparison_asked.emit)
        for widget in (self.chosen, self.naming, self.legend, whole, compare):
            column.addWidget(widget)
        for text in (self.note, self.reading):
            text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.plot.setFixedHeight(140)
        grid = QGridLayout(self)
        grid.addWidget(self.note, 0, 0)
        grid.addWidget(self.map, 1, 0)
        grid.addWidget(side, 0, 1, 2, 1)
        grid.addWidget(self.reading, 2, 0, 1, 2)
        grid.addWidget(self.plot, 3, 0, 1, 2)
        grid.setRowStretch(1, 1)

    def showEvent(self, event: object) -> None:
        self.map.setBackground(self.palette().base().color())
        self._ask()

    def _ask(self) -> None:
        if self.isVisible():
            self.hands_controller.ask(self, _survey, self._take)

    def _take(self, survey: _Survey | InputError) -> None:
        if isinstance(survey, InputError):
            self.note.setText(str(survey))
            return
        overview, self._hands, lacking = survey
        self.overview, (steps, bar) = overview, overview.changes
        left_out = f" Too little writing: {counted(lacking, 'page')}." if lacking else ""
        self.note.setText(_HINT + left_out)
        self.map.show_pages(overview.names, overview.points)
        self.plot.show_values(overview.names, [None, *steps[1:].tolist()], "")
        self.plot.plot.setYRange(0, 1.12 * max(float(np.nanmax(steps)), bar), padding=0)
        self.plot.plot.setLabel("left", "difference")
        self._bar.setValue(bar)
        self._marks.setData(self._changes, steps[self._changes])
        starts = [overview.names[n] for n in self._changes]
        listed = ", ".join(starts[:6]) + ("…" if len(starts) > 6 else ".")
        found = f"{counted(len(starts), 'likely change')} of hand, at {listed}"
        self.reading.setText(
            f"Along the manuscript: {found if starts else 'no likely change of hand.'}"
        )
        if not self.naming.value.hasFocus():
            self.naming.offer(Field.HAND, self.naming.value.currentText())
        self._colour()

    @property
    def _changes(self) -> list[int]:
        changes = self.overview and self.overview.changes
        return np.flatnonzero(changes.steps > changes.bar).tolist() if changes else []

    def _colour(self) -> None:
        if not (self.overview and self.isVisible()):
            return
        counts = Counter(hand.text for hand in self._hands)
        colours = dict(zip(filter(None, counts), cycle(_COLOURS), strict=False)) | {"": _NAMELESS}
        name, names = self.workspace.page.name, self.overview.names
        self.map.colour([(colours[hand.text], not hand.predicted) for hand in self._hands], name)
        if name in names:
            self.plot.mark(names.index(name))
        self.legend.clear()
        guessed = Counter(hand.text for hand in self._hands if hand.predicted)
        for hand in filter(counts.get, colours):
            swatch = QPixmap(12, 12)
            swatch.fill(QColor(colours[hand]))
            predicted = f" ({guessed[hand]} predicted)" if guessed[hand] else ""
            text = f"{hand or 'Not named'}: {counts[hand]}{predicted}"
            QListWidgetItem(QIcon(swatch), text, self.legend).setData(
                Qt.ItemDataRole.UserRole, hand
            )

    def _show_chosen(self) -> None:
        chosen = self.map.chosen
        pages = next(iter(chosen)) if len(chosen) == 1 else counted(len(chosen), "page")
        self.chosen.setText(f"The hand of {pages}:" if chosen else "No page is chosen.")
        self.naming.setEnabled(bool(chosen))
        if chosen and (editor := self.naming.value.lineEdit()):
            self.naming.value.setFocus()
            editor.selectAll()

    def _choose_hand(self, item: QListWidgetItem) -> None:
        pairs = zip(self.map.names, self._hands, strict=True)
        self.map.choose(
            {n for n, hand in pairs if hand.text == item.data(Qt.ItemDataRole.UserRole)}
        )

    def _choose_stint(self, number: int) -> None:
        """The pages from the change before to the change after."""
        bounds = [0, *self._changes, len(self.map.names)]
        after = int(np.searchsorted(bounds, number, "right"))
        self.map.choose(set(self.map.names[bounds[after - 1] : bounds[after]]))
        self.workspace.turn_to(self.map.names[number])

    def _read(self, number: int) -> None:
        self.plot.setToolTip(plain_tip(f"{self.map.names[number]}\nClick to choose its stint."))
