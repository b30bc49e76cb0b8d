"""Adds to shape context how the strokes hang together around each structural point."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ms_workbench.search.rerankers.base import Explanation
from ms_workbench.search.rerankers.features.codebook import codebook, codes
from ms_workbench.search.rerankers.features.context_graph import ContextGraph, labelled, word_graph
from ms_workbench.search.rerankers.features.word_graph import Floats, WordGraph
from ms_workbench.search.rerankers.shape_context import ShapeContext
from ms_workbench.search.rerankers.word_image import WordImage
from ms_workbench.search.vectors import Arrays

_LENGTHS, _SECTORS = 5, 8
_LEVELS = 2
_CODES = 50
_CONTEXTS = ShapeContext()


class Topology(NamedTuple):
    """A word's graph, with the frequencies of its topological codes."""

    labelled: ContextGraph
    frequencies: Floats
    """The share of its vertices that have each code."""


def node_features(graph: WordGraph, lengths: Floats) -> Floats:
    """For each vertex and level, 20 counts in the subgraph within so many steps of it.

    They are its vertices, its edges, its edges by class of length (`lengths` is their codebook),
    the same for the vertex's own edges, and its edges by the direction in which they lie.
    """
    first, second = graph.edges.T
    itself = np.eye(len(graph.points), dtype=np.float32)
    step = itself.copy()
    step[first, second] = step[second, first] = 1
    classes = np.eye(_LENGTHS)[codes(np.log(graph.lengths)[:, None], lengths)]
    own = np.maximum(itself[:, first], itself[:, second]) @ classes
    middles = np.reshape([path[len(path) // 2] for path in graph.paths], (-1, 2))
    angles = np.angle(middles @ (1, 1j) - graph.points[:, None] @ (1, 1j))
    sectors = np.round(angles / (2 * np.pi) * _SECTORS) % _SECTORS
    counts, reached = [], itself
    for _ in range(_LEVELS):
        reached = np.minimum(reached @ step, 1)
        inside = reached[:, first] * reached[:, second]
        counts += [reached.sum(1), inside.sum(1), inside @ classes, own]
        counts += [(inside * (sectors == sector)).sum(1) for sector in range(_SECTORS)]
    return np.column_stack(counts)


class Topological:
    """A reranker that combines shape context with the graphs' local topology."""

    title = "Shape context and topology"
    source = "Wang 2014"
    terms: Mapping[str, float] = {"Shape context": 0.9, "Topology": 0.1}
    refitted = True

    def fit(self, word_images: Sequence[WordImage]) -> Arrays:
        graphs = [word_graph(word_image) for word_image in word_images]
        lengths = codebook(np.log(np.concatenate([g.lengths for g in graphs]))[:, None], _LENGTHS)
        features = np.concatenate([node_features(graph, lengths) for graph in graphs])
        return {"lengths": lengths, "nodes": codebook(features, _CODES)}

    def shape(self, word_image: WordImage, model: Arrays) -> Topology:
        word = labelled(word_image)
        found = codes(node_features(word.graph, model["lengths"]), model["nodes"])
        return Topology(word, np.bincount(found, minlength=_CODES) / max(len(found), 1))

    def distances(self, example: Topology, candidate: Topology) -> Sequence[float]:
        # Euclidean, not squared: a few short words would take up the whole range of its square.
        apart = float(np.linalg.norm(example.frequencies - candidate.frequencies))
        return [*_CONTEXTS.distances(example.labelled, candidate.labelled), apart]

    def explain(self, example: Topology, hit: Topology) -> Explanation:
        drawn = _CONTEXTS.explain(example.labelled, hit.labelled)
        shared = np.minimum(example.frequencies, hit.frequencies).sum()
        more = (
            f" {shared:.0%} of the points have strokes around them of a kind found in both words."
        )
        return drawn._replace(caption=drawn.caption + more)
