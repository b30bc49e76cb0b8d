"""Teaches search from labelled words and accepted hits."""

import uuid
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ms_workbench.document.query import Spot
from ms_workbench.errors import InputError
from ms_workbench.project.index_files import model_name
from ms_workbench.project.indexing import build_index
from ms_workbench.project.jobs import Job
from ms_workbench.project.project import Project
from ms_workbench.project.search import Searcher
from ms_workbench.spotting.index import dump_model, plain_vectors
from ms_workbench.spotting.methods import DEFAULT
from ms_workbench.spotting.metric import mean_average_precision, repeated, taught_metric
from ms_workbench.spotting.typed import folded

LEAST_EXAMPLES = 40
_LEAST_HELD_OUT = 10


class Lesson(NamedTuple):
    examples: int
    before: float
    after: float
    """Mean average precision on the held-out pages, from 0 to 1."""

    @property
    def kept(self) -> bool:
        return self.after > self.before

    @property
    def report(self) -> str:
        outcome = "Search now uses what it learned." if self.kept else "Search is left as it was."
        return (
            f"Examples: {self.examples}. Mean average precision on held-out pages: "
            f"{100 * self.before:.1f} untaught, {100 * self.after:.1f} taught. {outcome}"
        )


def teach(project: Project, job: Job, method: str = DEFAULT) -> Lesson:
    """Learn from two pages in three and test on the rest; if that helps, learn from them all."""
    index = build_index(project, job, method=method)
    if index is None:
        raise InputError(f"{project.folder} has no words to learn from: analyse the pages first.")
    examples = _examples(project, Searcher(project, index, method))
    rows = np.array(list(examples), np.intp)
    labels = np.unique([label for _, label in examples.values()], return_inverse=True)[1]
    held = np.unique([page for page, _ in examples.values()], return_inverse=True)[1] % 3 == 1
    count = int(repeated(labels).sum())
    if count < LEAST_EXAMPLES:
        raise InputError(
            f"Teaching needs {LEAST_EXAMPLES} labelled words or accepted hits, counting only words "
            f"confirmed more than once. There are {count}."
        )
    if min(repeated(labels[part]).sum() for part in (held, ~held)) < _LEAST_HELD_OUT:
        raise InputError(
            f"Teaching needs {_LEAST_HELD_OUT} repeated words on each of two pages or more, so "
            "that it can be tested on pages it has not seen. Confirm words on further pages."
        )

    job.progress("Teaching search, step", 0, 2)
    described = plain_vectors(index.sheets)
    trial = index.model._replace(metric=taught_metric(described[rows[~held]], labels[~held]))
    # An earlier lesson may have seen the held-out pages, so the rival is search without it.
    rival = index.model._replace(metric=None) if index.model.lesson else index.model
    before, after = (
        mean_average_precision(model.mapped(described), rows[held], labels[held])
        for model in (rival, trial)
    )
    lesson = Lesson(count, before, after)
    job.progress("Teaching search, step", 1, 2)
    if lesson.kept:
        # The codebook is stored too: the metric means nothing with another.
        metric = taught_metric(described[rows], labels)
        model = index.model._replace(metric=metric, lesson=uuid.uuid4().hex)
        project.set_model(model_name(method), dump_model(model))
        build_index(project, job, method=method)
    return lesson


def _examples(project: Project, searcher: Searcher) -> dict[int, tuple[str, str]]:
    """The page and label of each confirmed row of the index."""
    examples: dict[int, tuple[str, str]] = {}

    def rows(spots: list[Spot]) -> dict[int, str]:
        places = map(searcher.ranker.places.of, spots)
        return {place.row: place.spot.page for place in places if place.row is not None}

    labelled: dict[str, list[Spot]] = defaultdict(list)
    for labels in searcher.labels():
        for label, spots in labels.items():
            labelled[label] += spots
    for label, spots in labelled.items():
        examples |= {row: (page, label) for row, page in rows(spots).items()}
    for search in project.searches():
        query = search.query
        found = rows([*filter(None, [query.example]), *query.accept])
        known = (examples[row][1] for row in found if row in examples)
        label = folded(query.text) or next(known, search.id)
        examples = {row: (page, label) for row, page in found.items()} | examples
    return examples
