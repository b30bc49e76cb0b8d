"""The search in hand: its hits, the person's judgements, the cut-off, and labelling from it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from ms_workbench.errors import InputError
from ms_workbench.gui.app.background_tasks import BackgroundTasks
from ms_workbench.gui.search.spotting import Spotting
from ms_workbench.gui.workspace import Workspace
from ms_workbench.model.edits.labelling import label_boxes, unlabel_box
from ms_workbench.model.edits.mending import mend_word
from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Page
from ms_workbench.model.query import Hit, Query, SavedSearch, Spot, Verdict
from ms_workbench.search.calibration import CUTOFF
from ms_workbench.search.descriptors.registry import DEFAULT
from ms_workbench.services.search.searcher import Searcher
from ms_workbench.storage.history import Change
from ms_workbench.storage.project import Edit

HITS_SHOWN = 300


class SearchController(QObject):
    begun = Signal()
    ranked = Signal()
    cutoff_moved = Signal()

    def __init__(self, workspace: Workspace, upkeep: BackgroundTasks) -> None:
        super().__init__(workspace)
        self._workspace, self._upkeep, self._project = workspace, upkeep, workspace.project
        self.spotting = Spotting(workspace.project, upkeep)
        self.search: SavedSearch | None = None
        self.hits: list[Hit] = []
        self.cutoff = CUTOFF
        self.pages: list[str] = []
        """The pages that search is limited to, if any."""
        self.trouble = ""
        """Why there are no hits."""
        self.warning = ""
        self._choices = Query()
        self._verdicts: dict[Spot, Verdict] = {}
        """Of the hits, as they were last ranked: every panel asks for them all."""
        self.spotting.improved.connect(self._rank)
        workspace.search_asked.connect(self._by_example)
        workspace.changed.connect(self._follow)

    @property
    def searcher(self) -> Searcher | None:
        return self.spotting.searchers.get(DEFAULT)

    @property
    def choices(self) -> Query:
        """Holds the method and the rules in use."""
        return self.search.query if self.search else self._choices

    def weights(self) -> list[float]:
        """Of the methods, if they are fused by weight."""
        spotter, query = self.spotting.spotter, self.choices
        if not (spotter and self.hits) or query.fusion:
            return []
        return list(spotter.weights(query, self.pages).values())

    def _by_example(self, box: Box) -> None:
        example = Spot(self._workspace.page.name, box)
        saved = [s for s in self._project.searches() if s.query.example == example]
        self.open(saved[0] if saved else SavedSearch(query=replace(self._choices, example=example)))

    def by_text(self, text: str) -> None:
        self.open(SavedSearch(query=replace(self._choices, text=text)))

    def open(self, search: SavedSearch | None) -> None:
        self.search, self.hits = search, []
        self.spotting.stop()
        if search and (self.searcher is None or self._upkeep.layout.busy):
            self._upkeep.refresh_index()
        self._rank()
        self.begun.emit()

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
        found, self.trouble, self.warning, self._verdicts = [], "", "", {}
        if self.search:
            try:
                found = self.spotting.hits(self.search.query, HITS_SHOWN, self.pages)
                self.trouble = "" if found else "Nothing was found on the pages searched."
                spotter = self.spotting.spotter
                self.warning = spotter.warning(self.search.query) if spotter else ""
            except InputError as error:
                self.trouble = str(error)
        chosen = self.search.cutoff if self.search else None
        self.cutoff = CUTOFF if chosen is None else chosen
        self.hits = self._arranged(found, self.search.query) if self.search and found else []
        self.ranked.emit()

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
        if search is None or earlier in (verdict, Verdict.EXAMPLE):
            return

        mends = verdict is Verdict.ACCEPTED and self._finds_words(search.query)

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

    def _finds_words(self, query: Query) -> bool:
        with suppress(InputError):
            return self.searcher is not None and self.searcher.is_word(query)
        return False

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
