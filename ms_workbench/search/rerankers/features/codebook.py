"""Kinds of things, found by k-means on standardised features or by fuzzy c-means."""

import numpy as np
import scipy
from numpy.typing import NDArray

from ms_workbench.search.rerankers.features.word_graph import Floats
from ms_workbench.search.vectors import Rows

_MOST_SAMPLES = 6000
_FUZZINESS = 1.25  # at the usual 2, all centres of long histograms run together
_ROUNDS = 25


def codebook(samples: Floats, count: int) -> Floats:
    """Each feature's spread in the first row, and then from one to `count` centres."""
    samples = samples[:: len(samples) // _MOST_SAMPLES + 1]
    if not len(samples):
        return np.ones((2, samples.shape[1]))
    spread = np.maximum(samples.std(0), 1e-3)
    start = _some(samples, count)
    if len(start) == 1:  # scipy would take a lone number for the count of centres
        return np.vstack([spread, start / spread])
    return np.vstack(
        [spread, scipy.cluster.vq.kmeans(samples / spread, start / spread, thresh=1e-3)[0]]
    )


def codes(samples: Floats, book: Floats) -> Rows:
    return (
        scipy.cluster.vq.vq(samples / book[0], book[1:])[0]
        if len(samples)
        else np.empty(0, np.intp)
    )


def memberships(samples: NDArray, centres: NDArray) -> NDArray[np.float32]:
    """Each sample's share in each centre. A row sums to 1."""
    squares = scipy.spatial.distance.cdist(samples, centres, "sqeuclidean") + 1e-12
    shares = (squares.min(1, keepdims=True) / squares) ** (1 / (_FUZZINESS - 1))
    return np.asarray(shares / shares.sum(1, keepdims=True), np.float32)


def fuzzy_centres(samples: NDArray, count: int) -> NDArray[np.float32]:
    """From one to `count` of them, by fuzzy c-means."""
    if not len(samples):
        return np.zeros((1, samples.shape[1]), np.float32)
    centres = _some(samples, count)
    for _ in range(_ROUNDS):
        weights = memberships(samples, centres).T ** _FUZZINESS
        centres = weights @ samples / weights.sum(1, keepdims=True)
    return np.asarray(centres, np.float32)


def _some(samples: NDArray, count: int) -> NDArray:
    """Distinct samples, chosen with a fixed seed."""
    return np.random.default_rng(0).permutation(np.unique(samples, axis=0))[:count]
