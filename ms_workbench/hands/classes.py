"""Sorts writing into whatever classes the labelled pages have: scripts, or languages."""

import warnings
from collections.abc import Sequence
from typing import Protocol

import numpy as np
import scipy
from numpy.typing import NDArray

from ms_workbench.hands.writing import Vector, unit

_SHARPNESS = 3


class Classifier(Protocol):
    """Gives the probability of each class for samples of writing."""

    classes: list[str]

    def support(self, samples: Vector) -> NDArray:
        """A row for each sample, a column for each class. Each row sums to 1."""


class Margins:
    """A linear support-vector machine for each class against the rest."""

    def __init__(self, samples: Vector, labels: Sequence[str]) -> None:
        from sklearn.svm import SVC

        self.classes = sorted(set(labels))
        self._mean = samples.mean(0)
        placed = unit(samples - self._mean)
        # There are far fewer samples than values in each, so their products are the less work.
        products, weights, offsets = placed @ placed.T, [], []
        for name in self.classes:
            machine = SVC(C=10, kernel="precomputed", class_weight="balanced")
            machine.fit(products, np.array(labels) == name)
            weights.append(machine.dual_coef_[0] @ placed[machine.support_])
            offsets.append(machine.intercept_[0])
        self._weights, self._offsets = np.array(weights), np.array(offsets)

    def support(self, samples: Vector) -> NDArray:
        margins = unit(samples - self._mean) @ self._weights.T + self._offsets
        return scipy.special.softmax(_SHARPNESS * margins, axis=1)


class LearnedMetric:
    """Nicolaou's network, and the nearest example in its first hidden layer."""

    def __init__(self, samples: Vector, labels: Sequence[str]) -> None:
        from sklearn.neural_network import MLPClassifier

        self.classes = sorted(set(labels))
        self._mean = samples.mean(0)
        network = MLPClassifier((1024, 512), "tanh", batch_size=64, max_iter=5, random_state=0)
        with warnings.catch_warnings(action="ignore"):  # it is meant to stop before it converges
            network.fit(samples - self._mean, labels)
        self._layer = network.coefs_[0], network.intercepts_[0]
        placed = self._placed(samples)
        self._examples = [placed[np.array(labels) == name] for name in self.classes]

    def _placed(self, samples: Vector) -> Vector:
        return unit(np.tanh((samples - self._mean) @ self._layer[0] + self._layer[1]))

    def support(self, samples: Vector) -> NDArray:
        placed = self._placed(samples)
        nearest = np.column_stack([(placed @ examples.T).max(1) for examples in self._examples])
        return scipy.special.softmax(3 * _SHARPNESS * nearest, axis=1)
