"""Puts the views' questions to one analyzer, off the GUI thread."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from ms_workbench.errors import InputError
from ms_workbench.gui.threads import Runner
from ms_workbench.gui.workspace import Workspace
from ms_workbench.jobs.job import Job
from ms_workbench.services.hands.analyzer import HandAnalyzer
from ms_workbench.storage.history import Change

T = TypeVar("T")
Work = Callable[[HandAnalyzer, Job], T]
_PAUSE = 600  # ms without an edit, before the views follow


class HandsController(QObject):
    """Runs the hand analyzer's work in the background for the views of hands."""

    outdated = Signal()
    """Pages have changed, and then stayed as they are for a moment."""

    def __init__(self, workspace: Workspace, runner: Runner) -> None:
        super().__init__(workspace)
        self.workspace, self._runner = workspace, runner
        self._waiting: dict[object, tuple[Work, Callable[[Any], object]]] = {}
        self._running: tuple[object, Callable[[Any], object]] | None = None
        self._withdrawn = False
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE)
        self._pause.timeout.connect(self.outdated)
        workspace.changed.connect(self._note)
        workspace.changed_outside.connect(self._pause.start)
        runner.rested.connect(self._note_rest)

    @cached_property
    def _analyzer(self) -> HandAnalyzer:
        return HandAnalyzer(self.workspace.project)

    @property
    def busy(self) -> bool:
        return self._running is not None or self._pause.isActive()

    def stop(self) -> None:
        self._pause.stop()

    def _note(self, change: Change) -> None:
        if change.pages:
            self._pause.start()

    def ask(self, asker: object, work: Work[T], then: Callable[[T | InputError], object]) -> None:
        """Only an asker's latest question is answered. What stands in the way is an answer too."""
        self._waiting[asker] = work, then
        self._next()

    def withdraw(self, asker: object) -> None:
        """So that a quick question need not wait for a long one that is no longer wanted."""
        self._waiting.pop(asker, None)
        if self._running and self._running[0] is asker:
            self._withdrawn = True
            self._runner.cancel()

    def _next(self) -> None:
        if self._running or not self._waiting:
            return
        asker = next(iter(self._waiting))
        work, then = self._waiting.pop(asker)
        self._running = asker, then
        analyzer = self._analyzer

        def answer(job: Job) -> object:
            try:
                return work(analyzer, job)
            except InputError as error:
                return error

        self._runner.start(answer, self._deliver, first=self.workspace.page.name)

    def _deliver(self, answer: object) -> None:
        running, self._running = self._running, None
        if running and running[0] not in self._waiting:
            running[1](answer)
        self._next()

    def _note_rest(self) -> None:
        """A question that is still open now was cancelled, or failed. Those behind it go too."""
        if self._withdrawn:
            self._running, self._withdrawn = None, False
            self._next()
        elif self._running:
            told = dict([self._running]) | {asker: w[1] for asker, w in self._waiting.items()}
            self._running, self._waiting = None, {}
            for then in told.values():
                then(InputError("Stopped. What was measured is kept, and asking again goes on."))
