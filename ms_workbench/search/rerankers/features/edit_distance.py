"""Graph edit distance by the bipartite approximation of Riesen and Bunke."""

from typing import NamedTuple

import numpy as np
import scipy

from ms_workbench.imaging.compiled import compiled
from ms_workbench.search.rerankers.features.context_graph import ContextGraph
from ms_workbench.search.rerankers.features.contexts import chi_squared
from ms_workbench.search.rerankers.features.word_graph import Floats
from ms_workbench.search.vectors import Rows

INSERTION = 0.2
"""The cost of inserting or deleting a vertex: about that of a poor substitution."""
_EDGE_INSERTION = 0.5
_OF_EDGES = 0.1  # their share in the cost of substituting a vertex


class Edit(NamedTuple):
    """The cheapest edit found from one graph to another."""

    distance: float
    """The mean cost of an operation."""
    rows: Rows
    columns: Rows
    """The vertices that are substituted for those in `rows`."""


def substitutions(first: ContextGraph, second: ContextGraph) -> Floats:
    """The cost of turning each vertex of one graph into each of the other."""
    shapes = chi_squared(first.contexts, second.contexts)
    return (1 - _OF_EDGES) * shapes + _OF_EDGES * edge_costs(first.arms, second.arms)


def edit(costs: Floats, insertion: float = INSERTION) -> Edit:
    """The larger graph's surplus vertices count as insertions."""
    # Deleting one vertex and inserting another is always possible in place of a substitution.
    costs = np.minimum(costs, 2 * insertion)
    rows, columns = scipy.optimize.linear_sum_assignment(costs)
    operations = max(costs.shape)
    total = costs[rows, columns].sum() + insertion * (operations - len(rows))
    return Edit(float(total / max(operations, 1)), rows, columns)


@compiled
def edge_costs(first: Floats, second: Floats) -> Floats:
    """For each pair of vertices, the mean cost of the best assignment between their edges.

    A row holds the lengths of a vertex's edges, longest first, and then zeros.
    """
    costs = np.zeros((len(first), len(second)))
    best = np.empty(2 ** second.shape[1])
    for i in range(len(first)):
        for j in range(len(second)):
            n = m = 0
            for k in range(first.shape[1]):
                n, m = n + (first[i, k] > 0), m + (second[j, k] > 0)
            size = max(n, m)
            # For each set of the second's edges, its cheapest match with as many of the first's.
            best[0] = 0
            for chosen in range(1, 1 << size):
                last = -1
                for k in range(size):
                    last += chosen >> k & 1
                a, best[chosen] = first[i, last], np.inf
                for k in range(size):
                    if chosen >> k & 1:
                        b = second[j, k]
                        cost = 1 - min(a, b) / max(a, b) if a * b else _EDGE_INSERTION
                        best[chosen] = min(best[chosen], best[chosen ^ 1 << k] + cost)
            costs[i, j] = best[(1 << size) - 1] / max(size, 1)
    return costs
