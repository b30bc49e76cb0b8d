"""Search by any method: a describer, a matcher on its shortlist or on regions, or a fusion."""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from functools import partial

import numpy as np

from ms_workbench.errors import InputError
from ms_workbench.jobs.job import Job
from ms_workbench.model.query import Hit, Query, Spot
from ms_workbench.search import fusion
from ms_workbench.search.calibration import Curve
from ms_workbench.search.choices import (
    SHORTLIST,
    describer_behind,
    describers_behind,
    filter_named,
    parts_of,
)
from ms_workbench.search.descriptors import registry as methods
from ms_workbench.search.lru import LruCache
from ms_workbench.search.ranking import Ranker, Request
from ms_workbench.search.rerankers.comparing import Shortlist
from ms_workbench.search.rerankers.registry import MATCHERS
from ms_workbench.search.vectors import Rows, Scores
from ms_workbench.services.indexing.builder import build_index
from ms_workbench.services.search.regions import Proposals
from ms_workbench.services.search.reranking import Reranking, Why
from ms_workbench.services.search.searcher import Searcher
from ms_workbench.storage.project import Project

_SETTING = "search method"

Work = Callable[[Job], None]
Pages = Collection[str] | None


def known_method(method: str) -> str:
    """Empty if there is no such method, as when a later version chose it."""
    with suppress(InputError):
        return "+".join(parts_of(method))
    return ""


def default_method(project: Project) -> str:
    return known_method(project.setting(_SETTING, "")) or methods.DEFAULT


def set_default_method(project: Project, method: str) -> None:
    project.edit("Change the default search", settings={_SETTING: "+".join(parts_of(method))})


class SearchEngine:
    """`search` is quick, and ranks by what the matchers have compared. `work` compares the rest."""

    def __init__(
        self,
        project: Project,
        method: str,
        searchers: Mapping[str, Searcher],
        matching: Reranking | None = None,
    ) -> None:
        """`searchers` holds one for each describer behind the method."""
        self._project, self._parts = project, parts_of(method)
        self.method = "+".join(self._parts)
        self._searchers = {part: searchers[describer_behind(part)] for part in self._parts}
        self.lead = self._searchers[self._parts[0]]
        index = self.lead.ranker.index
        self.matching = matching or Reranking(project, index)
        self.matching.follow(index)
        self._rows: LruCache[Rows] = LruCache(len(self._parts))

    @classmethod
    def indexed(cls, project: Project, job: Job, method: str = "") -> "SearchEngine":
        """Brings the indexes up to date first."""
        method = method or default_method(project)
        searchers = {
            name: Searcher(project, build_index(project, job, method=name), name)
            for name in describers_behind(method)
        }
        return cls(project, method, searchers)

    def answer(self, query: Query, top: int, job: Job, pages: Pages = None) -> list[Hit]:
        if work := self.work(query, pages):
            work(job)
        return self.search(query, top, pages)

    def search(self, query: Query, top: int, pages: Pages = None) -> list[Hit]:
        request = self._request(query, pages)
        if self._by_regions(query, request):
            return self._region_hits(query.regions, request, top)
        if self.method in methods.METHODS or not self.lead.is_word(query):
            return self.lead.search(query, top, pages)
        ranker = self.lead.ranker_for(request)
        found = ranker.best_words(request, *self.word_scores(query, pages), top)
        return ranker.listed(request, [found], top)

    def warning(self, query: Query) -> str:
        """What a person should know of the hits; often nothing."""
        request = self._request(query, None)
        if (warning := self.lead.warning(query)) or self._by_regions(query, request):
            return warning
        if (self.lead.ranker.plain or len(self._parts) > 1) and not self.lead.is_word(query):
            return "This is no whole word, so it is matched along the lines by the learned letters."
        if not request.wanted and not MATCHERS.keys().isdisjoint(self._parts):
            return "A matcher needs an example: accept a hit, and it will re-rank the rest."
        return ""

    def work(self, query: Query, pages: Pages = None) -> Work | None:
        """What the matchers have yet to compare, if anything. It may run on another thread."""
        request, comparers = self._request(query, pages), self.matching.comparers
        if MATCHERS.keys().isdisjoint(self._parts) and not query.regions:
            return None
        self.matching.follow(self.lead.ranker_for(request).index)
        if self._by_regions(query, request):
            known = self.matching.regions[query.regions].known(request.wanted[0], request.pages)
            if known is None or comparers[self.method].missing(_listed(request, known)):
                return partial(self._compare_regions, query.regions, request)
            return None
        if not request.wanted or not self.lead.is_word(query):
            return None
        requests = [request, _unjudged(request)] if self._learns(query, request) else [request]
        lacking = [
            (part, shortlist)
            for part in self._parts
            if part in MATCHERS
            for asked in requests
            if comparers[part].missing(shortlist := self._shortlist(part, asked)[0])
        ]
        return partial(self._compare, lacking) if lacking else None

    def word_scores(self, query: Query, pages: Pages = None) -> tuple[Scores, Curve]:
        """For every row of the lead's index."""
        request = self._request(query, pages)
        rows, curve = self._part_scores(request)
        if len(rows) == 1:
            return rows[0], curve
        rule = fusion.fusion_named(query.fusion or fusion.DEFAULT)
        weights = np.array(list(self.weights(query, pages).values()))
        return fusion.dealt(rows[0], rule.fuse(rows, weights)), curve

    def weights(self, query: Query, pages: Pages = None) -> dict[str, float]:
        """Each fused method's, from how well it foresaw the verdicts on the hits."""
        request, weights = self._request(query, pages), fusion.even(len(self._parts))
        if self._learns(query, request):
            foreseen = fusion.standardised(self._part_scores(_unjudged(request))[0]).T
            places = self.lead.ranker_for(request).places
            right, wrong = (
                foreseen[[p.row for p in map(places.of, of) if p.row is not None]]
                for of in (request.wanted[not request.spelling :], request.rejected)
            )
            weights = fusion.learned_weights(right, wrong, weights)
        return dict(zip(self._parts, weights.tolist(), strict=True))

    def why(self, matcher: str, example: Spot, hit: Spot) -> Callable[[], Why]:
        """Work for the matchers' thread. With no matcher named, it shows the encoder's view."""
        if matcher:
            return partial(self.matching.why, matcher, example, hit)
        frames = self.lead.ranker.places.frames
        return partial(self.matching.why_by_frames, example, hit, frames(example), frames(hit))

    def _request(self, query: Query, pages: Pages) -> Request:
        for name in pages or ():
            self._project.entry(name)
        return self.lead.request(query)._replace(pages=frozenset(pages) if pages else None)

    def _learns(self, query: Query, request: Request) -> bool:
        rule = fusion.fusion_named(query.fusion or fusion.DEFAULT)
        return len(self._parts) > 1 and rule.learns and bool(request.wanted and request.rejected)

    def _part_scores(self, request: Request) -> tuple[Scores, Curve]:
        """A row for each method, and the curve of the first."""
        rows, curves = [], []
        for part, searcher in self._searchers.items():
            scores, curve = (ranker := searcher.ranker_for(request)).word_scores(request)
            if part in MATCHERS and request.wanted:
                shortlist, best = self._shortlist(part, request)
                scores[best] = self.matching.comparers[part].reranked(shortlist, scores[best])
            rows.append(self._in_rows_of(self.lead.ranker_for(request), ranker, scores))
            curves.append(curve)
        return np.array(rows), curves[0]

    def _in_rows_of(self, lead: Ranker, own: Ranker, scores: Scores) -> Scores:
        """One index may be an edit or some pages behind another."""

        def rows() -> Rows:
            ours, theirs = (map(r.lines.word_spot, range(len(r.lines.boxes))) for r in (own, lead))
            known = {spot: row for row, spot in enumerate(ours)}
            return np.array([known.get(spot, -1) for spot in theirs])

        if own is lead:
            return scores
        return np.append(scores, np.median(scores))[self._rows.get((lead, own), rows)]

    def _shortlist(self, part: str, request: Request) -> tuple[Shortlist, Rows]:
        ranker = self._searchers[part].ranker_for(request)
        judged = {ranker.places.of(spot).row for spot in (*request.wanted, *request.rejected)}
        found = ranker.best_words(request, *ranker.word_scores(request), SHORTLIST)
        rows = [row for row in found.rows.tolist() if row not in judged][:SHORTLIST]
        candidates = list(map(ranker.lines.word_spot, rows))
        return Shortlist(request.wanted, request.rejected, candidates), np.array(rows, np.intp)

    def _compare(self, lacking: list[tuple[str, Shortlist]], job: Job) -> None:
        for matcher, shortlist in lacking:
            self.matching.compare(matcher, shortlist, job)

    def _by_regions(self, query: Query, request: Request) -> bool:
        return bool(query.regions and filter_named(query.regions, self.method) and request.wanted)

    def _compare_regions(self, name: str, request: Request, job: Job) -> None:
        proposals = self.matching.regions[name].propose(request.wanted[0], request.pages, job)
        self.matching.compare(self.method, _listed(request, proposals), job)

    def _region_hits(self, name: str, request: Request, top: int) -> list[Hit]:
        pages = request.pages
        hits = [Hit(spot, 1.0) for spot in request.wanted if not pages or spot.page in pages]
        proposals = self.matching.regions[name].known(request.wanted[0], pages)
        if proposals := _unjudged_regions(request, proposals or []):
            spots, distances = zip(*proposals, strict=True)
            scores = -np.array(distances, np.float32)
            comparer, shortlist = self.matching.comparers[self.method], _listed(request, proposals)
            scores[:SHORTLIST] = comparer.reranked(shortlist, scores[:SHORTLIST])
            # A filter's distances say only which regions stand out among those that it kept.
            chances = Curve(float(np.quantile(scores, 0.97)), max(scores.std() / 2, 1e-6)).chances
            found = map(Hit, spots, chances(scores).tolist())
            hits += sorted(found, key=lambda hit: -hit.score)
        return hits[:top]


def _unjudged(request: Request) -> Request:
    return request._replace(
        wanted=request.wanted[: not request.spelling], rejected=(), whole=request
    )


def _unjudged_regions(request: Request, proposals: Proposals) -> Proposals:
    def is_judged(region: Spot) -> bool:
        judged = (*request.wanted, *request.rejected)
        return any(s.page == region.page and s.box.holds(region.box.centre) for s in judged)

    return [proposal for proposal in proposals if not is_judged(proposal[0])]


def _listed(request: Request, proposals: Proposals) -> Shortlist:
    regions = [spot for spot, _ in _unjudged_regions(request, proposals)[:SHORTLIST]]
    return Shortlist(request.wanted, request.rejected, regions)
