"""The background work that keeps a project ready: import, analysis, index and backup."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from ms_workbench.errors import InputError
from ms_workbench.gui.threads import Runner
from ms_workbench.gui.workspace import Workspace
from ms_workbench.jobs.job import Job
from ms_workbench.jobs.workers import LocalWorkers
from ms_workbench.search.descriptors.registry import DEFAULT
from ms_workbench.search.index.memory import MemoryIndex
from ms_workbench.services.analysing import analyse
from ms_workbench.services.importing.importer import import_sources
from ms_workbench.services.indexing.builder import build_index
from ms_workbench.services.search.searcher import Searcher
from ms_workbench.storage.backup import back_up
from ms_workbench.storage.history import Change

_PAUSE_BEFORE_INDEXING = 1200  # ms without an edit
_BACKUP_EVERY = 10 * 60 * 1000


class BackgroundTasks(QObject):
    indexed = Signal(Searcher)
    """By the usual describer, which is always kept up."""
    method_indexed = Signal(Searcher)
    """By any describer."""
    method_refused = Signal(str, str)
    import_failed = Signal(InputError)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._project = workspace, workspace.project
        self._workers = LocalWorkers()
        # Separate runners, so that an export or a search need not wait for a long analysis.
        self.runners = [Runner(self, self._workers) for _ in range(6)]
        self.layout, self.index, self.tasks, self.exports, self.matching, self.hands = self.runners
        self.teaching = Runner(self, self._workers)
        self.runners.append(self.teaching)
        self._stale = False
        self._methods = [DEFAULT]
        # Only the index's own thread touches these.
        self._searchers: dict[str, tuple[MemoryIndex | None, Searcher]] = {}
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_BEFORE_INDEXING)
        self._pause.timeout.connect(self._index_unless_analysing)
        self._backups = QTimer(self, interval=_BACKUP_EVERY)
        self._backups.timeout.connect(self.back_up)
        self._backups.start()
        workspace.changed.connect(self._note)
        workspace.changed_outside.connect(self._pause.start)
        workspace.turned.connect(self._prefer_page_in_view)
        self.indexed.connect(self.method_indexed)
        self.layout.rested.connect(self.refresh_index)
        self.index.rested.connect(self._catch_up)
        for runner in (self.layout, self.index, self.tasks, self.matching, self.hands):
            runner.failed.connect(workspace.failed)

    @property
    def busy(self) -> bool:
        return self._pause.isActive() or any(runner.busy for runner in self.runners)

    def back_up(self) -> None:
        self.tasks.start(lambda _: back_up(self._project.folder, in_use=True))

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
            work = partial(self._index_all, self._methods)
            self.index.start(work, first=self._workspace.page.name)

    def use_methods(self, describers: Sequence[str]) -> None:
        """Keep up their indexes too."""
        earlier, self._methods = self._methods, list(dict.fromkeys([DEFAULT, *describers]))
        if not set(self._methods) <= set(earlier):
            self.refresh_index()

    def adapt(self, adapt: bool, then: Callable[[Searcher], None]) -> None:
        """Learn from the pages, or forget what was so learned."""

        def done(searcher: Searcher) -> None:
            self.indexed.emit(searcher)
            then(searcher)

        self.index.start(partial(self._indexed, DEFAULT, adapt), done)

    def _index_all(self, methods: list[str], job: Job) -> None:
        self._searchers = {name: kept for name, kept in self._searchers.items() if name in methods}
        self._announce(self._indexed(DEFAULT, None, job))
        for method in methods[1:]:
            try:
                self._announce(self._indexed(method, None, job))
            except InputError as error:
                self.method_refused.emit(method, str(error))

    def _announce(self, searcher: Searcher) -> None:
        (self.indexed if searcher.method == DEFAULT else self.method_indexed).emit(searcher)

    def _indexed(self, method: str, adapt: bool | None, job: Job) -> Searcher:
        index = build_index(
            self._project,
            job,
            method=method,
            adapt=adapt,
            known=self._searchers.get(method, (None,))[0],
            on_growth=lambda index: self._announce(self._searcher_of(index, method)),
        )
        return self._searcher_of(index, method)

    def _searcher_of(self, index: MemoryIndex | None, method: str) -> Searcher:
        known, earlier = self._searchers.get(method, (None, None))
        if earlier and index and known and index.is_as(known):
            searcher = earlier
        else:
            searcher = Searcher(self._project, index, method, self._workspace.scans.writing)
            searcher.prepare(earlier)
        self._searchers[method] = index, searcher
        return searcher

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
        self._workers.close()
