"""Groups of words that look alike, each of which is probably one word of the text."""

import numpy as np
import scipy

from ms_workbench.search.feedback.rules import WordVectors
from ms_workbench.search.vectors import Rows, unit

_LINKED = 0.9
_TYPICAL = 0.9


def clusters(words: WordVectors) -> list[Rows]:
    """Of two or more rows, largest first; in each, the most typical word first."""
    first, second = words.walk.nonzero()
    alike = np.concatenate(
        [
            np.einsum("ij,ij->i", words.vectors[first[some]], words.vectors[second[some]])
            for some in np.array_split(np.arange(len(first)), len(first) // 20_000 + 1)
        ]
    )
    linked = alike >= _LINKED
    links = scipy.sparse.csr_array(
        (alike[linked], (first[linked], second[linked])), words.walk.shape
    )
    numbers = scipy.sparse.csgraph.connected_components(links, directed=False)[1]
    order = np.argsort(numbers, kind="stable")
    chains = np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1)
    groups = [group for chain in chains for group in _parted(words, chain)]
    return sorted((group for group in groups if len(group) > 1), key=len, reverse=True)


def _parted(words: WordVectors, rows: Rows) -> list[Rows]:
    """A chain of similarities may lead from one word to another, so its cores are taken in turn."""
    groups = []
    while len(rows) > 1:
        vectors = words.vectors[rows]
        trials = vectors[:: len(rows) // 64 + 1]
        centre = trials[(trials @ vectors.T >= _TYPICAL).sum(1).argmax()]
        for _ in range(3):
            near = vectors @ centre >= min(_TYPICAL, (vectors @ centre).max())
            centre = unit(vectors[near].sum(0))
        group, rows = rows[near], rows[~near]
        groups.append(group[np.argsort(-(words.detailed[group] @ centre))])
    return groups
