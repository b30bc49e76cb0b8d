"""Linear maps that shrink the ways in which writings of one word differ."""

from collections.abc import Callable

import numpy as np

from ms_workbench.search.neighbours import averaged, find_neighbours
from ms_workbench.search.vectors import Rows, Vectors, unit

# How much of the plain metric is mixed in, since examples are few, and guessed ones often wrong.
_TAUGHT_CAUTION, _ADAPTED_CAUTION = 0.5, 2.0
_ROUNDS = 2
_MOST_WORDS = 20_000


def adapted_metric(vectors: Vectors, progress: Callable[[int, int], None]) -> Vectors:
    """Without labels: takes mutual neighbours to be one word, learns from them, and looks again."""
    vectors = mapped = vectors[:: len(vectors) // _MOST_WORDS + 1]
    for round_ in range(_ROUNDS):
        progress(round_, _ROUNDS)
        neighbours = find_neighbours(unit(mapped + averaged(mapped, find_neighbours(mapped))))
        # A rare word's neighbours are other words, so only the closer half is believed.
        close = neighbours.scores >= np.median(neighbours.scores)
        rows, places = np.nonzero(neighbours.mutual & close)
        metric = _shrinking(
            vectors[rows] - vectors[neighbours.rows[rows, places]], _ADAPTED_CAUTION
        )
        mapped = unit(vectors @ metric)
    return metric


def taught_metric(vectors: Vectors, labels: Rows) -> Vectors:
    """From vectors with the number of the word that each is."""
    groups = (vectors[labels == label] for label in np.unique(labels))
    return _shrinking(np.vstack([group - group.mean(0) for group in groups]), _TAUGHT_CAUTION)


def _shrinking(differences: Vectors, caution: float) -> Vectors:
    spread, axes = np.linalg.eigh(differences.T @ differences)
    damping = spread.clip(0) / (spread.mean() + 1e-9) + caution
    return (axes / np.sqrt(damping)).astype(np.float32)
