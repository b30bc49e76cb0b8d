"""The background work that keeps a project ready: import, analysis, index and backup."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from ms_workbench.errors import InputError
from ms_workbench.gui.threads import Runner, Workers
from ms_workbench.gui.workspace import Workspace
from ms_workbench.project.analysing import analyse
from ms_workbench.project.backup import back_up
from ms_workbench.project.history import Change
from ms_workbench.project.importing import import_sources
from ms_workbench.project.indexing import build_index
from ms_workbench.project.jobs import Job
from ms_workbench.project.search import Searcher
from ms_workbench.spotting.index import Index
from ms_workbench.spotting.methods import DEFAULT

_PAUSE_BEFORE_INDEXING = 1200  # ms without an edit
_BACKUP_EVERY = 10 * 60 * 1000


class Upkeep(QObject):
    indexed = Signal(Searcher)
    import_failed = Signal(InputError)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._project = workspace, workspace.project
        self._workers = Workers()
        # Separate runners, so that an export or a search need not wait for a long analysis.
        self.layout, self.index, self.tasks, self.exports = self.runners = [
            Runner(self, self._workers) for _ in range(4)
        ]
        self._stale = False
        self._method = DEFAULT
        # Only the index's own thread touches these two.
        self._known: Index | None = None
        self._searcher: Searcher | None = None
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_BEFORE_INDEXING)
        self._pause.timeout.connect(self._index_unless_analysing)
        self._backups = QTimer(self, interval=_BACKUP_EVERY)
        self._backups.timeout.connect(self.back_up)
        self._backups.start()
        workspace.changed.connect(self._note)
        workspace.changed_outside.connect(self._pause.start)
        workspace.turned.connect(self._prefer_page_in_view)
        self.layout.rested.connect(self.refresh_index)
        self.index.rested.connect(self._catch_up)
        for runner in (self.layout, self.index, self.tasks):
            runner.failed.connect(workspace.failed)

    @property
    def busy(self) -> bool:
        return self._pause.isActive() or any(runner.busy for runner in self.runners)

    def back_up(self) -> None:
        self.tasks.start(lambda _: back_up(self._project.folder))

    def take_in(self, sources: Sequence[str | Path]) -> None:
        """Import, then analyse whatever lacks a layout. A failed import does not stop the rest."""
        if sources:
            self.layout.start(partial(self._import, sources))
        self.analyse()

    def _import(self, sources: Sequence[str | Path], job: Job) -> None:
        try:
            import_sources(self._project, sources, job)
        except InputError as error:
            self.import_failed.emit(error)

    def analyse(self, names: Sequence[str] | None = None, *, afresh: bool = False) -> None:
        work = partial(analyse, self._project, names=names, afresh=afresh)
        self.layout.start(work, first=self._workspace.page.name)

    def refresh_index(self) -> None:
        self._pause.stop()
        self._stale = self.index.busy
        if not self._stale:
            work = partial(self._indexed, self._method, None)
            self.index.start(work, self.indexed.emit, first=self._workspace.page.name)

    def use_method(self, method: str) -> None:
        if method != self._method:
            self._method = method
            self.refresh_index()

    def adapt(self, adapt: bool, then: Callable[[Searcher], None]) -> None:
        """Learn from the pages, or forget what was so learned."""

        def done(searcher: Searcher) -> None:
            self.indexed.emit(searcher)
            then(searcher)

        self.index.start(partial(self._indexed, self._method, adapt), done)

    def _indexed(self, method: str, adapt: bool | None, job: Job) -> Searcher:
        same = self._searcher is not None and self._searcher.method == method
        index = build_index(
            self._project,
            job,
            method=method,
            adapt=adapt,
            known=self._known if same else None,
            on_growth=lambda index: self.indexed.emit(self._searcher_of(index, method)),
        )
        return self._searcher_of(index, method)

    def _searcher_of(self, index: Index | None, method: str) -> Searcher:
        earlier, known, self._known = self._searcher, self._known, index
        if earlier and index and known and index.graph is known.graph:
            return earlier  # typing moves no outline
        self._searcher = Searcher(self._project, index, method, self._workspace.scans.writing)
        self._searcher.prepare(earlier)
        return self._searcher

    def _catch_up(self) -> None:
        if self._stale:
            self._pause.start()

    def _note(self, change: Change) -> None:
        if change.pages:
            self._pause.start()

    def _index_unless_analysing(self) -> None:
        if not self.layout.busy:
            self.refresh_index()

    def _prefer_page_in_view(self) -> None:
        for runner in self.runners:
            runner.prefer(self._workspace.page.name)

    def stop(self) -> None:
        self._pause.stop()
        self._backups.stop()
        for runner in self.runners:
            runner.cancel()
        for runner in self.runners:
            runner.stop()
        self._workers.stop()
