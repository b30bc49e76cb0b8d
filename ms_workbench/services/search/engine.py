"""Search by any method: a descriptor, a reranker on its shortlist or on regions, or a fusion."""

import time
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ms_workbench.errors import InputError
from ms_workbench.jobs.job import Job
from ms_workbench.model.query import Hit, Query, Spot
from ms_workbench.search import fusion
from ms_workbench.search.calibration import Curve
from ms_workbench.search.choices import (
    SHORTLIST,
    descriptor_behind,
    descriptors_behind,
    filter_named,
    parts_of,
)
from ms_workbench.search.descriptors.registry import DEFAULT, METHODS
from ms_workbench.search.index.base import Index
from ms_workbench.search.index.memory import MemoryIndex
from ms_workbench.search.lru import LruCache
from ms_workbench.search.request import Request
from ms_workbench.search.rerankers.comparing import Shortlist
from ms_workbench.search.rerankers.registry import RERANKERS
from ms_workbench.search.vectors import Rows, Scores
from ms_workbench.services.indexing.manager import IndexManager
from ms_workbench.services.search.parsing import parse
from ms_workbench.services.search.regions import Proposals
from ms_workbench.services.search.reranking import Reranking, Why
from ms_workbench.storage.project import Project

_SETTING = "search method"
_UPDATE_EVERY = 0.25  # seconds
NO_WORDS = "There are no words to search yet: analyse the pages first."


def known_method(method: str) -> str:
    """Empty if there is no such method, as when a later version chose it."""
    with suppress(InputError):
        return "+".join(parts_of(method))
    return ""


def default_method(project: Project) -> str:
    return known_method(project.setting(_SETTING, "")) or DEFAULT


def set_default_method(project: Project, method: str) -> None:
    project.edit("Change the default search", settings={_SETTING: "+".join(parts_of(method))})


class SearchResult(NamedTuple):
    """The answer to one query."""

    hits: list[Hit]
    """Best first. The example, the labelled words and the accepted hits lead, scoring 1."""
    warning: str = ""
    """What a person should know of the hits; often nothing."""
    is_word: bool = False
    """Whether the hits are whole words, rather than parts of words or phrases."""
    weights: tuple[float, ...] = ()
    """Those of the methods, if several were fused by weight."""


class SearchEngine:
    """Answers queries by one method, from its indexes. Use it from one thread at a time."""

    def __init__(
        self,
        project: Project,
        method: str,
        indexes: Mapping[str, Index | None],
        reranking: Reranking | None = None,
    ) -> None:
        """`indexes` has one for each descriptor behind the method.

        An earlier engine's `reranking` saves comparing the same words again.
        """
        self._project, self._parts = project, parts_of(method)
        self.method = "+".join(self._parts)
        self._indexes = {p: index for p in self._parts if (index := indexes[descriptor_behind(p)])}
        if len(self._indexes) < len(self._parts):
            raise InputError(NO_WORDS)
        self.index = self._indexes[self._parts[0]]
        """That of the first method, whose alphabet and calibration a fusion takes."""
        self._rerankers = [part for part in self._parts if part in RERANKERS]
        self.reranking = reranking or Reranking(project, self.index.resident.contents)
        self.reranking.follow(self.index.resident.contents)
        self._rows: LruCache[Rows] = LruCache(len(self._parts))

    @classmethod
    def indexed(cls, project: Project, job: Job, method: str = "") -> "SearchEngine":
        """Brings the indexes up to date first."""
        method, manager = method or default_method(project), IndexManager(project)
        indexes = {name: manager.update(job, name) for name in descriptors_behind(method)}
        return cls(project, method, indexes)

    def search(
        self,
        query: Query,
        top: int,
        pages: Collection[str] | None = None,
        job: Job | None = None,
        on_update: Callable[[SearchResult], None] | None = None,
    ) -> SearchResult:
        """A reranker is slow. While it works, `on_update` is given the results so far."""
        request, job = parse(self._project, self.index, query, pages), job or Job()
        report, due = job.on_progress, 0.0

        def progress(doing: str, done: int, total: int) -> None:
            nonlocal due
            report(doing, done, total)
            if on_update and time.monotonic() >= due:
                on_update(self._result(request, top))
                due = time.monotonic() + _UPDATE_EVERY

        self._compare(request, replace(job, on_progress=progress))
        return self._result(request, top)

    def word_scores(self, query: Query, job: Job) -> Scores:
        """A score for every row of the index, for evaluating."""
        request = parse(self._project, self.index, query, None)
        self._compare(request, job)
        return self._fused_scores(request)[0]

    def why(self, reranker: str, example: Spot, hit: Spot) -> Why:
        """How a reranker compares two words; with none named, how the encoder does."""
        if reranker:
            return self.reranking.why(reranker, example, hit)
        frames = self.index.resident.places.frames
        return self.reranking.why_by_frames(example, hit, frames(example), frames(hit))

    def _result(self, request: Request, top: int) -> SearchResult:
        """Ranks by what the rerankers have compared so far."""
        is_word, warning = self.index.is_word(request), request.warning
        if self._by_regions(request):
            return SearchResult(self._region_hits(request, top), warning, is_word)
        if not is_word and (self.index.resident.plain or len(self._parts) > 1):
            warning = warning or (
                "This is no whole word, so it is matched along the lines by the learned letters."
            )
        elif self._rerankers and not request.wanted:
            warning = warning or (
                "A matcher needs an example: accept a hit, and it will re-rank the rest."
            )
        if self.method in METHODS or not is_word:
            return SearchResult(self.index.rank(request, top), warning, is_word)
        scores, curve, weights = self._fused_scores(request)
        index = self.index.excerpt(request)
        hits = index.hits(request, [index.best_words(request, scores, curve, top)], top)
        return SearchResult(hits, warning, is_word, weights if request.fusion.learns else ())

    def _compare(self, request: Request, job: Job) -> None:
        """The slow part: the rerankers compare the candidates that they have not seen yet."""
        if not (self._rerankers or request.regions):
            return
        self.reranking.follow(self.index.excerpt(request).contents)
        if self._by_regions(request):
            regions = self.reranking.regions[request.regions]
            proposals = regions.propose(request.wanted[0], request.pages, job)
            self.reranking.compare(self.method, _shortlist_of(request, proposals), job)
        elif request.wanted and self.index.is_word(request):
            requests = [request, request.unjudged()] if self._learns(request) else [request]
            for part in self._rerankers:
                for asked in requests:
                    self.reranking.compare(part, self._shortlist(part, asked)[0], job)

    def _fused_scores(self, request: Request) -> tuple[Scores, Curve, tuple[float, ...]]:
        rows, curve = self._part_scores(request)
        if len(rows) == 1:
            return rows[0], curve, ()
        weights = fusion.even(len(rows))
        if self._learns(request):
            # Each method is weighted by how well it foresaw the verdicts without knowing them.
            foreseen = fusion.standardised(self._part_scores(request.unjudged())[0]).T
            places = self.index.excerpt(request).places
            right, wrong = (
                foreseen[[p.row for p in map(places.of, of) if p.row is not None]]
                for of in (request.wanted[not request.spelling :], request.rejected)
            )
            weights = fusion.learned_weights(right, wrong, weights)
        scores = fusion.reassigned(rows[0], request.fusion.fuse(rows, weights))
        return scores, curve, tuple(weights.tolist())

    def _learns(self, request: Request) -> bool:
        is_judged = bool(request.wanted and request.rejected)
        return len(self._parts) > 1 and request.fusion.learns and is_judged

    def _part_scores(self, request: Request) -> tuple[Scores, Curve]:
        """A row for each method, and the curve of the first."""
        rows, curves = [], []
        for part, index in self._indexes.items():
            scores, curve = (excerpt := index.excerpt(request)).word_scores(request)
            if part in RERANKERS and request.wanted:
                shortlist, best = self._shortlist(part, request)
                scores[best] = self.reranking.comparers[part].reranked(shortlist, scores[best])
            rows.append(self._in_rows_of(self.index.excerpt(request), excerpt, scores))
            curves.append(curve)
        return np.array(rows), curves[0]

    def _in_rows_of(self, first: MemoryIndex, own: MemoryIndex, scores: Scores) -> Scores:
        """Rows are matched by place, since one index may be an edit or some pages behind."""

        def rows() -> Rows:
            ours, theirs = (map(i.lines.word_spot, range(len(i.lines.boxes))) for i in (own, first))
            known = {spot: row for row, spot in enumerate(ours)}
            return np.array([known.get(spot, -1) for spot in theirs])

        if own is first:
            return scores
        return np.append(scores, np.median(scores))[self._rows.get((first, own), rows)]

    def _shortlist(self, part: str, request: Request) -> tuple[Shortlist, Rows]:
        index = self._indexes[part].excerpt(request)
        judged = {index.places.of(spot).row for spot in (*request.wanted, *request.rejected)}
        found = index.best_words(request, *index.word_scores(request), SHORTLIST)
        rows = [row for row in found.rows.tolist() if row not in judged][:SHORTLIST]
        candidates = list(map(index.lines.word_spot, rows))
        return Shortlist(request.wanted, request.rejected, candidates), np.array(rows, np.intp)

    def _by_regions(self, request: Request) -> bool:
        name = request.regions
        return bool(name and filter_named(name, self.method) and request.wanted)

    def _region_hits(self, request: Request, top: int) -> list[Hit]:
        pages = request.pages
        hits = [Hit(spot, 1.0) for spot in request.wanted if not pages or spot.page in pages]
        proposals = self.reranking.regions[request.regions].known(request.wanted[0], pages)
        if proposals := _unjudged_regions(request, proposals or []):
            spots, distances = zip(*proposals, strict=True)
            scores, comparer = (
                -np.array(distances, np.float32),
                self.reranking.comparers[self.method],
            )
            shortlist = _shortlist_of(request, proposals)
            scores[:SHORTLIST] = comparer.reranked(shortlist, scores[:SHORTLIST])
            # A filter's distances say only which regions stand out among those that it kept.
            curve = Curve(float(np.quantile(scores, 0.97)), max(scores.std() / 2, 1e-6))
            found = map(Hit, spots, curve.probabilities(scores).tolist())
            hits += sorted(found, key=lambda hit: -hit.score)
        return hits[:top]


def _unjudged_regions(request: Request, proposals: Proposals) -> Proposals:
    def is_judged(region: Spot) -> bool:
        judged = (*request.wanted, *request.rejected)
        return any(s.page == region.page and s.box.holds(region.box.centre) for s in judged)

    return [proposal for proposal in proposals if not is_judged(proposal[0])]


def _shortlist_of(request: Request, proposals: Proposals) -> Shortlist:
    regions = [spot for spot, _ in _unjudged_regions(request, proposals)[:SHORTLIST]]
    return Shortlist(request.wanted, request.rejected, regions)
