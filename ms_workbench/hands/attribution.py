"""Which of the named hands wrote something, if any did."""

import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from ms_workbench.hands import contour
from ms_workbench.hands.writing import Vector

_HINGE = "modified hinge"
_VIEWS = (
    ("displacement",),
    (_HINGE,),
    ("orientation", _HINGE),
    ("displacement", _HINGE),
    ("orientation", "displacement", "zoned runs across", "zoned runs down", _HINGE),
)
_FOLDS = 5
_LEAST_LIKENESS = 0.45
"""Few pages of another manuscript come closer by the standard measure, and few of one hand less."""
_SHARPNESS = 15


class Ensemble:
    """The funnelling ensemble FEM-WI (Omayio, 2023), over the contour counts of single lines."""

    def __init__(
        self,
        pages: Sequence[Vector],
        hands: Sequence[str],
        progress: Callable[[int, int], None] = lambda done, total: None,
    ) -> None:
        self.hands = sorted(set(hands))
        self._lines = np.concatenate(pages)
        self._labels = np.repeat([self.hands.index(hand) for hand in hands], list(map(len, pages)))
        self._bases: list[Any] = []
        if len(self.hands) < 2 or np.bincount(self._labels).min() < _FOLDS:
            return
        folds, opinions = self._folds(pages, hands), []
        for done, view in enumerate(_views(self._lines)):
            progress(done, len(_VIEWS))
            opinion = np.zeros((len(view), len(self.hands)), np.float32)
            for held in (folds == fold for fold in np.unique(folds)):
                base = _fitted(128, view[~held], self._labels[~held])
                opinion[np.ix_(held, base.classes_)] = base.predict_proba(view[held])
            opinions.append(opinion)
            self._bases.append(_fitted(128, view, self._labels))
        # The base classifiers' outputs are stacked as rows, not columns: the source's "funnel".
        self._meta = _fitted(64, np.vstack(opinions), np.tile(self._labels, len(_VIEWS)))

    @staticmethod
    def _folds(pages: Sequence[Vector], hands: Sequence[str]) -> NDArray[np.intp]:
        """Whole pages are held out, except from a hand that has only one."""
        totals, seen = Counter(hands), Counter[str]()
        folds: list[int] = []
        for lines, hand in zip(pages, hands, strict=True):
            seen[hand] += 1
            folds += range(len(lines)) if totals[hand] == 1 else [seen[hand]] * len(lines)
        return np.array(folds) % _FOLDS

    def support(self, lines: Vector) -> NDArray:
        """For each of `hands`, summing to 1. With few examples, by the nearest lines."""
        if not self._bases:
            known = contour.shares(self._lines)
            nearest = [contour.chi_squared(line, known).argmin() for line in contour.shares(lines)]
            return np.bincount(self._labels[nearest], minlength=len(self.hands)) / len(lines)
        opinions = [b.predict_proba(v) for b, v in zip(self._bases, _views(lines), strict=True)]
        return self._meta.predict_proba(np.vstack(opinions)).mean(0)


def _views(lines: Vector) -> list[Vector]:
    return [np.sqrt(contour.shares(lines, *names)) for names in _VIEWS]


def _fitted(units: int, samples: Vector, labels: NDArray) -> Any:
    from sklearn.neural_network import MLPClassifier
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    network = MLPClassifier(
        (units,), alpha=0.1, learning_rate_init=0.005, max_iter=30, random_state=0
    )
    with warnings.catch_warnings(action="ignore"):  # it is meant to stop before it converges
        return make_pipeline(StandardScaler(), network).fit(samples, labels)


class NamedHands:
    """The pages that have been given a hand, as vectors of the standard measure."""

    def __init__(self, pages: Vector, hands: Sequence[str], amounts: Sequence[float]) -> None:
        self.hands = sorted(set(hands))
        self._pages, self._labels = pages, np.array([self.hands.index(hand) for hand in hands])
        self._usual_amount = float(np.median(amounts))
        likeness = pages @ pages.T
        np.fill_diagonal(likeness, -1)
        same = self._labels[:, None] == self._labels
        own, other = (_usual(np.where(kind, likeness, -1).max(1)) for kind in (same, ~same))
        # Where even the named hands are much alike, a stranger will be like them too.
        bar = (own + other) / 2 if own and other else own - 0.2 if own else other + 0.03
        self._bar = max(bar, _LEAST_LIKENESS) if not own or own > _LEAST_LIKENESS else own

    def nearest(self, vector: Vector) -> tuple[NDArray[np.intp], Vector]:
        """For each of `hands`, its page that is most alike, and how alike."""
        likeness = self._pages @ vector
        own = self._labels == np.arange(len(self.hands))[:, None]
        rows = np.where(own, likeness, -2).argmax(1)
        return rows, likeness[rows]

    def support(self, vector: Vector) -> NDArray:
        return scipy.special.softmax(_SHARPNESS * self.nearest(vector)[1])

    def bar(self, amount: float) -> float:
        """The likeness below which a hand is unknown. Little writing is less like anything."""
        return self._bar * min(np.sqrt(_steadiness(amount) / _steadiness(self._usual_amount)), 1)


def _usual(likeness: NDArray) -> float:
    """0 where there is no such pair of pages."""
    return float(np.median(likeness[likeness > -1])) if likeness.max() > -1 else 0.0


def _steadiness(amount: float) -> float:
    """The share of a descriptor that is the hand's and not the text's, by lines of writing."""
    return amount / (amount + 2)
