"""The catalogue's window: every page's entry, to edit, filter, predict, import and export."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QModelIndex, QSize, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLineEdit,
    QMenu,
    QPushButton,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from ms_workbench.errors import InputError, StoreError
from ms_workbench.formats.tables.catalogue import rows_of
from ms_workbench.formats.tables.spreadsheet import write_table
from ms_workbench.gui.app.recent_projects import place_name
from ms_workbench.gui.catalogue.rows import COLUMNS, CatalogueRows
from ms_workbench.gui.hands.choice import choice
from ms_workbench.gui.hands.controller import HandsController
from ms_workbench.gui.hands.side_window import SideWindow
from ms_workbench.gui.threads import Runner
from ms_workbench.gui.widgets.asking import choose_files, choose_new_file
from ms_workbench.gui.widgets.look import button, label
from ms_workbench.gui.widgets.wording import counted
from ms_workbench.jobs.job import Job
from ms_workbench.model.catalogue import Field, Value, value_of
from ms_workbench.services.catalogue.listing import Filter
from ms_workbench.services.catalogue.values import catalogue_of, enter, import_table
from ms_workbench.services.hands.analyzer import HandAnalyzer
from ms_workbench.services.hands.predictions import METHODS, predictions

_HINT = "Type in a cell to confirm a value. Predicted values are in italics, with a question mark."
_FILTER_TIP = 'Part of a value, or the whole of it in "quotation marks".\nUnder Date: 1300-1350'


class CatalogueWindow(SideWindow):
    """The catalogue as an editable table."""

    def __init__(
        self,
        parent: QWidget,
        hands_controller: HandsController,
        runner: Runner,
        limit_search: Callable[[list[str]], None],
    ) -> None:
        super().__init__(parent, hands_controller, "Catalogue", QSize(1020, 520))
        self._project, self._limit_search = self.workspace.project, limit_search
        self._runner = runner
        self.rows, self.table = CatalogueRows(self, self.workspace), QTableView()
        self.field = choice("Field to filter by")
        self.field.addItems([(field or "any field").capitalize() for field in COLUMNS])
        self.filter = QLineEdit(placeholderText="Filter…", clearButtonEnabled=True)
        self.filter.setAccessibleName("Filter")
        self.filter.setToolTip(_FILTER_TIP)
        self.count, self.note = label(faint=True), label(_HINT, wrap=True)
        self.limit = button(
            "Search Only These", self._limit, "Limit word search to the listed pages"
        )
        self.confirm = button("Confirm", self._confirm, "Accept the selected predictions")
        self.fill = button(
            "Fill Down", self._fill, "Copy the top selected cell to the others (Ctrl+D)"
        )
        self.predict = QPushButton("Predict", autoDefault=False)
        self.predict.setToolTip("For the listed pages, wherever nothing is confirmed")
        self.export = QPushButton("Export CSV", autoDefault=False)
        self.take_in = button("Import CSV…", self._import, "A table with a column headed “page”")
        self._set_up_table()
        self._add_menus()
        self._lay_out()
        self.filter.textChanged.connect(self._filter)
        self.field.currentIndexChanged.connect(self._filter)
        self.rows.modelReset.connect(self._show_listed)
        self.workspace.said.connect(self._repeat)
        runner.rested.connect(self._note_rest)

    def _set_up_table(self) -> None:
        table = self.table
        table.setModel(self.rows)
        table.setAccessibleName("Catalogue")
        table.setAlternatingRowColors(True)
        table.setWordWrap(False)
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = table.horizontalHeader()
        header.setStretchLastSection(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        table.setSortingEnabled(True)
        for column, width in enumerate((170, 150, 60, 130, 110, 110, 110)):
            table.setColumnWidth(column, width)
        table.selectionModel().currentRowChanged.connect(self._turn)
        for keys, action in (("Del", self._clear), ("Ctrl+D", self._fill)):
            QShortcut(QKeySequence(keys), table, action, context=Qt.ShortcutContext.WidgetShortcut)

    def _add_menus(self) -> None:
        predicting, exporting = QMenu(self), QMenu(self)
        predicting.addAction("All Four", partial(self._predict, list(METHODS)))
        for field in METHODS:
            predicting.addAction(field.title(), partial(self._predict, [field]))
        exporting.addAction("Confirmed Values…", partial(self._export, False))
        exporting.addAction("With Predictions, Marked as Such…", partial(self._export, True))
        self.predict.setMenu(predicting)
        self.export.setMenu(exporting)

    def _lay_out(self) -> None:
        top, foot, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        for widget in (self.field, self.filter, self.count, self.limit):
            top.addWidget(widget)
        for action in (self.predict, self.confirm, self.fill, self.take_in, self.export):
            foot.addWidget(action)
        foot.insertStretch(3)
        column.addLayout(top)
        column.addWidget(self.table, 1)
        column.addWidget(self.note)
        column.addLayout(foot)

    def showEvent(self, event: object) -> None:
        self.rows.follow(True)
        self.table.setFocus()

    def hideEvent(self, event: object) -> None:
        self.rows.follow(False)

    def _filter(self) -> None:
        self.rows.filter(Filter(COLUMNS[self.field.currentIndex()], self.filter.text()))

    def _show_listed(self) -> None:
        names, here = self.rows.names, self.workspace.page.name
        self.count.setText(f"{len(names):,} of {counted(self.rows.total, 'page')}")
        for action in (self.limit, self.predict, self.export):
            action.setEnabled(bool(names))
        if here in names and self.table.horizontalHeader().sortIndicatorSection() < 0:
            self.table.setCurrentIndex(self.rows.index(names.index(here), 1))

    def _repeat(self, message: str) -> None:
        """The status bar may be hidden behind this window."""
        if self.isActiveWindow():
            self.note.setText(message)

    def _turn(self, index: QModelIndex) -> None:
        if index.isValid() and self.table.hasFocus():
            self.workspace.turn_to(self.rows.names[index.row()])

    def _cells(self) -> list[tuple[str, Value]]:
        """Those selected, from the top. A page's name stands for its whole row."""
        chosen = self.table.selectionModel().selection()
        places = {
            (row, field)
            for block in map(chosen.at, range(chosen.count()))
            for row in range(block.top(), block.bottom() + 1)
            for field in (COLUMNS[block.left() : block.right() + 1] if block.left() else Field)
            if field
        }
        names = self.rows.names
        entries = catalogue_of(self._project, list({names[row] for row, _ in places}))
        return [(names[row], value_of(entries[names[row]], field)) for row, field in sorted(places)]

    def _enter(self, step: str, cells: Sequence[tuple[str, Value]], otherwise: str) -> None:
        values = defaultdict(list)
        for name, value in cells:
            values[name].append(value)
        if not cells:
            self.note.setText(otherwise)
        elif self.workspace.commit(partial(enter, self._project, step, values)):
            self.note.setText(f"{step}: {counted(len(cells), 'value')}. Ctrl+Z takes it back.")

    def _confirm(self) -> None:
        cells = [(name, Value(v.field, v.text)) for name, v in self._cells() if v.predicted]
        self._enter("Confirm predictions", cells, "Select some predicted values first.")

    def _clear(self) -> None:
        cells = [(name, Value(v.field, "")) for name, v in self._cells() if v.text]
        self._enter("Clear", cells, _HINT)

    def _fill(self) -> None:
        tops: dict[Field, Value] = {}
        cells = [(name, tops.setdefault(v.field, v)) for name, v in self._cells()]
        filled = [(name, Value(v.field, v.text)) for name, v in cells if v.text]
        self._enter("Fill down", filled, "Select a filled cell, and the cells below it.")

    def _limit(self) -> None:
        listed = list(self.rows.names) if len(self.rows.names) < self.rows.total else []
        self._limit_search(listed)
        self.note.setText(
            f"Search covers {counted(len(listed), 'page') if listed else 'all pages'}."
        )

    def _run(self, doing: str, work: Callable[[Job], str]) -> None:
        """What the work says on its way is shown with its result."""

        def reported(job: Job) -> str:
            said: list[str] = []
            job.on_message = said.append
            try:
                return " ".join([work(job), *list(dict.fromkeys(said))[:4]])
            except (InputError, StoreError) as error:
                return str(error)

        self.note.setText(doing)
        self._runner.start(reported, self.note.setText)

    def _note_rest(self) -> None:
        if self.note.text().endswith("…"):  # no result came
            self.note.setText("Stopped.")

    def _predict(self, fields: list[Field]) -> None:
        names = list(self.rows.names)

        def work(job: Job) -> str:
            values = predictions(HandAnalyzer(self._project), job, fields, names)
            enter(self._project, "Predict catalogue values", values)
            made = sum(bool(value.text) for row in values.values() for value in row)
            return f"Predicted {counted(made, 'value')}; the Hands tab shows the evidence."

        self._run("Predicting, as the main window's status bar shows…", work)

    def _import(self) -> None:
        def work(job: Job) -> str:
            return f"{counted(len(import_table(self._project, path, job).pages), 'page')} changed."

        if files := choose_files(self, "Import a catalogue saved as CSV"):
            path = files[0]
            self._run("Importing…", work)

    def _export(self, with_predictions: bool) -> None:
        names = list(self.rows.names)

        def work(job: Job) -> str:
            entries = catalogue_of(self._project, names)
            write_table(file, rows_of({n: entries[n] for n in names}, predictions=with_predictions))
            return f"The entries of {counted(len(names), 'page')} are in {file}."

        stem = f"{place_name(self._project.folder)} catalogue"
        if chosen := choose_new_file(self, "Export the listed pages", stem, ".csv"):
            file = chosen
            self._run("Exporting…", work)
