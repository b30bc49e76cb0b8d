"""Each word's nearest neighbours. Averaging with them cancels the accidents of one writing."""

from typing import NamedTuple

import numpy as np
import scipy

from ms_workbench.search.vectors import Rows, Scores, Vectors, best, unit

_COUNT = 10
_ROUNDS = 3
_OWN_WEIGHT = 0.5
_ONE_SIDED_WEIGHT = 0.2
_SCORES_AT_ONCE = 8_000_000


class Neighbours(NamedTuple):
    """Nearest first. In a very small collection, the spare places have a score of -1."""

    rows: Rows
    scores: Scores

    @property
    def mutual(self) -> np.ndarray:
        return (self.scores > 0) & (self.scores >= self.scores[self.rows, -1] - 1e-6)


def find_neighbours(
    vectors: Vectors, earlier: Neighbours | None = None, was: Rows | None = None
) -> Neighbours:
    """`was` gives each vector's row in `earlier`, or -1 if new; intact rows are reused."""
    rows = np.zeros((len(vectors), _COUNT), np.intp)
    scores = np.full(rows.shape, -1, np.float32)
    everything = np.arange(len(vectors))
    intact = np.zeros(len(vectors), bool)

    def offer(to: Rows, offered: Rows) -> None:
        if not len(to) or not len(offered):
            return
        others = vectors[offered].T
        for some in np.array_split(to, len(to) * len(offered) // _SCORES_AT_ONCE + 1):
            alike = np.where(some[:, None] == offered, np.float32(-2), vectors[some] @ others)
            nearest = best(alike, _COUNT)
            all_rows = np.hstack([rows[some], offered[nearest]])
            all_scores = np.hstack([scores[some], np.take_along_axis(alike, nearest, 1)])
            chosen = best(all_scores, _COUNT)
            rows[some] = np.take_along_axis(all_rows, chosen, 1)
            scores[some] = np.take_along_axis(all_scores, chosen, 1)

    if earlier is not None and was is not None:
        kept = np.flatnonzero(was >= 0)
        now = np.full(len(earlier.rows), -1)
        now[was[kept]] = kept
        kept = kept[(now[earlier.rows[was[kept]]] >= 0).all(1)]
        rows[kept], scores[kept] = now[earlier.rows[was[kept]]], earlier.scores[was[kept]]
        intact[kept] = True
        offer(kept, everything[was < 0])
    offer(everything[~intact], everything)
    return Neighbours(rows, scores)


def _graph(neighbours: Neighbours, weights: Scores) -> "scipy.sparse.csr_array":
    weights = np.where(neighbours.mutual, weights, _ONE_SIDED_WEIGHT * weights)
    starts = np.arange(len(weights) + 1) * _COUNT
    return scipy.sparse.csr_array(
        (weights.ravel(), neighbours.rows.ravel(), starts), (len(weights),) * 2
    )


def random_walk(neighbours: Neighbours) -> "scipy.sparse.csr_array":
    """The chance of a step from each word to each that it is linked with, either way."""
    graph = _graph(neighbours, neighbours.scores.clip(0) ** 5)
    graph = graph + graph.T
    return scipy.sparse.csr_array(graph / graph.sum(1).clip(1e-12)[:, None], dtype=np.float32)


def averaged(vectors: Vectors, neighbours: Neighbours) -> Vectors:
    graph = _graph(neighbours, _weights(neighbours.scores))
    result = vectors
    for _ in range(_ROUNDS):
        result = unit(_OWN_WEIGHT * vectors + graph @ result)
    return result


def averaged_newcomer(vector: Vectors, vectors: Vectors, their_averages: Vectors) -> Vectors:
    """What `averaged` would roughly make of a vector from outside the collection."""
    scores = vectors @ vector
    nearest = best(scores, _COUNT)
    return unit(_OWN_WEIGHT * vector + _weights(scores[nearest]) @ their_averages[nearest])


def _weights(scores: Scores) -> Scores:
    return (scores.clip(0) / scores[..., :1].clip(1e-3)) ** 3
