"""Gets the hits for a query by its method. A matcher's stream in from the background."""

from collections.abc import Sequence

from PySide6.QtCore import QObject, QTimer, Signal

from ms_workbench.errors import InputError
from ms_workbench.gui.app.background_tasks import BackgroundTasks
from ms_workbench.model.query import Hit, Query
from ms_workbench.search.choices import describers_behind
from ms_workbench.services.search.engine import SearchEngine, default_method, known_method
from ms_workbench.services.search.reranking import Reranking
from ms_workbench.services.search.searcher import Searcher
from ms_workbench.storage.project import Project

_SHOW_EVERY = 250  # ms


class Spotting(QObject):
    improved = Signal()
    """Asking again would give other hits."""

    def __init__(self, project: Project, upkeep: BackgroundTasks) -> None:
        super().__init__(upkeep)
        self._project, self._upkeep = project, upkeep
        self.searchers: dict[str, Searcher] = {}
        self.spotter: SearchEngine | None = None
        self._matching: Reranking | None = None
        self._refusals: dict[str, str] = {}
        self._begun: object = None
        self._pace = QTimer(self, singleShot=True, interval=_SHOW_EVERY)
        self._pace.timeout.connect(self.improved)
        upkeep.method_indexed.connect(self._take)
        upkeep.method_refused.connect(self._note_refusal)
        upkeep.matching.progressed.connect(self._note_progress)
        upkeep.matching.rested.connect(self._finish)

    def hits(self, query: Query, top: int, pages: Sequence[str]) -> list[Hit]:
        """As far as they are known. An InputError says why there are none yet."""
        method = known_method(query.method) or default_method(self._project)
        needed = describers_behind(method)
        self._upkeep.use_methods(needed)
        if self.spotter is None or self.spotter.method != method:
            self.spotter = None
            for name in set(needed) - self.searchers.keys():
                raise InputError(
                    self._refusals.get(name, "Search is being prepared. The hits will appear here.")
                )
            self.spotter = SearchEngine(self._project, method, self.searchers, self._matching)
            self._matching = self.spotter.matching
        # Once for each question, so that a cancel or a missing scan does not start it again.
        asked = query, tuple(pages), self.spotter
        if asked != self._begun:
            self.stop()
            self._begun = asked
            if work := self.spotter.work(query, pages):
                self._upkeep.matching.start(work)
        return self.spotter.search(query, top, pages)

    def stop(self) -> None:
        self._begun = None
        self._upkeep.matching.cancel()

    def _take(self, searcher: Searcher) -> None:
        if searcher is not self.searchers.get(searcher.method):
            self.searchers[searcher.method], self.spotter = searcher, None
        self._refusals.pop(searcher.method, None)
        self.improved.emit()

    def _note_refusal(self, method: str, reason: str) -> None:
        self._refusals[method], self.spotter = reason, None
        self.searchers.pop(method, None)
        self.improved.emit()

    def _note_progress(self) -> None:
        if not self._pace.isActive():
            self._pace.start()

    def _finish(self) -> None:
        self._pace.stop()
        self.improved.emit()
