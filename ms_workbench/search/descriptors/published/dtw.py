"""Time warping of column profiles."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import cv2
import numpy as np
import scipy
from numpy.typing import NDArray

from ms_workbench.imaging.warping import Warp, warp
from ms_workbench.search.rerankers.base import Explanation
from ms_workbench.search.rerankers.word_image import X_HEIGHT, WordImage
from ms_workbench.search.vectors import Arrays

_BAND = 0.15
_MOST_STROKES = 4
_LINK_EVERY = X_HEIGHT // 3


class Profiles(NamedTuple):
    """A word as a sequence of columns."""

    columns: NDArray[np.float64]
    """For each column its ink, upper and lower profile, and strokes crossed."""
    edges: NDArray[np.float64]
    """For each column the first and the last row with ink."""


def column_profiles(word_image: WordImage) -> Profiles:
    ink = word_image.ink
    inked, columns = np.flatnonzero(ink.any(0)), np.arange(ink.shape[1])
    if not len(inked):
        return Profiles(np.zeros((len(columns), 4)), np.zeros((len(columns), 2)))
    rows = ink.argmax(0), len(ink) - 1 - ink[::-1].argmax(0)
    edges = np.column_stack([np.interp(columns, inked, row[inked]) for row in rows])
    # By the x-height and the middle of the ink: one stray stroke would change a word's own range.
    middle = np.average(np.arange(len(ink)), weights=word_image.darkness.sum(1))
    found = np.c_[
        word_image.darkness.sum(0) / X_HEIGHT, ((edges - middle) / X_HEIGHT).clip(-1.5, 1.5) / 2
    ]
    strokes = (np.diff(ink.astype(np.int8), axis=0, prepend=0) > 0).sum(0)
    blurred = cv2.blur(np.c_[found, (strokes / _MOST_STROKES).clip(max=1)], (1, 3))
    return Profiles(np.asarray(blurred), edges)


class Dtw:
    """Compares two words by dynamic time warping of their column profiles."""

    title = "Profiles with time warping (DTW)"
    source = "Rath and Manmatha 2007"
    terms: Mapping[str, float] = MappingProxyType({"Warped profiles": 1.0})
    refitted = False

    def fit(self, word_images: Sequence[WordImage]) -> Arrays:
        return {}

    def shape(self, word_image: WordImage, model: Arrays) -> Profiles:
        return column_profiles(word_image)

    def distances(self, example: Profiles, candidate: Profiles) -> Sequence[float]:
        return (_warped(example, candidate)[1].mean,)

    def explain(self, example: Profiles, hit: Profiles) -> Explanation:
        costs, (_, path) = _warped(example, hit)
        upper, lower = example.edges[:, 0], hit.edges[:, 0]
        return Explanation(
            "The upper and lower profiles of both words. Each link joins two columns on the "
            "warping path.",
            on_example=_outlines(example),
            on_hit=_outlines(hit),
            links=[
                (i, upper[i], j, lower[j], min(costs[i, j] ** 0.5, 1))
                for i, j in path[::_LINK_EVERY].tolist()
            ],
        )


def _warped(example: Profiles, candidate: Profiles) -> tuple[NDArray, Warp]:
    costs = scipy.spatial.distance.cdist(example.columns, candidate.columns, "sqeuclidean")
    return costs, warp(costs, _BAND)


def _outlines(profiles: Profiles) -> list[NDArray]:
    return [np.c_[np.arange(len(edge)), edge] for edge in profiles.edges.T]
