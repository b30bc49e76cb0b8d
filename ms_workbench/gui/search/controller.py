"""The current search: its hits, the person's judgements, the cut-off, and labelling from it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from ms_workbench.errors import InputError
from ms_workbench.gui.app.background_tasks import BackgroundTasks
from ms_workbench.gui.workspace import Workspace
from ms_workbench.jobs.job import Job
from ms_workbench.model.edits.labelling import label_boxes, unlabel_box
from ms_workbench.model.edits.mending import mend_word
from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Page
from ms_workbench.model.query import Hit, Query, SavedSearch, Spot, Verdict
from ms_workbench.search.calibration import CUTOFF
from ms_workbench.search.choices import descriptors_behind
from ms_workbench.search.index.base import Index
from ms_workbench.services.search.engine import (
    NO_WORDS,
    SearchEngine,
    SearchResult,
    default_method,
    known_method,
)
from ms_workbench.storage.history import Change
from ms_workbench.storage.project import Edit

HITS_SHOWN = 300
_PATIENCE = 150  # ms for which the last search's hits stay in view, so that the list does not blink
_PREPARING = "Search is being prepared. The hits will appear here."


class SearchController(QObject):
    """Holds the current search. The engine ranks on another thread, and `ranked` tells of it."""

    begun = Signal()
    """A search has been opened, and its first hits or its trouble can be shown."""
    ranked = Signal()
    cutoff_moved = Signal()
    _answered = Signal(object, object, object)

    def __init__(self, workspace: Workspace, background: BackgroundTasks) -> None:
        super().__init__(workspace)
        self._workspace, self._background, self._project = workspace, background, workspace.project
        self.search: SavedSearch | None = None
        self.engine: SearchEngine | None = None
        """The one that gave the hits. Call it only on the searching thread."""
        self.result = SearchResult([])
        self.hits: list[Hit] = []
        """The result's hits as they are listed, with the judged ones in their rows."""
        self.cutoff = CUTOFF
        self.pages: list[str] = []
        """The pages that search is limited to, if any."""
        self.trouble = ""
        """Why there are no hits."""
        self._choices, self._is_opening = Query(), False
        self._verdicts: dict[Spot, Verdict] = {}
        """A cache, since every panel asks for the verdict on every hit."""
        self._last: tuple[object, SearchEngine] | None = None
        """The searching thread's engine, after the method and indexes that it was made for."""
        self._slow = QTimer(self, singleShot=True, interval=_PATIENCE)
        self._slow.timeout.connect(self._say_searching)
        self._answered.connect(self._take)
        background.indexed.connect(self._rank)
        workspace.search_asked.connect(self._by_example)
        workspace.changed.connect(self._follow)

    @property
    def choices(self) -> Query:
        """Holds the method and the rules in use."""
        return self.search.query if self.search else self._choices

    def _by_example(self, box: Box) -> None:
        example = Spot(self._workspace.page.name, box)
        saved = [s for s in self._project.searches() if s.query.example == example]
        self.open(saved[0] if saved else SavedSearch(query=replace(self._choices, example=example)))

    def by_text(self, text: str) -> None:
        self.open(SavedSearch(query=replace(self._choices, text=text)))

    def open(self, search: SavedSearch | None) -> None:
        self.search, self.hits, self._is_opening = search, [], True
        if search and self._background.index is None:
            self._background.refresh_index()
        self._rank()

    def choose(self, choices: Query) -> None:
        self._choices = choices
        if self.search:
            kept = {
                n: getattr(self.search.query, n) for n in ("example", "text", "accept", "reject")
            }
            search = replace(self.search, query=replace(choices, **kept), cutoff=None)
            self._change("Change search method", search)
        else:
            self._rank()

    def limit_to(self, pages: list[str]) -> None:
        self.pages, self.hits = pages, []
        self._rank()

    def _follow(self, change: Change) -> None:
        """Undo and redo reach the search through here, as do its own changes."""
        if self.search and self.search.id in change.searches:
            stored = [s for s in self._project.searches() if s.id == self.search.id]
            unjudged = replace(self.search.query, accept=(), reject=())
            self.search = stored[0] if stored else SavedSearch(id=self.search.id, query=unjudged)
            self._rank()
        elif not (change.pages or change.searches):
            self._rank()  # a setting, which may be the default method

    def _rank(self) -> None:
        """Start ranking afresh. Until the answer comes, the old hits show the new verdicts."""
        background, self._verdicts = self._background, {}
        background.searching.cancel()
        chosen = self.search.cutoff if self.search else None
        self.cutoff = CUTOFF if chosen is None else chosen
        if self.search is None:
            self.engine = self._last = None  # they would keep a replaced index in memory
            self._show("")
            return
        method = known_method(self.search.query.method) or default_method(self._project)
        needed = descriptors_behind(method)
        background.use_methods(needed)
        for name in needed:
            if not background.indexes.get(name):
                is_empty = name in background.indexes and not background.layout.busy
                self._show(background.refusals.get(name, NO_WORDS if is_empty else _PREPARING))
                return
        indexes = {name: background.indexes[name] for name in needed}
        work = partial(self._answer, method, indexes, self.search.query, tuple(self.pages))
        background.searching.start(work)
        if self.hits:
            self.ranked.emit()
        else:
            self._slow.start()

    def _answer(
        self,
        method: str,
        indexes: Mapping[str, Index | None],
        query: Query,
        pages: Sequence[str],
        job: Job,
    ) -> None:
        """Runs on the searching thread."""
        made_for, engine = self._last or (None, None)
        if engine is None or made_for != (method, indexes):
            reranking = engine.reranking if engine else None
            engine = SearchEngine(self._project, method, indexes, reranking)
            self._last = (method, indexes), engine
        deliver = partial(self._answered.emit, job, engine)
        try:
            deliver(engine.search(query, HITS_SHOWN, pages, job, deliver))
        except InputError as error:
            deliver(str(error))

    def _take(self, job: Job, engine: SearchEngine, answer: SearchResult | str) -> None:
        if not job.cancel.is_set():
            self.engine = engine
            self._show(answer)

    def _say_searching(self) -> None:
        self._show("Searching…" if self._background.searching.busy else "")

    def _show(self, answer: SearchResult | str) -> None:
        """A string says why there are no hits."""
        self._slow.stop()
        if isinstance(answer, str):
            self.result, self.trouble = SearchResult([]), answer
        else:
            self.result = answer
            self.trouble = "" if answer.hits else "Nothing was found on the pages searched."
        found = self.result.hits
        self.hits = self._arranged(found, self.search.query) if self.search and found else []
        self.ranked.emit()
        if self._is_opening:
            self._is_opening = False
            self.begun.emit()

    def _arranged(self, found: list[Hit], query: Query) -> list[Hit]:
        """Judged hits keep their rows, so that the list does not jump under the pointer."""
        scores = dict(found)
        judged = dict.fromkeys((*query.accept, *query.reject))
        kept = {row: hit for row, hit in enumerate(self.hits) if hit.spot in judged}
        unseen = judged.keys() - {hit.spot for hit in kept.values()}
        free = [hit for hit in found if self.verdict(hit.spot) is Verdict.OPEN]
        rows = [Hit(query.example, 1.0)] if query.example else []
        rows += [Hit(s, scores.get(s, 1.0)) for s in query.accept if s in unseen] + free
        for row, hit in sorted(kept.items()):
            rows.insert(row, Hit(hit.spot, scores.get(hit.spot, hit.score)))
        return rows + [Hit(spot, rows[-1].score) for spot in query.reject if spot in unseen]

    def verdict(self, spot: Spot) -> Verdict:
        if self.search and spot not in self._verdicts:
            self._verdicts[spot] = self.search.query.verdict(spot)
        return self._verdicts.get(spot, Verdict.OPEN)

    def matches(self) -> list[Hit]:
        """The example, the accepted hits, and the unjudged ones at or above the cut-off."""
        return [
            hit
            for hit in self.hits
            if (verdict := self.verdict(hit.spot)) is not Verdict.REJECTED
            and (verdict is not Verdict.OPEN or hit.score >= self.cutoff)
        ]

    def judge(self, spot: Spot, verdict: Verdict) -> None:
        """An accepted word mends the automatic outlines there, and takes the search's name."""
        search, earlier = self.search, self.verdict(spot)
        if search is None or self._is_opening or earlier in (verdict, Verdict.EXAMPLE):
            return

        mends = verdict is Verdict.ACCEPTED and self.result.is_word

        def relabel(page: Page) -> Page:
            page = mend_word(page, spot.box, only_automatic=True) if mends else page
            if not search.name:
                return page
            if verdict is Verdict.ACCEPTED:
                return label_boxes(page, search.name, accepted=[spot.box])
            if earlier is Verdict.ACCEPTED:
                page = unlabel_box(page, search.name, spot.box)
            return label_boxes(page, search.name, unlikely=[spot.box])

        label = {Verdict.ACCEPTED: "Accept hit", Verdict.REJECTED: "Reject hit"}
        self._change(
            label.get(verdict, "Withdraw judgement"),
            replace(search, query=search.query.judged(spot, verdict)),
            {spot.page: relabel} if search.name or mends else None,
        )

    def preview_cutoff(self, cutoff: float) -> None:
        self.cutoff = cutoff
        self.cutoff_moved.emit()

    def keep_cutoff(self) -> None:
        if self.search:
            self._change("Move cut-off", replace(self.search, cutoff=self.cutoff))

    def label(self, name: str) -> None:
        """Name the search, label its accepted hits and suggest the rest, in one step."""
        if self.search is None:
            return
        matches = {hit.spot for hit in self.matches()}
        open_spots = {spot for spot in matches if self.verdict(spot) is Verdict.OPEN}
        accepted, likely = _by_page(matches - open_spots), _by_page(open_spots)
        unlikely = _by_page(hit.spot for hit in self.hits if hit.spot not in matches)

        def relabel(earlier: str, page: Page) -> Page:
            here = page.name
            page = label_boxes(page, earlier, unlikely=unlikely[here]) if earlier else page
            return label_boxes(page, name, accepted[here], likely[here], unlikely[here])

        edit = partial(relabel, self.search.name)
        pages = dict.fromkeys((hit.spot.page for hit in self.hits), edit)
        if self._change(f"Label hits as “{name}”", replace(self.search, name=name), pages):
            self._workspace.say(
                f"Labelled {len(matches - open_spots)} as “{name}”, and suggested it for "
                f"{len(open_spots)} more. F8 steps through the suggestions."
            )

    def delete(self) -> None:
        if search := self.search:
            self.open(None)
            step = partial(self._project.edit, "Delete search", searches={search.id: None})
            self._workspace.commit(step)

    def _change(
        self, label: str, search: SavedSearch, pages: Mapping[str, Edit] | None = None
    ) -> bool:
        # Held here too, so that judgements add up even while the store refuses them.
        self.search, self._verdicts = search, {}
        step = partial(self._project.edit, label, pages, searches={search.id: search})
        return self._workspace.commit(step)


def _by_page(spots: Iterable[Spot]) -> defaultdict[str, list[Box]]:
    boxes = defaultdict(list)
    for spot in sorted(spots):
        boxes[spot.page].append(spot.box)
    return boxes
