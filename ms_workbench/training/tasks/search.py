"""Teaches search: to read the hand if there is text enough, else how writings of a word differ."""

import uuid
from collections import defaultdict
from collections.abc import Callable
from functools import partial

import numpy as np

from ms_workbench.errors import InputError
from ms_workbench.jobs.job import Job
from ms_workbench.model.edits.text import tokens_of
from ms_workbench.model.query import Spot
from ms_workbench.recognition.network_recognizer import NetworkRecognizer
from ms_workbench.search.descriptors.base import Embedder, WordSample
from ms_workbench.search.descriptors.metric import taught_metric
from ms_workbench.search.descriptors.registry import DEFAULT, METHODS
from ms_workbench.search.index.contents import plain_vectors
from ms_workbench.search.index.memory import MemoryIndex
from ms_workbench.search.lines.frames import frames_alone
from ms_workbench.search.neighbours import averaged, find_neighbours
from ms_workbench.search.typed import folded
from ms_workbench.services.indexing.manager import IndexManager
from ms_workbench.services.taught_search import (
    READING_METHODS,
    can_run,
    content_of,
    model_in,
    needs_of,
)
from ms_workbench.storage.project import Project
from ms_workbench.training.tasks import confirmed, reading
from ms_workbench.training.tasks import descriptors as descriptors
from ms_workbench.training.tasks.base import TrainingResult, TrainingTask

LEAST_EXAMPLES = 40


def _learn_default(project: Project, job: Job) -> TrainingResult:
    words = {folded(t) for page in confirmed.pages_of(project) for t in tokens_of(page)}
    if len(words) >= reading.LEAST_WORDS:
        return reading.learn(project, job)
    remark = f"With {reading.LEAST_WORDS} different words transcribed, it would learn to read too."
    return _learn_metric(DEFAULT, project, job)._replace(remark=remark)


def indexed(project: Project, job: Job, method: str = DEFAULT) -> MemoryIndex:
    index = IndexManager(project).update(job, method)
    if index is None:
        raise InputError(f"{project.folder} has no words to learn from: analyse the pages first.")
    return index.resident


def _learn_metric(method: str, project: Project, job: Job) -> TrainingResult:
    """Learn from two pages in three and test on the rest; then learn from them all."""
    index = indexed(project, job, method)
    if method in READING_METHODS and not isinstance(index.model.recognizer, NetworkRecognizer):
        raise InputError("Search cannot be taught while a kraken model is the recogniser.")
    examples = _examples(project, index)
    rows = np.array(list(examples), np.intp)
    labels = confirmed.numbered(label for _, label in examples.values())
    held = confirmed.numbered(page for page, _ in examples.values()) % 3 == 1
    if (count := int(confirmed.repeated(labels).sum())) < LEAST_EXAMPLES:
        raise InputError(
            f"Teaching needs {LEAST_EXAMPLES} labelled words or accepted hits, counting only words "
            f"confirmed more than once. There are {count}."
        )
    if min(confirmed.repeated(labels[p]).sum() for p in (held, ~held)) < confirmed.LEAST_HELD_OUT:
        raise confirmed.too_few_pages()

    job.progress("Teaching search, step", 0, 2)
    described = plain_vectors(index.contents.pages)
    trial = index.model._replace(metric=taught_metric(described[rows[~held]], labels[~held]))
    # Earlier teaching may have seen the held-out pages, so the rival is search without it.
    rival = index.model._replace(metric=None) if index.model.lesson else index.model
    scores = []
    for vectors in (rival.mapped(described), trial.mapped(described)):
        ranked = vectors if METHODS[method].plain else averaged(vectors, find_neighbours(vectors))
        scores.append(confirmed.precision_by_example(ranked[rows[held]], labels[held]))
    job.progress("Teaching search, step", 1, 2)
    # The codebook is stored too: the metric means nothing with another.
    metric = taught_metric(described[rows], labels)
    model = index.model._replace(metric=metric, lesson=uuid.uuid4().hex)
    return TrainingResult(scores[0], scores[1], content_of(model, method))


def _examples(project: Project, index: MemoryIndex) -> dict[int, tuple[str, str]]:
    """The page and label of each confirmed row of the index."""
    examples: dict[int, tuple[str, str]] = {}

    def rows(spots: list[Spot]) -> dict[int, str]:
        places = map(index.places.of, spots)
        return {place.row: place.spot.page for place in places if place.row is not None}

    labelled: dict[str, list[Spot]] = defaultdict(list)
    for labels in index.labels():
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


def _confirmed_count(project: Project) -> int:
    accepted = sum(len(s.query.accept) + bool(s.query.example) for s in project.searches())
    return accepted + sum(len(tokens_of(page)) for page in confirmed.pages_of(project))


def _check(method: str, content: bytes) -> None:
    """Describes a blot with it."""
    model, descriptor = model_in(content), METHODS[method]
    page = np.pad(np.zeros((10, 40), np.uint8), 20, constant_values=255)
    boundary = (10, 10), (70, 10), (70, 40), (10, 40)
    specimen = WordSample(
        descriptor.cut(page, boundary), frames_alone(model.recognizer, page, boundary)
    )
    vector = model.mapped(descriptor.describe([specimen], model.arrays))[0]
    if (
        isinstance(descriptor, Embedder)
        and (typed := descriptor.embed("a", model.arrays)) is not None
    ):
        vector = vector * typed
    if not (model.lesson and np.isfinite(vector).all()):
        raise ValueError("Its parts do not fit together.")


def _task(
    name: str,
    title: str,
    about: str,
    learn: Callable[[Project, Job], TrainingResult],
    *,
    by_labels: bool = False,
    needs_torch: bool = False,
) -> TrainingTask:
    method = DEFAULT if name == "search" else name
    return TrainingTask(
        name=name,
        title=title,
        about=about,
        measure="Score" if name == "search" else "Mean average precision",
        examples="labelled words" if by_labels else "transcribed words or accepted hits",
        needed=descriptors.LEAST_LABELS if by_labels else LEAST_EXAMPLES,
        count=descriptors.label_count if by_labels else _confirmed_count,
        learn=learn,
        check=partial(_check, method),
        needs_torch=needs_torch,
        needs=partial(needs_of, method),
        can_run=partial(can_run, method),
        apply=lambda project, job: IndexManager(project).update_files(job, method),
        listed=bool(about),
    )


_CHOOSE = "Choose it as the method under Advanced in the Search tab."
_OWN = [
    _task(
        "search",
        "Search and readings",
        "Learns to read this hand, in any script, from transcribed lines and labelled words. "
        "That improves search, suggested readings and the alignment of a transcription.",
        _learn_default,
    ),
    _task(
        "attributes",
        "Search by attributes",
        f"Learns which letters and accents stand in which part of a word. {_CHOOSE}",
        descriptors.learn_attributes,
        by_labels=True,
    ),
    _task(
        "fmad",
        "Search by FMAD",
        f"Adapts a small network to few labels, against an adversary that warps. {_CHOOSE}",
        descriptors.learn_fmad,
        by_labels=True,
        needs_torch=True,
    ),
    _task(
        "ihod",
        "Search by IHOD",
        f"Learns to tell the labelled words apart by their skeletons. {_CHOOSE}",
        descriptors.learn_ihod,
        by_labels=True,
    ),
]
TASKS = _OWN + [
    _task(name, f"Search by {name}", "", partial(_learn_metric, name))
    for name in METHODS
    if name not in (DEFAULT, *(task.name for task in _OWN))
]
