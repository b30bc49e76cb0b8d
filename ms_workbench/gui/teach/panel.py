"""The Teach tab: what can be taught, what it needs, and how well it has learned."""

from collections.abc import Callable
from functools import partial

import qtawesome
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QListWidget,
    QProgressBar,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from ms_workbench.errors import WorkbenchError
from ms_workbench.gui.teach.controller import TaskStatus, TeachingController
from ms_workbench.gui.threads import Loader
from ms_workbench.gui.widgets.asking import agrees, choose_files, choose_new_file
from ms_workbench.gui.widgets.look import button, label
from ms_workbench.gui.workspace import Workspace
from ms_workbench.training.tasks.base import TrainingResult, TrainingTask

_PAUSE_BEFORE_COUNTING = 800  # ms without an edit


class Scores(QWidget):
    """Before and after, as two bars."""

    def __init__(self) -> None:
        super().__init__()
        self._measure = label(faint=True, wrap=True)
        self._bars = [QProgressBar(maximum=1000, textVisible=False) for _ in range(2)]
        self.figures = [label(), label()]
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self._measure, 0, 0, 1, 3)
        for row, title in enumerate(("Before", "After")):
            self._bars[row].setFixedHeight(10)
            self._bars[row].setAccessibleName(title)
            for column, widget in enumerate((label(title), self._bars[row], self.figures[row])):
                grid.addWidget(widget, row + 1, column)

    def show_scores(self, measure: str, *scores: float) -> None:
        self._measure.setText(f"{measure}, on examples held out:")
        for bar, figure, score in zip(self._bars, self.figures, scores, strict=True):
            bar.setValue(round(1000 * score))
            figure.setText(f"{100 * score:.1f}")


class TeachPanel(QScrollArea):
    """The Teach tab."""

    def __init__(self, workspace: Workspace, teaching: TeachingController) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._workspace, self._teaching, self._loader = workspace, teaching, Loader(self)
        self._tasks: list[TrainingTask] = []
        self._standings: dict[str, TaskStatus] = {}
        self.list = QListWidget()
        self.list.setAccessibleName("What to teach")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._about, self.needs = label(wrap=True), label("Looking…", wrap=True)
        self.needs.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.state, self.outcome = label(wrap=True), label(wrap=True)
        self.doing, self._bar = label(wrap=True), QProgressBar(textVisible=False)
        self._bar.setAccessibleName("Progress")
        self.scores = Scores()
        self.teach = button("Teach", self._on(teaching.teach), "You can go on working meanwhile")
        self.cancel = button("Cancel", teaching.runner.cancel)
        self.revert = button("Revert", self._on(self._revert), "Go back to the model before")
        self.export = button("Export…", self._on(self._export), "For use in another project")
        self.take = button("Import…", self._import, "Use a model from another project")
        self._lay_out()
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_BEFORE_COUNTING)
        self._pause.timeout.connect(self._count)
        self.list.currentRowChanged.connect(self._count)
        teaching.changed.connect(self._show)
        teaching.runner.progressed.connect(self._advance)
        workspace.changed.connect(self._count_soon)
        workspace.changed_outside.connect(self._count_soon)

    def _lay_out(self) -> None:
        self._details = QWidget(visible=False)
        files, working = QHBoxLayout(), QHBoxLayout()
        for each in (self.revert, self.export, self.take):
            files.addWidget(each)
        working.addWidget(self._bar, 1)
        working.addWidget(self.cancel)
        details = QVBoxLayout(self._details)
        details.setContentsMargins(0, 0, 0, 0)
        details.setSpacing(8)
        for widget in (self._about, self.needs, self.teach, self.doing):
            details.addWidget(widget)
        details.addLayout(working)
        details.addWidget(QFrame(frameShape=QFrame.Shape.HLine, frameShadow=QFrame.Shadow.Sunken))
        for part in (self.state, self.scores, self.outcome):
            details.addWidget(part)
        details.addLayout(files)
        self.setWidget(content := QWidget())
        column = QVBoxLayout(content)
        lead = "The workbench learns from what you have confirmed, and keeps only what helps."
        column.addWidget(label(lead, faint=True, wrap=True))
        column.addWidget(self.list)
        column.addWidget(self._details)
        column.addStretch(1)

    @property
    def task(self) -> TrainingTask | None:
        return self._tasks[self.list.currentRow()] if self._tasks else None

    def _on(self, act: Callable[[TrainingTask], object]) -> Callable[[], None]:
        def run() -> None:
            with self._workspace.guarded():
                if self.task:
                    act(self.task)

        return run

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._tasks:
            self._count()
        else:
            self._loader.load("tasks", self._teaching.tasks, self._fill)

    def _fill(self, tasks: list[TrainingTask] | WorkbenchError) -> None:
        if isinstance(tasks, list) and not self._tasks:
            self._tasks = tasks
            self.list.addItems([task.title for task in tasks])
            self.list.setCurrentRow(0)
            self.list.setFixedHeight(len(tasks) * self.list.sizeHintForRow(0) + 6)
            self._details.show()

    def _count_soon(self) -> None:
        if self.isVisible():
            self._pause.start()

    def _count(self) -> None:
        if task := self.task:
            self._loader.forget()
            work = partial(self._teaching.standing, task)
            self._loader.load(object(), work, partial(self._counted, task))
            self._show()

    def _counted(self, task: TrainingTask, standing: TaskStatus | WorkbenchError) -> None:
        if isinstance(standing, WorkbenchError):
            standing = TaskStatus(0, str(standing))
        self._standings[task.name] = standing
        self._show()

    def _show(self) -> None:
        with self._workspace.guarded():
            for row, each in enumerate(self._tasks):
                taught = self._workspace.project.models.has(each.name)
                icon = "mdi6.check-circle" if taught else "mdi6.circle-outline"
                self.list.item(row).setIcon(qtawesome.icon(icon))
            if task := self.task:
                self._show_needs(task)
                self._show_model(task)

    def _show_needs(self, task: TrainingTask) -> None:
        standing, current = self._standings.get(task.name), self._teaching.current
        self._about.setText(task.about)
        if standing is None:
            self.needs.setText("Counting the examples…")
        else:
            enough = f"The project has {standing.examples:,} {task.examples}."
            self.needs.setText(standing.obstacle or enough)
        busy = self._teaching.runner.busy
        self.teach.setEnabled(not busy and standing is not None and not standing.obstacle)
        self.teach.setVisible(current is None)
        self.take.setEnabled(not busy)
        for widget in (self.doing, self._bar, self.cancel):
            widget.setVisible(current is not None)
        if current is None:
            self._advance("Beginning…", 0, 0)

    def _show_model(self, task: TrainingTask) -> None:
        project, outcome = self._workspace.project, self._teaching.outcomes.get(task.name, "")
        card = project.models.card(task.name)
        under_way = task is self._teaching.current
        if card is None:
            self.state.setText("Not taught yet.")
        else:
            source = f"Imported from {card.source}, and taught" if card.source else "Taught"
            examples = f"{card.examples:,} {task.examples}"
            self.state.setText(f"{source} on {card.date} from {examples}.")
        scored = outcome if isinstance(outcome, TrainingResult) else card
        if scored:
            self.scores.show_scores(task.measure, scored.before, scored.after)
        self.scores.setVisible(scored is not None)
        self.outcome.setText(outcome.verdict if isinstance(outcome, TrainingResult) else outcome)
        self.outcome.setVisible(bool(outcome) and not under_way)
        self.revert.setEnabled(card is not None and not under_way)
        self.export.setEnabled(card is not None)

    def _advance(self, doing: str, done: int, total: int) -> None:
        current = self._teaching.current
        step = f"{doing} {min(done + 1, total)} of {total}" if total > 1 else doing
        self.doing.setText(f"{current.title}: {step}" if current else step)
        self._bar.setRange(0, total if total > 1 else 0)
        self._bar.setValue(done)

    def _revert(self, task: TrainingTask) -> None:
        earlier = self._workspace.project.models.has(task.name, earlier=True)
        question = (
            f"“{task.title}” will be {'as it was before' if earlier else 'untaught'}. "
            "What it has learned since is lost, unless you export it first."
        )
        if agrees(self, "Revert", question, "Revert"):
            self._teaching.revert(task)

    def _export(self, task: TrainingTask) -> None:
        if path := choose_new_file(self, "Export the model", task.title, ".npz"):
            self._teaching.export(task, path)

    def _import(self) -> None:
        for path in choose_files(self, "Import a model"):
            self._teaching.take(path)
