"""Learns attribute scores by ridge regression, and calibrates them against strings by CCA."""

import numpy as np
import scipy

from ms_workbench.search.vectors import Vectors, unit

_RIDGE, _CCA_RIDGE = 0.1, 1e-3
_SIZE = 128


class Regression:
    """From some images' vectors to any attributes, with the work that those share done once."""

    def __init__(self, vectors: Vectors) -> None:
        self._mean = vectors.mean(0)
        self._centred = vectors - self._mean
        kernel = self._centred @ self._centred.T + np.float32(1)  # the 1 stands for the bias
        kernel[np.diag_indices(len(kernel))] += _RIDGE
        self._inverse = scipy.linalg.inv(kernel, overwrite_a=True)

    def shared_space(self, bits: Vectors) -> tuple[Vectors, Vectors]:
        """Matrices for `reduce`: one for images' vectors, and one for unit PHOCs."""
        strings = unit(bits)
        mean = strings.mean(0)
        strings = strings - mean
        duals = self._inverse @ strings
        # What each image would score had it been left out, in closed form.
        scores = strings - duals / self._inverse.diagonal()[:, None]
        left, right = _whitening(scores), _whitening(strings)
        of_images, strength, of_strings = np.linalg.svd(left.T @ (scores.T @ strings) @ right)
        size = min(_SIZE, len(strength))
        weights = strength[:size] / strength[0]
        images = self._centred.T @ (duals @ (left @ of_images[:, :size] * weights))
        texts = right @ of_strings[:size].T * weights
        return np.vstack([self._mean @ images, images]), np.vstack([mean @ texts, texts])


def _whitening(centred: Vectors) -> Vectors:
    spread, axes = np.linalg.eigh(centred.T @ centred / len(centred))
    spread = spread.clip(0) / max(spread.sum(), 1e-9)
    return axes / np.sqrt(spread + np.float32(_CCA_RIDGE))
