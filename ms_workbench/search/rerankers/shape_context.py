"""Compares the shape contexts at the ends, junctions and sharp turns of two words' strokes."""

from collections.abc import Mapping, Sequence

from ms_workbench.search.rerankers.base import Explanation
from ms_workbench.search.rerankers.features.context_graph import ContextGraph, OnGraphs, linked
from ms_workbench.search.rerankers.features.contexts import chi_squared, context_distance


class ShapeContext(OnGraphs):
    """A reranker by the shape contexts at two words' structural points."""

    title = "Shape context"
    terms: Mapping[str, float] = {"Shape context": 1.0}

    def distances(self, example: ContextGraph, candidate: ContextGraph) -> Sequence[float]:
        return [context_distance(chi_squared(example.contexts, candidate.contexts))]

    def explain(self, example: ContextGraph, hit: ContextGraph) -> Explanation:
        costs = chi_squared(example.contexts, hit.contexts)
        pairs = [(n, int(row.argmin()), row.min()) for n, row in enumerate(costs) if len(row)]
        caption = (
            "Each end, junction and sharp turn of the example is joined to the point of the hit"
            " from which the rest of the word looks most alike."
        )
        return linked(caption, example.graph, hit.graph, pairs)
