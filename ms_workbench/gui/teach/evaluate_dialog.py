"""Compares the methods on the project's own labelled words, and makes one the default."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QFormLayout,
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QMenu,
    QPushButton,
    QSpinBox,
    QTabWidget,
    QVBoxLayout,
)

from ms_workbench.errors import InputError
from ms_workbench.evaluation.bench import QUICK, BenchResults, Plan, evaluate
from ms_workbench.evaluation.labelled import LEAST_QUERIES
from ms_workbench.evaluation.report import Section, sections
from ms_workbench.formats.tables.spreadsheet import write_table
from ms_workbench.gui.app.frame import WindowLayout
from ms_workbench.gui.app.status import Progress
from ms_workbench.gui.teach.chart import save_chart
from ms_workbench.gui.teach.section import SectionView
from ms_workbench.gui.widgets.asking import choose_new_file
from ms_workbench.gui.widgets.look import button, label
from ms_workbench.jobs.job import Job
from ms_workbench.search.choices import EVERY_METHOD, title_of
from ms_workbench.search.rerankers.registry import RERANKERS
from ms_workbench.services.search.engine import default_method, known_method, set_default_method

_INVITATION = (
    "Which method can you trust on this manuscript? Each ticked method searches for words that you "
    "have labelled, and is scored by how early it finds the others with the same label.\n\n"
    f"It takes {LEAST_QUERIES} labelled words at the least, and some hundreds to tell close "
    "methods apart. One transcribed page is enough to count the errors in drafts. Nothing in the "
    "project is changed."
)
_PAGES = 8


class EvaluateDialog(QDialog):
    """Runs an evaluation and shows its report."""

    def __init__(self, frame: WindowLayout) -> None:
        super().__init__(frame)
        self.setWindowTitle("Evaluate")
        self._workspace, self._project = frame.workspace, frame.workspace.project
        self._runner, self._search_controller = frame.background.tasks, frame.search_controller
        self._accuracy: SectionView | None = None
        self.methods = QListWidget()
        self.methods.setAccessibleName("Methods")
        self.queries = QSpinBox(minimum=LEAST_QUERIES, maximum=5000, singleStep=50, value=100)
        self.segmentation = QCheckBox("Lines and words")
        self.segmentation.setToolTip(
            f"Scores analysis on up to {_PAGES} pages that are marked done"
        )
        self.drafts = QCheckBox("Errors in drafts")
        self.drafts.setChecked(True)
        self.drafts.setToolTip(f"Compares drafts with your own text, on up to {_PAGES} pages")
        self.distortion = QCheckBox("Search by badly cut words")
        self.distortion.setToolTip(
            "With the check above, it also predicts search on uncorrected pages"
        )
        self.run = button("Evaluate", self._run)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.hide()
        self.note = label(_INVITATION, wrap=True)
        self.use = button("", self._use, "Select a row to choose another")
        self.save = QPushButton("Save", autoDefault=False)
        self.save.setMenu(QMenu(self.save))
        self._saves = [
            self.save.menu().addAction(title, partial(self._save, suffix))
            for title, suffix in (
                ("Table as CSV…", ""),
                ("Plot as PNG…", ".png"),
                ("Plot as SVG…", ".svg"),
                ("Plot as CSV…", ".csv"),
            )
        ]
        self._lay_out()
        self.tabs.currentChanged.connect(self._enable)
        self._runner.rested.connect(self._enable)
        self._workspace.changed.connect(self._enable)
        self._enable()

    def _lay_out(self) -> None:
        left, right, foot, form = QVBoxLayout(), QVBoxLayout(), QHBoxLayout(), QFormLayout()
        form.addRow("Queries, at most", self.queries)
        left.addWidget(self.methods, 1)
        left.addLayout(form)
        for widget in (self.drafts, self.segmentation, self.distortion, self.run):
            left.addWidget(widget)
        foot.addWidget(Progress(self._runner))
        foot.addStretch()
        for widget in (self.use, self.save, button("Close", self.reject)):
            foot.addWidget(widget)
        self.note.setMargin(8)
        right.addWidget(self.tabs, 1)
        right.addWidget(self.note)
        right.addLayout(foot)
        whole = QHBoxLayout(self)
        whole.addLayout(left)
        whole.addLayout(right, 1)
        self.resize(1100, 640)

    def begin(self) -> None:
        """Lists every method, and a fusion that is in use."""
        in_use = default_method(self._project), known_method(self._search_controller.choices.method)
        listed = {item.data(Qt.ItemDataRole.UserRole) for item in self._items()}
        for name in dict.fromkeys([*EVERY_METHOD, *filter(None, in_use)]):
            if name not in listed:
                item = QListWidgetItem(f"{name}: {title_of(name)}", self.methods)
                item.setData(Qt.ItemDataRole.UserRole, name)
                item.setToolTip(
                    title_of(name) + "\nSlow: about a second a query" * (name in RERANKERS)
                )
                ticked = name in QUICK or name in in_use
                item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
        self.methods.setFixedWidth(min(self.methods.sizeHintForColumn(0) + 8, 350))
        self.methods.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.show()
        self.activateWindow()

    def _items(self) -> list[QListWidgetItem]:
        return [self.methods.item(row) for row in range(self.methods.count())]

    def _run(self) -> None:
        ticked = (item for item in self._items() if item.checkState() is Qt.CheckState.Checked)
        plan = Plan(
            methods=tuple(item.data(Qt.ItemDataRole.UserRole) for item in ticked),
            queries=self.queries.value(),
            distortion=self.distortion.isChecked(),
            pages=_PAGES * self.segmentation.isChecked(),
            transcribed_pages=_PAGES * self.drafts.isChecked(),
        )

        def work(job: Job) -> tuple[list[Section], list[str]]:
            try:
                findings: BenchResults = evaluate(self._project, plan, job)
            except InputError as error:
                return [], [str(error)]
            return list(sections(findings)), findings.remarks

        self._runner.start(work, self._show)
        self.run.setEnabled(False)

    def _show(self, result: tuple[list[Section], list[str]]) -> None:
        found, remarks = result
        self._accuracy = None
        while old := self.tabs.widget(0):
            self.tabs.removeTab(0)
            old.deleteLater()
        for section in found:
            view = SectionView(section)
            self.tabs.addTab(view, section.title)
            if section.title == "Accuracy":
                self._accuracy = view
                view.table.selectRow(0)
                view.table.itemSelectionChanged.connect(self._enable)
        self.tabs.setVisible(bool(found))
        self.note.setText(" ".join(remarks))
        self.note.setVisible(bool(remarks))
        self._enable()

    @property
    def _chosen(self) -> str:
        """The selected method, which is at first the best."""
        view = self._accuracy
        return str(view.section.rows[max(view.table.currentRow(), 0) + 1][0]) if view else ""

    def _enable(self) -> None:
        view, chosen = self.tabs.currentWidget(), self._chosen
        in_use = chosen == default_method(self._project)
        self.run.setEnabled(not self._runner.busy)
        self.use.setText(f"{chosen} is the default" if in_use else f"Make {chosen} the Default")
        self.use.setEnabled(not in_use)
        self.use.setVisible(view is not None and view is self._accuracy)
        self.save.setVisible(view is not None)
        for action in self._saves[1:]:
            action.setEnabled(isinstance(view, SectionView) and view.section.chart is not None)

    def _use(self) -> None:
        self._workspace.commit(partial(set_default_method, self._project, self._chosen))

    def _save(self, suffix: str) -> None:
        view = self.tabs.currentWidget()
        if isinstance(view, SectionView):
            title, protocol, rows, chart = view.section
            stem = f"{title} curves" if suffix else title
            if path := choose_new_file(self, "Save", stem, suffix or ".csv"):
                with self._workspace.guarded():
                    if suffix and chart:
                        save_chart(chart, path, suffix)
                    else:
                        write_table(path, [*rows, [], [protocol]])
                    self._workspace.say(f"Saved {path}.")
