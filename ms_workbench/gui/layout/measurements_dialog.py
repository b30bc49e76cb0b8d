"""Each measurement along the manuscript, and all of them as a table for a spreadsheet."""

from functools import partial

from PySide6.QtCore import QPoint, QTimer
from PySide6.QtWidgets import (
    QDialog,
    QGridLayout,
    QHBoxLayout,
    QListWidget,
    QSizePolicy,
    QWidget,
)

from ms_workbench.formats.tables.spreadsheet import write_table
from ms_workbench.gui.app.recent_projects import place_name
from ms_workbench.gui.threads import Runner
from ms_workbench.gui.widgets.asking import choose_new_file
from ms_workbench.gui.widgets.look import button, label
from ms_workbench.gui.widgets.page_plot import PagePlot
from ms_workbench.gui.widgets.wording import counted
from ms_workbench.gui.workspace import Workspace
from ms_workbench.layout.measures import QUANTITIES, Quantity
from ms_workbench.services.measuring import MeasuredPage, measure, table

_PAUSE = 700  # ms without an edit, before the plot follows


class MeasurementsDialog(QDialog):
    """Plots and exports the measurements of all pages."""

    def __init__(self, parent: QWidget, workspace: Workspace, runner: Runner) -> None:
        super().__init__(parent)
        self.setWindowTitle("Measurements Along the Manuscript")
        self._workspace, self._runner = workspace, runner
        self.pages: list[MeasuredPage] = []
        self.quantities, self.plot = QListWidget(), PagePlot()
        self.quantities.addItems([quantity.title for quantity in QUANTITIES])
        self.quantities.setCurrentRow(0)
        self.quantities.setFixedWidth(self.quantities.sizeHintForColumn(0) + 24)
        self.quantities.setAccessibleName("Measurement")
        self.meaning, self.reading = label(faint=True, wrap=True), label()
        self.reading.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.export = button("Export CSV…", self._export, "Every measurement of every page")
        foot = QHBoxLayout()
        foot.addWidget(self.reading, 1)
        foot.addWidget(self.export)
        foot.addWidget(button("Close", self.reject))
        layout = QGridLayout(self)
        layout.addWidget(self.quantities, 0, 0, 2, 1)
        layout.addWidget(self.meaning, 0, 1)
        layout.addWidget(self.plot, 1, 1)
        layout.addLayout(foot, 2, 0, 1, 2)
        layout.setRowStretch(1, 1)
        self.resize(760, 260)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE)
        self._pause.timeout.connect(self._measure)
        self.quantities.currentRowChanged.connect(self._show)
        self.plot.picked.connect(self._turn)
        self.plot.hovered.connect(self._read)
        workspace.turned.connect(self._mark)
        workspace.changed.connect(self._note_change)
        workspace.changed_outside.connect(self._note_change)
        runner.rested.connect(self._note_rest)

    def begin(self) -> None:
        if not self.pages and (window := self.parentWidget()):
            # Low in the window, so that the page that a click turns to can be seen.
            corner = QPoint(
                window.width() - self.width() - 12, window.height() - self.height() - 56
            )
            self.move(window.mapToGlobal(corner))
        self.show()
        self.activateWindow()
        self._measure()

    def _note_change(self) -> None:
        if self.isVisible():
            self._pause.start()

    def _measure(self) -> None:
        if self.isHidden():
            return
        if not self.pages:
            self.reading.setText("Measuring the pages…")
        self.export.setEnabled(False)
        self._runner.start(partial(measure, self._workspace.project), self._take)

    def _note_rest(self) -> None:
        if not self.export.isEnabled():
            self.reading.setText("Measuring was stopped. Open this window again to go on.")

    def _take(self, pages: list[MeasuredPage]) -> None:
        self.pages = pages
        self.export.setEnabled(True)
        self._show()

    @property
    def _quantity(self) -> Quantity:
        return QUANTITIES[self.quantities.currentRow()]

    def _show(self) -> None:
        quantity = self._quantity
        measured = [page for page in self.pages if quantity.key in page.measures]
        unscaled = sum(not page.dpi for page in measured)
        # Millimetres and pixels cannot share an axis.
        scaled = len(measured) > unscaled
        values = [
            None
            if scaled and not page.dpi and quantity.unit == "px"
            else quantity.value(page.measures, page.dpi)
            for page in self.pages
        ]
        self.plot.show_values([page.name for page in self.pages], values, quantity.unit_at(scaled))
        remark = "Click to go to a page."
        if not measured:
            remark = "No page has this measurement."
        elif scaled and unscaled and quantity.unit == "px":
            remark = f"Left out: {counted(unscaled, 'page')} with no scale (Page > Set Scale)."
        self.meaning.setText(f"{quantity.meaning}. {remark}")
        self._mark()

    def _mark(self) -> None:
        for number, page in enumerate(self.pages):
            if page.name == self._workspace.page.name:
                self.plot.mark(number)
                self._read(number)

    def _read(self, number: int) -> None:
        name, dpi, measures = self.pages[number]
        self.reading.setText(f"{name}:  {self._quantity.text(measures, dpi)}")

    def _turn(self, number: int) -> None:
        self._workspace.turn_to(self.pages[number].name)

    def _export(self) -> None:
        workspace = self._workspace
        stem = f"{place_name(workspace.project.folder)} measurements"
        if path := choose_new_file(self, "Export the measurements", stem, ".csv"):
            self._runner.start(
                lambda job: write_table(path, table(measure(workspace.project, job))),
                lambda _: workspace.say(f"The measurements are in {path}."),
            )
