"""Lessons as the window gives them: in the background, one at a time."""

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


def _lessons() -> ModuleType:
    """It brings in every method, which would slow the window's start."""
    from ms_workbench.training.tasks import registry as lessons

    return lessons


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
        """By subject: its last lesson in this window, or what else last happened to it."""
        self.runner.failed.connect(self._fail)
        self.runner.rested.connect(self._rest)

    @staticmethod
    def subjects() -> list[TrainingTask]:
        """Slow the first time."""
        return [subject for subject in _lessons().SUBJECTS.values() if subject.listed]

    def standing(self, subject: TrainingTask) -> TaskStatus:
        """Reads every page."""
        count = subject.count(self._project)
        return TaskStatus(count, _lessons().obstacle(subject, count))

    def teach(self, subject: TrainingTask) -> None:
        def learned(lesson: TrainingResult) -> None:
            self.outcomes[subject.name] = lesson._replace(model=lesson.model and b"")
            self._workspace.say(_lessons().report(subject, lesson))
            if lesson.kept:
                self._apply(subject)

        self.current = subject
        self.outcomes[subject.name] = "Teaching was stopped."
        self.runner.start(partial(_lessons().learn, self._project, subject=subject), learned)
        self.changed.emit()

    def revert(self, subject: TrainingTask) -> None:
        models.revert(self._project, subject)
        taught = self._project.models.has(subject.name)
        self._settle(subject, f"It is now {'as it was before' if taught else 'untaught'}.")

    def export(self, subject: TrainingTask, path: Path) -> None:
        models.export_model(self._project, subject, path)
        self._workspace.say(f"Exported to {path.name}.")

    def take(self, path: Path) -> None:
        def imported(_: Job) -> TrainingTask:
            return models.import_model(self._project, _lessons().SUBJECTS, path)

        def done(subject: TrainingTask) -> None:
            self._workspace.say(f"{subject.title}: the imported model is now in use.")
            self._settle(subject, "")

        self.runner.start(imported, done)
        self.changed.emit()

    def _settle(self, subject: TrainingTask, outcome: str) -> None:
        self.outcomes[subject.name] = outcome
        self._apply(subject)
        self.changed.emit()

    def _apply(self, subject: TrainingTask) -> None:
        self._background.indexing.start(partial(_lessons().apply, self._project, subject=subject))
        self._background.refresh_index()

    def _fail(self, error: WorkbenchError) -> None:
        if self.current:
            self.outcomes[self.current.name] = str(error)
        self._workspace.failed.emit(error)

    def _rest(self) -> None:
        self.current = None
        self.changed.emit()
