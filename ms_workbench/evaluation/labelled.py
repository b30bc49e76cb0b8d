"""The labelled words of an index, which are the ground truth of the bench."""

from typing import NamedTuple

import numpy as np

from ms_workbench.errors import InputError
from ms_workbench.model.query import Spot
from ms_workbench.search.index.memory import MemoryIndex
from ms_workbench.search.vectors import Rows

LEAST_QUERIES = 20
SHORTEST = 3
_MOST_RANKS = 4_000_000  # kept for each method


class LabelledWords(NamedTuple):
    """The ground truth for search, and the queries chosen from it."""

    spots: list[Spot]
    labels: Rows
    """The same number for the same word."""
    askable: Rows
    """The words that are long and frequent enough to be queries."""
    queries: Rows
    """A seeded sample of those, in the order of their pages."""

    @classmethod
    def of(cls, index: MemoryIndex, most_queries: int, occurrences: int) -> "LabelledWords":
        found = {
            spot: label
            for page in index.labels()
            for label, spots in page.items()
            for spot in spots
        }
        labels = np.unique(list(found.values()), return_inverse=True)[1].astype(np.intp)
        long = np.array([sum(map(str.isalnum, text)) >= SHORTEST for text in found.values()], bool)
        askable = np.flatnonzero(long & (np.bincount(labels)[labels] >= occurrences))
        if len(askable) < LEAST_QUERIES:
            raise InputError(
                f"Evaluating needs {LEAST_QUERIES} labelled words of {SHORTEST} letters or more, "
                f"counting only words labelled at least {occurrences} times. There are "
                f"{len(askable)}: label {LEAST_QUERIES - len(askable)} more."
            )
        if len(set(found.values())) < 2:
            raise InputError("Evaluating needs two different labelled words. There is one.")
        count = min(most_queries, max(_MOST_RANKS // len(found), LEAST_QUERIES))
        queries = np.sort(np.random.default_rng(0).permutation(askable)[:count])
        return cls(list(found), labels, askable, queries)

    def rows_in(self, index: MemoryIndex) -> Rows:
        lines = index.lines
        rows = {lines.word_spot(row): row for row in range(len(lines.boxes))}
        if not all(spot in rows for spot in self.spots):
            raise InputError("Words were changed during the evaluation. Run it again.")
        return np.array([rows[spot] for spot in self.spots])
