"""The background work that keeps a project ready: import, analysis, index and backup."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from ms_workbench.errors import InputError
from ms_workbench.gui.threads import Runner, wait_for
from ms_workbench.gui.workspace import Workspace
from ms_workbench.jobs.job import Job
from ms_workbench.jobs.workers import LocalWorkers
from ms_workbench.search.descriptors.registry import DEFAULT, METHODS
from ms_workbench.search.index.base import Index
from ms_workbench.services.analysing import analyse
from ms_workbench.services.importing.importer import import_sources
from ms_workbench.services.importing.layout_files import LayoutImport
from ms_workbench.services.indexing.manager import IndexManager
from ms_workbench.storage.backup import back_up
from ms_workbench.storage.history import Change

_PAUSE_BEFORE_INDEXING = 1200  # ms without an edit
_PAUSE_A_PAGE = 100  # ms between updates during analysis, as a larger index is slower to update
_LONG_IMPORT = 700  # ms
_BACKUP_EVERY = 10 * 60 * 1000


class BackgroundTasks(QObject):
    """Owns the window's runners, and keeps the layout, the indexes and the backups up to date."""

    indexed = Signal()
    """`indexes` or `refusals` has changed, or the labels that an index knows."""
    import_failed = Signal(InputError)
    import_undecided = Signal(object)
    """The imported files that disagree with work done here, as `Undecided`."""
    _index_ready = Signal(str, object)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._project = workspace, workspace.project
        self._workers = LocalWorkers()
        # Separate runners, so that an export or a search need not wait for a long analysis.
        self.runners = [Runner(self, self._workers) for _ in range(7)]
        self.layout, self.indexing, self.searching, self.teaching = self.runners[:4]
        self.tasks, self.exports, self.hands = self.runners[4:]
        self.indexes: dict[str, Index | None] = {}
        """By descriptor, once it has been looked for. None if there are no words."""
        self.refusals: dict[str, str] = {}
        """By descriptor, why its index cannot be made."""
        self._manager = IndexManager(self._project)
        self._methods = [DEFAULT]
        self._stale = False
        self._pause = QTimer(self, singleShot=True)
        self._pause.timeout.connect(self.refresh_index)
        self._long_import = QTimer(self, interval=_LONG_IMPORT)
        self._long_import.timeout.connect(self._analyse_ahead)
        self.layout.rested.connect(self._long_import.stop)
        self._backups = QTimer(self, interval=_BACKUP_EVERY)
        self._backups.timeout.connect(self.back_up)
        self._backups.start()
        workspace.changed.connect(self._note)
        workspace.changed_outside.connect(self._index_soon)
        workspace.turned.connect(self._prefer_page_in_view)
        self._index_ready.connect(self._take_index)
        self.layout.rested.connect(self.refresh_index)
        self.indexing.rested.connect(self._catch_up)
        for runner in (self.layout, self.indexing, self.tasks, self.searching, self.hands):
            runner.failed.connect(workspace.failed)

    @property
    def index(self) -> Index | None:
        """That of the default descriptor, which is always kept up to date."""
        return self.indexes.get(DEFAULT)

    @property
    def busy(self) -> bool:
        return self._pause.isActive() or any(runner.busy for runner in self.runners)

    def back_up(self) -> None:
        self.tasks.start(lambda _: back_up(self._project.folder, in_use=True))

    def take_in(self, sources: Sequence[str | Path]) -> None:
        """Import, then analyse whatever lacks a layout. A failed import does not stop the rest."""
        if sources:
            self.layout.start(partial(self._import, sources), lambda _: self._long_import.stop())
            self._long_import.start()
        self.analyse()

    def _import(self, sources: Sequence[str | Path], job: Job) -> None:
        files = LayoutImport(self._project)
        try:
            import_sources(self._project, sources, job, files)
        except InputError as error:
            self.import_failed.emit(error)
        if files.undecided:
            self.import_undecided.emit(files.undecided)

    def _analyse_ahead(self) -> None:
        """So that a long import does not keep the page in view from being searched."""
        page = self._workspace.page
        if page.name:
            self._long_import.stop()
            if not (page.analysed or any(page.lines)):
                self.tasks.start(partial(analyse, self._project, names=[page.name]))

    def analyse(self, names: Sequence[str] | None = None, *, afresh: bool = False) -> None:
        work = partial(analyse, self._project, names=names, afresh=afresh)
        self.layout.start(work, first=self._workspace.page.name)

    def refresh_index(self) -> None:
        self._pause.stop()
        self._stale = self.indexing.busy
        if not self._stale:
            work = partial(self._update_all, self._methods, self.layout.busy)
            self.indexing.start(work, first=self._workspace.page.name)

    def use_methods(self, descriptors: Sequence[str]) -> None:
        """Keep up the indexes of these descriptors too, and let go of others."""
        earlier, self._methods = self._methods, list(dict.fromkeys([DEFAULT, *descriptors]))
        for method in set(earlier) - set(self._methods):
            self.indexes.pop(method, None)
        if not set(self._methods) <= set(earlier):
            self.refresh_index()

    def adapt(self, adapt: bool, then: Callable[[Index | None], None]) -> None:
        """Learn from the pages, or forget what was so learned."""

        def work(job: Job) -> Index | None:
            from ms_workbench.training.tasks.adapting import adapt_recognizer

            adapt_recognizer(self._project, job, adapt)
            return self._update(DEFAULT, job, adapt=adapt)

        self.indexing.start(work, then)

    def _update_all(self, methods: list[str], growing: bool, job: Job) -> None:
        """Runs on the indexing thread, which alone uses the manager."""
        for method in METHODS.keys() - methods:
            self._manager.forget(method)
        self._update(DEFAULT, job, growing=growing)
        for method in methods[1:]:
            try:
                self._update(method, job, growing=growing)
            except InputError as error:
                self._index_ready.emit(method, error)

    def _update(
        self, method: str, job: Job, *, adapt: bool | None = None, growing: bool = False
    ) -> Index | None:
        def announce(index: Index | None) -> None:
            if index:
                index.prepare()
            self._index_ready.emit(method, index)

        index = self._manager.update(job, method, adapt=adapt, growing=growing, on_growth=announce)
        announce(index)
        return index

    def _take_index(self, method: str, index: Index | InputError | None) -> None:
        if method not in self._methods:
            return
        if isinstance(index, InputError):
            self.indexes.pop(method, None)
            self.refusals[method] = str(index)
        else:
            self.indexes[method] = index
            self.refusals.pop(method, None)
        self.indexed.emit()

    def _catch_up(self) -> None:
        if self._stale:
            self._index_soon()

    def _note(self, change: Change) -> None:
        if change.pages:
            self._index_soon()

    def _index_soon(self) -> None:
        """After a pause in editing; but while pages are being analysed, at intervals."""
        if not self.layout.busy:
            self._pause.start(_PAUSE_BEFORE_INDEXING)
        elif not self._pause.isActive():
            self._pause.start(_PAUSE_A_PAGE * (len(self.index.pages) + 1 if self.index else 1))

    def _prefer_page_in_view(self) -> None:
        for runner in self.runners:
            runner.prefer(self._workspace.page.name)

    def stop(self) -> None:
        self._pause.stop()
        self._long_import.stop()
        self._backups.stop()
        self._methods = []
        for runner in self.runners:
            runner.halt()
        for runner in self.runners:
            runner.stop()
        wait_for(self._workers.close)
