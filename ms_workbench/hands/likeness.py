"""Each method of comparing hands: a vector for some writing, and its scores against pages."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple, Protocol

import numpy as np

from ms_workbench.hands import contour, patches, reference, srs_lbp
from ms_workbench.hands.writing import SIZE, Vector, WrittenLine, spread_over, unit

_FEWER_RADII = (1, 2, 3, 4, 6, 8, 10, 12)
_WEIGHTS = 1.2, 0.8, 1.4, 1.0
"""Of contour, texture, and small and large patches: about 0.7, 0.7, 1.4 and 1 in spread."""
_MOST_FITTED = 600  # pages


class HandSpace(Protocol):
    """Scores vectors against the pages of a collection."""

    def scores(self, vectors: Vector) -> Vector:
        """A row for each vector, a column for each of the collection's pages. At most 1."""


def contour_counts(line: WrittenLine) -> Vector:
    return contour.counts(line.ink, 3 * SIZE // 4)


def contour_shares(lines: Sequence[WrittenLine]) -> Vector:
    return contour.shares(np.sum([contour_counts(line) for line in lines], axis=0))


def combined(lines: Sequence[WrittenLine], codebook: patches.Codebook | None = None) -> Vector:
    parts = (
        np.sqrt(contour_shares(lines)),
        np.sqrt(srs_lbp.texture(lines, _FEWER_RADII)),
        *patches.departures(lines, codebook or reference.shipped().codebook),
    )
    return np.concatenate([w * part for w, part in zip(_WEIGHTS, parts, strict=True)])


def principal(vectors: Vector, most: int) -> tuple[Vector, Vector, Vector]:
    """The mean, the strongest axes as rows, and the scatter along each. From a sample of many."""
    sample = np.array(spread_over(vectors, _MOST_FITTED), np.float32)
    mean = sample.mean(0)
    sample -= mean
    scatter, mixes = np.linalg.eigh((sample @ sample.T).astype(float))
    kept = np.flatnonzero(scatter > 1e-5 * scatter[-1] + 1e-9)[::-1][:most]
    axes = (mixes[:, kept] / np.sqrt(scatter[kept])).T.astype(np.float32) @ sample
    return mean, axes, scatter[kept].astype(np.float32)


class Damping:
    """Weakens what many pages vary in, such as slant and text, so that rarer traits can tell."""

    def __init__(self, vectors: Vector, knee: float) -> None:
        self.mean, self.axes, scatter = principal(vectors, _MOST_FITTED)
        self.gains = (1 + scatter / (knee * scatter.mean() if len(scatter) else 1)) ** -0.5

    def __call__(self, vectors: Vector) -> Vector:
        centred = vectors - self.mean
        centred -= (centred @ self.axes.T * (1 - self.gains)) @ self.axes
        return unit(centred)


@cache
def standard() -> Damping:
    """Maps `combined` vectors so that their dot products mean the same in any project."""
    return Damping(reference.shipped().hands, 1)


class Combined:
    """Likeness by the standard measure, and by what sets this collection's pages apart.

    The second alone would fail on many pages in few hands, where it damps the hands themselves.
    """

    _OWN_SHARE, _ENOUGH = 0.65, 60

    def __init__(self, vectors: Vector, measure: Damping | None = None) -> None:
        self._measure = measure or standard()
        self.pages = np.empty(vectors.shape, np.float32)
        """By the standard measure."""
        chunks = [slice(start, start + 500) for start in range(0, len(vectors), 500)]
        for chunk in chunks:
            self.pages[chunk] = self._measure(vectors[chunk])
        self._own = Damping(self.pages, 0.5)
        self._share = self._OWN_SHARE * min(len(vectors) / self._ENOUGH, 1)
        # Damping is applied to the products, which saves a second copy of all the vectors.
        parts = [self._parts(self.pages[chunk]) for chunk in chunks]
        self._lost, self._offset, self._length = map(np.concatenate, zip(*parts, strict=True))

    def _parts(self, vectors: Vector) -> tuple[Vector, Vector, Vector]:
        centred = vectors - self._own.mean
        lost = centred @ self._own.axes.T * np.sqrt(1 - self._own.gains**2)
        length = np.sqrt(((centred**2).sum(1) - (lost**2).sum(1)).clip(1e-4))
        return lost, np.asarray((vectors - self._own.mean / 2) @ self._own.mean), length

    def scores(self, vectors: Vector) -> Vector:
        placed = self._measure(vectors)
        lost, offset, length = self._parts(placed)
        plain = placed @ self.pages.T
        own = plain - offset[:, None] - self._offset - lost @ self._lost.T
        own /= length[:, None] * self._length
        return (self._share * own + (1 - self._share) * plain).clip(-1, 1)


class Hellinger:
    """SRS-LBP as published: principal components, their signed roots, and the cosine."""

    _COMPONENTS, _LEAST_FOR_PCA = 200, 20

    def __init__(self, vectors: Vector) -> None:
        enough = len(vectors) >= self._LEAST_FOR_PCA
        self._principal = principal(vectors, self._COMPONENTS) if enough else None
        self._pages = self._placed(vectors)

    def _placed(self, vectors: Vector) -> Vector:
        vectors = vectors.astype(np.float32)
        if self._principal:
            mean, axes, _ = self._principal
            vectors = (vectors - mean) @ axes.T
        return unit(np.sign(vectors) * np.sqrt(np.abs(vectors)))

    def scores(self, vectors: Vector) -> Vector:
        return (self._placed(vectors) @ self._pages.T).clip(-1, 1)


class ChiSquared:
    """A `HandSpace` that compares histograms by their chi-squared distance."""

    def __init__(self, vectors: Vector) -> None:
        self._pages = vectors.astype(np.float32)

    def scores(self, vectors: Vector) -> Vector:
        apart = [contour.chi_squared(v, self._pages) for v in vectors.astype(np.float32)]
        return np.asarray(1 / (1 + np.array(apart)), np.float32)


class HandMethod(NamedTuple):
    """A named way of describing hands and comparing them."""

    title: str
    describe: Callable[[Sequence[WrittenLine]], Vector]
    space: Callable[[Vector], HandSpace]
    zoom: float = 0
    """As for `writing_of`."""


DEFAULT = "combined"
METHODS = {
    DEFAULT: HandMethod("Stroke shapes, texture and contours", combined, Combined),
    "srs-lbp": HandMethod("Texture (SRS-LBP)", srs_lbp.signature, Hellinger, zoom=1.5),
    "contour": HandMethod("Contours and run lengths", contour_shares, ChiSquared),
}
