"""A reranker at work: the distances found so far, and the order that they put a shortlist in."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.model.query import Spot
from ms_workbench.search.fusion import Weights, learned_weights, reassigned
from ms_workbench.search.lru import LruCache
from ms_workbench.search.rerankers.base import Explanation, Reranker
from ms_workbench.search.rerankers.word_image import WordImage
from ms_workbench.search.vectors import Arrays, Scores

_MOST_EXAMPLES = 3
_MOST_PAIRS = 100_000

Pair = tuple[Spot, Spot]
WordImageOf = Callable[[Spot], WordImage]


class Shortlist(NamedTuple):
    """The words for a reranker to put in order, with the judged ones that guide it."""

    wanted: Sequence[Spot]
    """The example first, then the accepted hits."""
    rejected: Sequence[Spot]
    candidates: Sequence[Spot]

    @property
    def examples(self) -> list[Spot]:
        return [self.wanted[0], *self.wanted[1:][1 - _MOST_EXAMPLES :]]


class Comparer:
    """Remembers a reranker's distances, so that a list can be ranked before all are known."""

    def __init__(self, reranker: Reranker) -> None:
        self.reranker = reranker
        self.model: Arrays | None = None
        self._shapes: LruCache[object] = LruCache(2000)
        self._known: dict[Pair, Sequence[float]] = {}
        self._unknown = [np.nan] * len(reranker.terms)

    def missing(self, shortlist: Shortlist) -> list[Pair]:
        pairs = [(e, c) for c in shortlist.candidates for e in shortlist.examples]
        if self.reranker.refitted:
            judged = (*shortlist.wanted[1:], *shortlist.rejected)
            pairs = [(shortlist.wanted[0], spot) for spot in judged] + pairs
        return [pair for pair in dict.fromkeys(pairs) if pair not in self._known]

    def unshaped(self, pairs: Iterable[Pair]) -> list[Spot]:
        """The words whose images `compare` will ask for, in that order."""
        spots = dict.fromkeys(spot for pair in pairs for spot in pair)
        return [spot for spot in spots if spot not in self._shapes]

    def make_room(self) -> None:
        if len(self._known) > _MOST_PAIRS:
            self._known = {}

    def compare(self, pair: Pair, word_image_of: WordImageOf) -> Sequence[float]:
        if pair not in self._known:
            self._known[pair] = self.reranker.distances(*self._shapes_of(pair, word_image_of))
        return self._known[pair]

    def explain(self, pair: Pair, word_image_of: WordImageOf) -> Explanation:
        return self.reranker.explain(*self._shapes_of(pair, word_image_of))

    def _shapes_of(self, pair: Pair, word_image_of: WordImageOf) -> list[object]:
        def shape(spot: Spot) -> object:
            return self._shapes.get(
                spot, lambda: self.reranker.shape(word_image_of(spot), self.model or {})
            )

        return list(map(shape, pair))

    def reranked(self, shortlist: Shortlist, scores: Scores) -> Scores:
        """The candidates that have been compared exchange their scores; the rest keep theirs."""
        found = np.array([self._distances(e, shortlist.candidates) for e in shortlist.examples])
        compared = ~np.isnan(found).any((0, 2))
        scores = scores.copy()
        if compared.any():
            found = found[:, compared]
            spread = np.ptp(found, axis=(0, 1)).clip(1e-9)
            totals = (found / spread) @ self._weights(shortlist, spread)
            scores[compared] = reassigned(scores[compared], -totals.min(0))
        return scores

    def _weights(self, shortlist: Shortlist, spread: NDArray) -> Weights:
        start = np.array(list(self.reranker.terms.values()))
        if not self.reranker.refitted:
            return start
        right, wrong = (
            found[~np.isnan(found).any(1)] / -spread
            for spots in (shortlist.wanted[1:], shortlist.rejected)
            for found in [self._distances(shortlist.wanted[0], spots)]
        )
        return learned_weights(right, wrong, start)

    def _distances(self, example: Spot, spots: Sequence[Spot]) -> NDArray[np.float64]:
        found = [self._known.get((example, spot), self._unknown) for spot in spots]
        return np.array(found, float).reshape(len(spots), len(self._unknown))
