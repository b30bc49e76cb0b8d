"""Rules that score every word from the wanted and the rejected ones. No score is above 1."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy

from ms_workbench.errors import InputError
from ms_workbench.search.fusion import FUSIONS, Fusion, even, reassigned
from ms_workbench.search.neighbours import Neighbours, averaged, random_walk
from ms_workbench.search.vectors import Scores, Vectors, best, unit

_REACH, _DOUBT = 0.25, 0.1
_SPREAD, _STEPS = 0.95, 25
_SHORTLIST = 6000


class WordVectors(NamedTuple):
    """The vectors of all indexed words, in the forms that the feedback rules need."""

    vectors: Vectors
    walk: "scipy.sparse.csr_array"
    """The chance of a step from each word to each of its neighbours."""
    detailed: Vectors
    """Half averaged with the neighbours, so that each word keeps what sets it apart from them."""
    plain: Vectors
    precision: Vectors
    """The inverse covariance of `detailed`: it plays down what all words have in common."""

    @classmethod
    def of(cls, plain: Vectors, neighbours: Neighbours, *, average: bool = True) -> "WordVectors":
        vectors = averaged(plain, neighbours) if average else plain
        detailed = unit(vectors + plain)
        centred = detailed - detailed.mean(0)
        covariance = centred.T @ centred / len(centred)
        covariance += (covariance.diagonal().mean() + 1e-6) * np.eye(len(covariance))
        return cls(vectors, random_walk(neighbours), detailed, plain, np.linalg.inv(covariance))

    def scores(self, rule: "FeedbackRule", judged: "Judged") -> Scores:
        """Every word's score. In a large collection the rule is applied only to a shortlist."""
        if len(judged.wanted) + len(judged.rejected) == 1:
            # Averaging makes a rare word too like its neighbours; the plain vectors correct that.
            own = self.plain[judged.wanted_rows[0]] if judged.wanted_rows else judged.wanted[0]
            return 0.8 * (self.vectors @ judged.wanted[0]) + 0.2 * (self.plain @ own)
        if len(self.vectors) <= _SHORTLIST:
            return rule.score(self, judged)
        promise = self.vectors @ judged.wanted.mean(0)
        promise[judged.wanted_rows + judged.rejected_rows] = 2
        rows = np.sort(best(promise, _SHORTLIST + len(judged.wanted) + len(judged.rejected)))
        some = WordVectors(
            self.vectors[rows],
            self.walk[rows][:, rows],
            self.detailed[rows],
            self.plain[rows],
            self.precision,
        )
        among = judged._replace(
            wanted_rows=np.searchsorted(rows, judged.wanted_rows).tolist(),
            rejected_rows=np.searchsorted(rows, judged.rejected_rows).tolist(),
        )
        scores = np.full(len(promise), -2, np.float32)
        scores[rows] = rule.score(some, among)
        return scores


class Judged(NamedTuple):
    """The vectors of the words that a person wants, and of those that she rejected."""

    wanted: Vectors
    """The example first, then the accepted hits."""
    rejected: Vectors
    wanted_rows: list[int]
    rejected_rows: list[int]
    """Of those that are indexed words."""


class FeedbackRule(NamedTuple):
    """A named way of scoring every word from the judged ones."""

    title: str
    score: Callable[[WordVectors, Judged], Scores]


def _rocchio(words: WordVectors, judged: Judged) -> Scores:
    query = judged.wanted[0] + 0.75 * judged.wanted.mean(0)
    if len(judged.rejected):
        query -= 0.25 * judged.rejected.mean(0)
    return words.vectors @ unit(query)


def _ide(words: WordVectors, judged: Judged) -> Scores:
    query = judged.wanted[0] + judged.wanted.sum(0)
    if len(judged.rejected):
        query -= judged.rejected[(judged.rejected @ judged.wanted[0]).argmax()]
    return words.vectors @ unit(query)


def _nearest(vectors: Vectors, others: Vectors) -> Scores:
    return (others @ vectors.T).max(0)


def _relevance(words: WordVectors, judged: Judged) -> Scores:
    """Giacinto and Roli's score, from the distances to the nearest wanted and rejected words."""
    alike = _nearest(words.vectors, judged.wanted)
    if not len(judged.rejected):
        return alike
    unlike = _nearest(words.vectors, judged.rejected)
    near, far = (np.sqrt((1 - scores).clip(1e-6)) for scores in (alike, unlike))
    return (far / (near + far)).astype(np.float32)


def _spreading(words: WordVectors, judged: Judged) -> Scores:
    """Kernel regression on the verdicts, which then spreads from neighbour to neighbour."""
    known = np.vstack([judged.wanted, *judged.rejected])
    verdicts = np.arange(len(known)) < len(judged.wanted)
    weights = np.linalg.solve(_kernel(known, known) + _DOUBT * np.eye(len(known)), verdicts)
    prior = (weights.astype(np.float32) @ _kernel(known, words.vectors)).clip(0)
    belief = prior.copy()
    for _ in range(_STEPS):
        belief[judged.wanted_rows], belief[judged.rejected_rows] = 1, 0
        belief = (1 - _SPREAD) * prior + _SPREAD * (words.walk @ belief)
    # Undoing the kernel keeps scores on the scale that they had before any verdict.
    spread = 1 + _REACH * np.log(belief.clip(1e-4, 1))
    return (
        0.37 * spread
        + 0.19 * _discriminant(words, judged, belief)
        + 0.22 * _as_written(words, judged)
        + 0.22 * (words.vectors @ unit(judged.wanted.mean(0)))
    )


def _as_written(words: WordVectors, judged: Judged) -> Scores:
    """Kernel regression without neighbours, whose average hides a differing last letter."""
    rows = judged.wanted_rows + judged.rejected_rows
    if not judged.wanted_rows:
        return words.plain @ judged.wanted[0]
    kernel = np.sqrt(_kernel(words.plain[rows], words.plain))
    verdicts = np.arange(len(rows)) < len(judged.wanted_rows)
    weights = np.linalg.solve(kernel[:, rows] + _DOUBT * np.eye(len(rows)), verdicts)
    return (weights @ kernel).clip(max=1).astype(np.float32)


def _discriminant(words: WordVectors, judged: Judged, belief: Scores) -> Scores:
    """A linear classifier trained on the likely hits. It finds words that the graph misses."""
    weights = (belief / max(belief.max(), 1e-9)) ** 2
    weights[judged.wanted_rows], weights[judged.rejected_rows] = 1, 0
    scores = words.detailed @ (words.precision @ (weights @ words.detailed))
    return scores / max(scores.max(), 1e-9)


def _kernel(some: Vectors, others: Vectors) -> Scores:
    return np.exp((some @ others.T - 1) / _REACH)


def _fused(fusion: Fusion, words: WordVectors, judged: Judged) -> Scores:
    """Each wanted word is an example with a ranking of its own. The rejected ones have no say."""
    rows = judged.wanted @ words.vectors.T
    return reassigned(rows.max(0), fusion.fuse(rows, even(len(rows))))


RULES = {
    "spreading": FeedbackRule("Spreading through neighbours", _spreading),
    "rocchio": FeedbackRule("Rocchio", _rocchio),
    "ide": FeedbackRule("Ide dec-hi", _ide),
    "relevance": FeedbackRule("Relevance score", _relevance),
} | {
    name: FeedbackRule(f"{fusion.title} of examples", partial(_fused, fusion))
    for name, fusion in FUSIONS.items()
    if not fusion.learns
}
DEFAULT = "spreading"


def rule_named(name: str) -> FeedbackRule:
    if name not in RULES:
        raise InputError(f"There is no feedback rule {name!r}. Choose from: {', '.join(RULES)}.")
    return RULES[name]
