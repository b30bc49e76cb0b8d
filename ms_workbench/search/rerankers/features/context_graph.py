"""A word's graph with a shape context at each vertex, which most rerankers start from."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ms_workbench.search.rerankers.base import Explanation
from ms_workbench.search.rerankers.features.contexts import (
    Histograms,
    outer_contour,
    shape_contexts,
)
from ms_workbench.search.rerankers.features.tensor_voting import mended_skeleton
from ms_workbench.search.rerankers.features.word_graph import Floats, WordGraph, graph_of
from ms_workbench.search.rerankers.word_image import WordImage
from ms_workbench.search.vectors import Arrays

_MOST_ARMS = 5


class ContextGraph(NamedTuple):
    """A word's graph, with a shape context for each vertex."""

    graph: WordGraph
    contexts: Histograms
    arms: Floats
    """For each vertex the lengths of its edges, longest first, and then zeros."""


def word_graph(word_image: WordImage) -> WordGraph:
    return graph_of(mended_skeleton(word_image.ink))


def labelled(word_image: WordImage) -> ContextGraph:
    graph = word_graph(word_image)
    vertices, lengths = graph.edges.ravel(), graph.lengths.repeat(2)
    order = np.lexsort((-lengths, vertices))
    vertices, lengths = vertices[order], lengths[order]
    ranks = np.arange(len(order)) - np.searchsorted(vertices, vertices)
    kept = ranks < _MOST_ARMS
    arms = np.zeros((len(graph.points), _MOST_ARMS))
    arms[vertices[kept], ranks[kept]] = lengths[kept]
    return ContextGraph(graph, shape_contexts(graph.points, outer_contour(word_image.ink)), arms)


class OnGraphs:
    """The common part of rerankers that need the labelled graph alone, and learn nothing."""

    source = "Wang 2014"
    refitted = False

    def fit(self, word_images: Sequence[WordImage]) -> Arrays:
        return {}

    def shape(self, word_image: WordImage, model: Arrays) -> ContextGraph:
        return labelled(word_image)


def linked(
    caption: str, example: WordGraph, hit: WordGraph, pairs: Iterable[tuple[int, int, float]]
) -> Explanation:
    """Both skeletons, and a link for each pair of vertices with its cost."""
    links = [(*example.points[a], *hit.points[b], min(cost, 1.0)) for a, b, cost in pairs]
    on_example, on_hit = ([*graph.paths, *graph.points[:, None]] for graph in (example, hit))
    return Explanation(caption, on_example, on_hit, links=links)
