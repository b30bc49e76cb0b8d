"""Measures of one ranking. `right` says of each hit, best first, whether it is the word sought."""

import numpy as np
from numpy.typing import NDArray

Right = NDArray[np.bool_]
RECALLS = np.linspace(0, 1, 21)


def average_precision(right: Right, relevant: int | None = None) -> float:
    """Not interpolated. `relevant` counts all the right words, if the ranking lacks some."""
    ranks = np.flatnonzero(right) + 1
    return float((np.arange(1, len(ranks) + 1) / ranks).sum() / max(relevant or len(ranks), 1))


def precision_at(right: Right, count: int) -> float:
    return float(right[:count].sum() / count)


def r_precision(right: Right) -> float:
    return precision_at(right, max(int(right.sum()), 1))


def ndcg(right: Right) -> float:
    discounts = 1 / np.log2(np.arange(len(right)) + 2)
    return float(discounts[right].sum() / max(discounts[: right.sum()].sum(), 1))


def precision_by_recall(right: Right) -> NDArray[np.float64]:
    """At each of `RECALLS`, the best precision at that recall or beyond. One hit must be right."""
    ranks = np.flatnonzero(right) + 1
    best = np.maximum.accumulate((np.arange(1, len(ranks) + 1) / ranks)[::-1])[::-1]
    return best[(np.ceil(RECALLS * len(ranks) - 1e-9).astype(int) - 1).clip(0)]
