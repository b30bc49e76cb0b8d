"""What a person has confirmed of a project's text, and the pages held out to test teaching."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ms_workbench.errors import InputError
from ms_workbench.evaluation.retrieval import average_precision
from ms_workbench.model.page import Page
from ms_workbench.search.vectors import Rows, Vectors
from ms_workbench.storage.project import Project

LEAST_HELD_OUT = 10
_MOST_PAGES, _MOST_HELD_OUT = 60, 4


def pages_of(project: Project) -> Iterator[Page]:
    return (project.page(entry.name) for entry in project.entries())


def richest(sizes: dict[str, int]) -> list[str]:
    """The pages with the most examples, as many as are worth reading, in their own order."""
    chosen = set(sorted(sizes, key=sizes.__getitem__, reverse=True)[:_MOST_PAGES])
    return [name for name, size in sizes.items() if size and name in chosen]


def held_out(sizes: dict[str, int], among: Sequence[str] = ()) -> list[str]:
    """Pages with about a fifth of the examples: `among` some, or any but the one with the most."""
    names = sorted((name for name in sizes if sizes[name]), key=sizes.__getitem__, reverse=True)
    held: list[str] = []
    for name in among or names[1::2] + names[2::2]:
        size = sum(sizes[other] for other in held)
        if size < min(sum(sizes.values()) / 5, _MOST_HELD_OUT * 200):
            held.append(name)
    if sum(sizes[name] for name in held) < LEAST_HELD_OUT:
        raise too_few_pages()
    return held


def too_few_pages() -> InputError:
    return InputError(
        f"Teaching needs {LEAST_HELD_OUT} repeated words on each of two pages or more, so "
        "that it can be tested on pages it has not seen. Confirm words on further pages."
    )


def numbered(labels: Iterable[str]) -> Rows:
    return np.unique(list(labels), return_inverse=True)[1]


def repeated(labels: Rows) -> NDArray[np.bool_]:
    return np.bincount(labels)[labels] > 1


def precision_by_example(vectors: Vectors, labels: Rows) -> float:
    """The mean average precision of searches by each word that occurs again."""
    orders = ((q, np.argsort(-(vectors @ vectors[q]))) for q in np.flatnonzero(repeated(labels)))
    return mean([average_precision(labels[order[order != q]] == labels[q]) for q, order in orders])


def mean(scores: Sequence[float]) -> float:
    return float(sum(scores) / max(len(scores), 1))
