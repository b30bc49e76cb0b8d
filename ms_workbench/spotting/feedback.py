"""Rules that score every word from the wanted and the rejected ones. No score is above 1."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ms_workbench.errors import InputError
from ms_workbench.spotting.vectors import Scores, Vectors, unit


class Judged(NamedTuple):
    wanted: Vectors
    """The example first, then the accepted hits."""
    rejected: Vectors


class Rule(NamedTuple):
    title: str
    score: Callable[[Vectors, Judged], Scores]


def _rocchio(vectors: Vectors, judged: Judged) -> Scores:
    query = judged.wanted[0] + 0.75 * judged.wanted.mean(0)
    if len(judged.rejected):
        query -= 0.25 * judged.rejected.mean(0)
    return vectors @ unit(query)


def _ide(vectors: Vectors, judged: Judged) -> Scores:
    query = judged.wanted[0] + judged.wanted.sum(0)
    if len(judged.rejected):
        query -= judged.rejected[(judged.rejected @ judged.wanted[0]).argmax()]
    return vectors @ unit(query)


def _nearest(vectors: Vectors, others: Vectors) -> Scores:
    return (others @ vectors.T).max(0)


def _relevance(vectors: Vectors, judged: Judged) -> Scores:
    """Giacinto and Roli's score, from the distances to the nearest wanted and rejected words."""
    alike = _nearest(vectors, judged.wanted)
    if not len(judged.rejected):
        return alike
    near, far = (np.sqrt((1 - s).clip(1e-6)) for s in (alike, _nearest(vectors, judged.rejected)))
    return np.asarray(far / (near + far), np.float32)


def _combined(vectors: Vectors, judged: Judged) -> Scores:
    """The mean finds the usual form, and the nearest accepted hit finds the variants."""
    nearest = _nearest(vectors, judged.wanted)
    scores = (vectors @ unit(judged.wanted.sum(0)) + nearest) / 2
    if len(judged.rejected):
        scores -= 0.5 * (_nearest(vectors, judged.rejected) - nearest).clip(0)
    return scores


RULES = {
    "combined": Rule("Mean and nearest hits", _combined),
    "rocchio": Rule("Rocchio", _rocchio),
    "ide": Rule("Ide dec-hi", _ide),
    "relevance": Rule("Relevance score", _relevance),
}
DEFAULT = "combined"


def rule_named(name: str) -> Rule:
    if name not in RULES:
        raise InputError(f"There is no feedback rule {name!r}. Choose from: {', '.join(RULES)}.")
    return RULES[name]
