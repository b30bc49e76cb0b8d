"""Compares the graphs of two words by edit distance: piece by piece, or each word as a whole."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ms_workbench.imaging.warping import warp
from ms_workbench.search.rerankers.base import Explanation
from ms_workbench.search.rerankers.features.context_graph import ContextGraph, OnGraphs, linked
from ms_workbench.search.rerankers.features.edit_distance import INSERTION, edit, substitutions
from ms_workbench.search.rerankers.features.word_graph import Floats
from ms_workbench.search.vectors import Rows

Block = tuple[Rows, Rows]
"""Vertices of the example and of the candidate that are compared with each other."""


class WholeGraph(OnGraphs):
    """A reranker by the edit distance between two words' whole graphs."""

    title = "Graph edit distance, whole word"
    terms: Mapping[str, float] = {"Edit distance": 1.0}
    caption = (
        "Each end, junction and sharp turn of the example is joined to the one that it becomes in"
        " the hit. Points without a partner are inserted or deleted."
    )

    def blocks(self, example: ContextGraph, candidate: ContextGraph, costs: Floats) -> list[Block]:
        return [(np.arange(costs.shape[0]), np.arange(costs.shape[1]))]

    def distances(self, example: ContextGraph, candidate: ContextGraph) -> Sequence[float]:
        costs = substitutions(example, candidate)
        blocks = self.blocks(example, candidate, costs)
        # Weighted by size, or the dot of an i would count as much as a syllable.
        sizes = [max(len(rows), len(columns), 1) for rows, columns in blocks]
        apart = [edit(costs[rows][:, columns]).distance for rows, columns in blocks]
        return [float(np.dot(apart, sizes) / sum(sizes))]

    def explain(self, example: ContextGraph, hit: ContextGraph) -> Explanation:
        costs = substitutions(example, hit)
        pairs: list[tuple[int, int, float]] = []
        for rows, columns in self.blocks(example, hit, costs):
            _, mine, theirs = edit(costs[rows][:, columns])
            a, b = rows[mine], columns[theirs]
            pairs += zip(a, b, costs[a, b] / INSERTION, strict=True)
        return linked(self.caption, example.graph, hit.graph, pairs)


class BlockGraph(WholeGraph):
    """A reranker that aligns two words' components, and compares them block by block."""

    title = "Graph edit distance, piece by piece"
    caption = (
        "The unbroken pieces of the two words are lined up from left to right, and merged where"
        f" the pen was lifted in only one. {WholeGraph.caption}"
    )

    def blocks(self, example: ContextGraph, candidate: ContextGraph, costs: Floats) -> list[Block]:
        if not costs.size:
            return super().blocks(example, candidate, costs)
        mine, theirs = _pieces(example.graph.parts), _pieces(candidate.graph.parts)
        apart = [[_within(band[:, b]) for b in theirs] for band in (costs[a] for a in mine)]
        return [
            (np.concatenate(mine[rows]), np.concatenate(theirs[columns]))
            for rows, columns in merged(warp(np.array(apart)).path)
        ]


def merged(path: Rows) -> Iterator[tuple[slice, slice]]:
    """Pieces that share a partner on a warping path become one: a diagonal step opens a block."""
    for block in np.split(path, np.flatnonzero(np.diff(path, axis=0).all(1)) + 1):
        (top, left), (bottom, right) = block[0].tolist(), block[-1].tolist()
        yield slice(top, bottom + 1), slice(left, right + 1)


def _pieces(parts: Rows) -> list[Rows]:
    return [np.flatnonzero(parts == part) for part in range(parts.max() + 1)]


def _within(costs: Floats) -> float:
    """The edit distance without insertions, since a piece may be only part of its partner."""
    _, rows, columns = edit(costs)
    return float(costs[rows, columns].mean())
