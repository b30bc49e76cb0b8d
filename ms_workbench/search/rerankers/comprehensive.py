"""Adds to shape context a word's ascenders and descenders, its loops and its coarse texture."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import cv2
import numpy as np
import scipy
from numpy.typing import NDArray
from rapidfuzz.distance import Levenshtein

from ms_workbench.search.rerankers.base import Explanation
from ms_workbench.search.rerankers.features.codebook import codebook, codes
from ms_workbench.search.rerankers.features.context_graph import ContextGraph, labelled, word_graph
from ms_workbench.search.rerankers.features.texture import Texture, texture_distance, texture_of
from ms_workbench.search.rerankers.features.word_graph import Floats, WordGraph
from ms_workbench.search.rerankers.shape_context import ShapeContext
from ms_workbench.search.rerankers.word_image import X_HEIGHT, WordImage
from ms_workbench.search.vectors import Arrays

_LOOP_KINDS = 2  # the long loop of an l, and the round one of an o
_SMALLEST_LOOP = 12  # in square pixels
_CONTEXTS = ShapeContext()


class WordFeatures(NamedTuple):
    """What the comprehensive reranker compares of a word."""

    labelled: ContextGraph
    extenders: str
    """A for each ascender and D for each descender, from left to right."""
    loops: list[int]
    """The kind of each, from left to right."""
    texture: Texture


def extenders(ink: NDArray[np.bool_]) -> str:
    rows = scipy.ndimage.uniform_filter1d(ink.sum(1).astype(float), X_HEIGHT // 4, mode="constant")
    thin = np.r_[-1, np.flatnonzero(rows < rows.max() / 2), len(rows)]
    after = np.searchsorted(thin, rows.argmax())
    top, bottom = thin[after - 1] - X_HEIGHT // 2, thin[after] + X_HEIGHT // 2
    found = []
    for letter, zone in ("A", ink[: max(top, 0)]), ("D", ink[bottom:]):
        if zone.any():
            _, _, facts, centres = cv2.connectedComponentsWithStats(zone.astype(np.uint8))
            tall = facts[1:, cv2.CC_STAT_HEIGHT] > X_HEIGHT / 4
            found += [(x, letter) for x in centres[1:, 0][tall]]
    return "".join(letter for _, letter in sorted(found))


def loop_features(graph: WordGraph) -> Floats:
    """Log perimeter, log area and the share of its box that it fills, for each enclosed face."""
    width, height = graph.pixels.max(0, initial=0).astype(int) + 2
    paths = [path.astype(np.int32) for path in graph.paths]
    drawn = cv2.polylines(np.zeros((height, width), np.uint8), paths, False, 1)
    contours, nesting = cv2.findContours(drawn, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    found = []
    for n, contour in enumerate(contours):
        area, (x, _, across, down) = cv2.contourArea(contour), cv2.boundingRect(contour)
        if nesting[0, n, 3] >= 0 and area >= _SMALLEST_LOOP:
            sizes = np.log([cv2.arcLength(contour, True), area])
            found.append((x + across / 2, *sizes, area / (across * down)))
    return np.reshape(sorted(found), (-1, 4))[:, 1:]


class Comprehensive:
    """A reranker that combines shape context, ascenders and descenders, loops and texture."""

    title = "Shape context, extenders, loops and texture"
    source = "Wang 2014"
    terms: Mapping[str, float] = {
        "Shape context": 0.6,
        "Ascenders and descenders": 0.05,
        "Loops": 0.05,
        "Texture": 0.3,
    }
    refitted = True

    def fit(self, word_images: Sequence[WordImage]) -> Arrays:
        loops = np.concatenate(
            [loop_features(word_graph(word_image)) for word_image in word_images]
        )
        return {"loops": codebook(loops, _LOOP_KINDS)}

    def shape(self, word_image: WordImage, model: Arrays) -> WordFeatures:
        word = labelled(word_image)
        loops = codes(loop_features(word.graph), model["loops"]).tolist()
        return WordFeatures(
            word, extenders(word_image.ink), loops, texture_of(word_image, word.graph.paths)
        )

    def distances(self, example: WordFeatures, candidate: WordFeatures) -> Sequence[float]:
        return [
            *_CONTEXTS.distances(example.labelled, candidate.labelled),
            Levenshtein.normalized_distance(example.extenders, candidate.extenders),
            Levenshtein.normalized_distance(example.loops, candidate.loops),
            texture_distance(example.texture, candidate.texture),
        ]

    def explain(self, example: WordFeatures, hit: WordFeatures) -> Explanation:
        drawn = _CONTEXTS.explain(example.labelled, hit.labelled)
        more = (
            f" Ascenders (A) and descenders (D): {example.extenders or 'none'} in the example,"
            f" {hit.extenders or 'none'} in the hit. Loops: {len(example.loops)} and"
            f" {len(hit.loops)}."
        )
        return drawn._replace(caption=drawn.caption + more)
