"""The classes that a project was taught, and the support vector machine that tells them apart."""

from itertools import combinations
from typing import NamedTuple

import cv2
import numpy as np
import scipy
from numpy.typing import NDArray

from ms_workbench.imaging.packing import pack, unpack
from ms_workbench.layout.regions.cells import FEATURES, PLACES, Cells

WRITING, PICTURE, NOISE = "writing", "picture", "noise"
_SHARPNESS = 3  # logits for each margin of the machine
_AT_ONCE = 2000


class OwnClass(NamedTuple):
    """A class that a project was taught."""

    role: str
    type: str = ""
    """That of its regions."""


class ClassMachine(NamedTuple):
    """One machine for each pair of classes, with a Gaussian kernel, as Diem has it."""

    classes: tuple[OwnClass, ...]
    scale: NDArray[np.float32]
    """Makes the kernel exp(-squared distance)."""
    vectors: NDArray[np.float32]
    weights: NDArray[np.float32]
    """A column for each pair; positive votes are for its first class."""
    offsets: NDArray[np.float32]

    @classmethod
    def fit(
        cls, classes: tuple[OwnClass, ...], features: NDArray, labels: NDArray
    ) -> "ClassMachine":
        """`labels` number the classes, of which each must occur."""
        from sklearn.svm import SVC

        random, sizes = np.random.default_rng(0), np.bincount(labels)
        # By the square root, so that rare classes are heard and common ones are still likelier.
        shares = np.sqrt(sizes) * min(20, 5000 / np.sqrt(sizes).sum())
        own = (random.permutation(np.flatnonzero(labels == n)) for n in range(len(sizes)))
        chosen = np.concatenate([rows[: int(n) + 1] for rows, n in zip(own, shares, strict=True)])
        scale = (2 * FEATURES) ** -0.5 / (features[chosen].std(0) + 0.02)
        scale[-PLACES:] *= 2
        svm = SVC(C=4, gamma=1).fit(features[chosen] * scale, labels[chosen])
        owners = labels[chosen][svm.support_]
        weights = [
            svm.dual_coef_[b - 1] * (owners == a) + svm.dual_coef_[a] * (owners == b)
            for a, b in combinations(range(len(classes)), 2)
        ]
        sign = -1 if len(classes) == 2 else 1  # scikit-learn turns a lone pair round
        arrays = scale, svm.support_vectors_, sign * np.transpose(weights), sign * svm.intercept_
        return cls(classes, *(array.astype(np.float32) for array in arrays))

    def dump(self) -> bytes:
        return pack(self._asdict())

    @classmethod
    def load(cls, model: bytes) -> "ClassMachine":
        fields = unpack(model)
        classes = tuple(OwnClass(*map(str, row)) for row in fields.pop("classes"))
        machine = cls(classes, **fields)
        known = all(one.role in (WRITING, PICTURE, NOISE) for one in classes)
        if not (known and np.isfinite(machine._probabilities(np.zeros((1, FEATURES)))).all()):
            raise ValueError("not a model of classes")
        return machine

    def probabilities(self, cells: Cells) -> NDArray[np.float32]:
        """For each cell of the grid and each class, after its neighbours' vote; 0 on bare paper."""
        grid = np.zeros((*cells.inked.shape, len(self.classes)), np.float32)
        parts = np.array_split(cells.features, len(cells.features) // _AT_ONCE + 1)
        grid[cells.inked] = np.concatenate([self._probabilities(part) for part in parts])
        voted = np.asarray(cv2.GaussianBlur(grid, (0, 0), 0.8)) * cells.inked[..., None]
        return voted / np.maximum(voted.sum(2, keepdims=True), 1e-9)

    def _probabilities(self, features: NDArray) -> NDArray:
        given = features * self.scale
        apart = (given**2).sum(1)[:, None] + (self.vectors**2).sum(1) - 2 * given @ self.vectors.T
        wins = scipy.special.expit(
            _SHARPNESS * (np.exp(-apart) @ self.weights + self.offsets)
        ).clip(1e-4, 0.9999)
        # Price's coupling of the pairs' probabilities.
        odds = np.ones((len(given), len(self.classes)))
        for (a, b), win in zip(combinations(range(len(self.classes)), 2), wins.T, strict=True):
            odds[:, a] += (1 - win) / win
            odds[:, b] += win / (1 - win)
        return 1 / odds / (1 / odds).sum(1, keepdims=True)
