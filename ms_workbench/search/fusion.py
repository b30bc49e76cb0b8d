"""Makes one ranking of several, whether they come from several examples or several methods."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.errors import InputError
from ms_workbench.search.vectors import Scores

Weights = NDArray[np.float64]
_PRIOR_JUDGEMENTS = 2  # the starting weights count for so many of each verdict


class Fusion(NamedTuple):
    """A named way of combining rankings. If it `learns`, verdicts set its weights."""

    title: str
    fuse: Callable[[Scores, Weights], NDArray]
    """From a row of scores for each ranking, a number for each word. Higher is better."""
    learns: bool = False


def standardised(rows: NDArray) -> NDArray:
    return (rows - rows.mean(-1, keepdims=True)) / rows.std(-1, keepdims=True).clip(1e-9)


def _ranks(rows: Scores) -> NDArray:
    return np.argsort(np.argsort(-rows, kind="stable")) + 1


def _minimum_rank(rows: Scores, _: Weights) -> NDArray:
    ranks = _ranks(rows)
    return -ranks.min(0) - ranks.mean(0) / (2 * rows.shape[1] + 1)  # the second breaks ties


FUSIONS = {
    "weighted": Fusion("Weighted late fusion", lambda rows, w: w @ standardised(rows), learns=True),
    # Joining or averaging unit vectors ranks as the mean of their cosines does.
    "early": Fusion("Early fusion", lambda rows, _: rows.mean(0)),
    "combmax": Fusion("CombMAX", lambda rows, _: standardised(rows).max(0)),
    "borda": Fusion("Borda count", lambda rows, _: -_ranks(rows).sum(0)),
    "rank-position": Fusion("Rank position", lambda rows, _: (1 / _ranks(rows)).sum(0)),
    "minimum-rank": Fusion("Minimum rank", _minimum_rank),
}
DEFAULT = "weighted"


def fusion_named(name: str) -> Fusion:
    if name not in FUSIONS:
        raise InputError(f"There is no fusion rule {name!r}. Choose from: {', '.join(FUSIONS)}.")
    return FUSIONS[name]


def even(count: int) -> Weights:
    return np.full(count, 1 / count)


def reassigned(scores: Scores, keys: NDArray) -> Scores:
    """The same scores, given out in the order of `keys`: a new ranking on the calibrated scale."""
    result = np.empty_like(scores)
    result[np.lexsort((scores, keys))] = np.sort(scores)
    return result


def learned_weights(right: NDArray, wrong: NDArray, start: Weights) -> Weights:
    """Fisher's discriminant of accepted and rejected hits, each a row of similarities.

    No weight is negative and they sum to 1. With few judgements they stay near `start`.
    """
    if not (len(right) and len(wrong)):
        return start
    within = np.vstack([right - right.mean(0), wrong - wrong.mean(0)])
    scatter = within.T @ within
    scatter += (0.5 * scatter.diagonal().mean() + 1e-6) * np.eye(len(start))
    weights = np.linalg.solve(scatter, right.mean(0) - wrong.mean(0)).clip(0)
    if not weights.any():
        return start
    known = min(len(right), len(wrong))
    trust = known / (known + _PRIOR_JUDGEMENTS)
    return trust * weights / weights.sum() + (1 - trust) * start
