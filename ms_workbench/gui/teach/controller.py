"""Teaching from the window: in the background, one task at a time."""

from functools import partial
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from ms_workbench.errors import WorkbenchError
from ms_workbench.gui.app.background_tasks import BackgroundTasks
from ms_workbench.gui.workspace import Workspace
from ms_workbench.jobs.job import Job
from ms_workbench.training.tasks import models
from ms_workbench.training.tasks.base import TrainingResult, TrainingTask


def _registry() -> ModuleType:
    """It brings in every method, which would slow the window's start."""
    from ms_workbench.training.tasks import registry

    return registry


class TaskStatus(NamedTuple):
    """How many examples a training task has, and what keeps it from running, if anything."""

    examples: int
    obstacle: str


class TeachingController(QObject):
    """Runs training tasks in the background, and applies their results."""

    changed = Signal()
    """Work has begun or ended."""

    def __init__(self, workspace: Workspace, background: BackgroundTasks) -> None:
        super().__init__(workspace)
        self._workspace, self._project, self._background = workspace, workspace.project, background
        self.runner = background.teaching
        self.current: TrainingTask | None = None
        """What is being taught."""
        self.outcomes: dict[str, TrainingResult | str] = {}
        """By task: its last result in this window, or what else last happened to it."""
        self.runner.failed.connect(self._fail)
        self.runner.rested.connect(self._rest)

    @staticmethod
    def tasks() -> list[TrainingTask]:
        """Slow the first time."""
        return [task for task in _registry().TASKS.values() if task.listed]

    def standing(self, task: TrainingTask) -> TaskStatus:
        """Reads every page."""
        count = task.count(self._project)
        return TaskStatus(count, _registry().obstacle(task, count))

    def teach(self, task: TrainingTask) -> None:
        def learned(result: TrainingResult) -> None:
            self.outcomes[task.name] = result._replace(model=result.model and b"")
            self._workspace.say(_registry().report(task, result))
            if result.kept:
                self._apply(task)

        self.current = task
        self.outcomes[task.name] = "Teaching was stopped."
        self.runner.start(partial(_registry().learn, self._project, task=task), learned)
        self.changed.emit()

    def revert(self, task: TrainingTask) -> None:
        models.revert(self._project, task)
        taught = self._project.models.has(task.name)
        self._settle(task, f"It is now {'as it was before' if taught else 'untaught'}.")

    def export(self, task: TrainingTask, path: Path) -> None:
        models.export_model(self._project, task, path)
        self._workspace.say(f"Exported to {path.name}.")

    def take(self, path: Path) -> None:
        def imported(_: Job) -> TrainingTask:
            return models.import_model(self._project, _registry().TASKS, path)

        def done(task: TrainingTask) -> None:
            self._workspace.say(f"{task.title}: the imported model is now in use.")
            self._settle(task, "")

        self.runner.start(imported, done)
        self.changed.emit()

    def _settle(self, task: TrainingTask, outcome: str) -> None:
        self.outcomes[task.name] = outcome
        self._apply(task)
        self.changed.emit()

    def _apply(self, task: TrainingTask) -> None:
        self._background.indexing.start(partial(_registry().apply, self._project, task=task))
        self._background.refresh_index()

    def _fail(self, error: WorkbenchError) -> None:
        if self.current:
            self.outcomes[self.current.name] = str(error)
        self._workspace.failed.emit(error)

    def _rest(self) -> None:
        self.current = None
        self.changed.emit()
