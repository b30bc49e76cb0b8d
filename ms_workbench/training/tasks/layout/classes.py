"""Teaches a project's own classes from the types that a person gave to regions."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ms_workbench.errors import InputError
from ms_workbench.imaging.pixels import Image
from ms_workbench.jobs.job import Job
from ms_workbench.layout.normalized_page import NormalizedPage
from ms_workbench.layout.regions.cells import Cells, describe_cells
from ms_workbench.layout.regions.classifier import NOISE, PICTURE, WRITING, ClassMachine, OwnClass
from ms_workbench.layout.script_size import measure_script
from ms_workbench.model.geometry import polygon
from ms_workbench.model.page import Page, Region
from ms_workbench.storage.project import Project
from ms_workbench.training.tasks.base import TrainingResult
from ms_workbench.training.tasks.layout.pages import (
    AFRESH,
    analysed_untaught,
    confirmed,
    pages_where,
    read_pages,
    shows_writing,
    split,
)

_LEAST_CELLS = 5
_MOST_CLASSES = 24


class Classed(NamedTuple):
    """A page's cells with their region classes."""

    cells: Cells
    classes: list[OwnClass | None]
    """One for each inked cell; None where nobody has confirmed what analysis made of it."""
    untaught: list[OwnClass | None]
    """What untaught analysis makes of each, on a page that is held out."""


def classed_pages(project: Project) -> list[str]:
    """Pages without types are left out while others have them: their initials are unmarked."""
    typed = pages_where(project, lambda p: any(r.type and confirmed(r, p) for r in p.regions))
    return typed or pages_where(
        project, lambda p: any(not w.searchable and confirmed(w, p) for w in p.words)
    )


def learn(project: Project, job: Job) -> TrainingResult:
    names, held_out = split(classed_pages(project))
    learned = read_pages(project, job, names, _classed)
    tested = read_pages(project, job, held_out, partial(_classed, held_out=True))
    job.progress("Teaching the classes, step", 0, 2)
    machine = _fitted(learned + tested)
    job.progress("Teaching the classes, step", 1, 2)
    before, after = _scores(_fitted(learned), tested)
    known = dict.fromkeys(one.type or one.role for one in machine.classes)
    remark = f"The classes are: {', '.join(known)}. {AFRESH}"
    return TrainingResult(before, after, machine.dump(), remark if after > before else "")


def _scores(trial: ClassMachine, tested: Sequence[Classed]) -> tuple[float, float]:
    """Untaught analysis sets no types, so its writing is given the commonest one."""
    from sklearn.metrics import f1_score

    usual = next(one for one in trial.classes if one.role == WRITING)
    rows = []
    for cells, classes, untaught in tested:
        taught = (trial.classes[n] for n in trial.probabilities(cells)[cells.inked].argmax(1))
        plain = (usual if one == OwnClass(WRITING) else OwnClass(NOISE) for one in untaught)
        rows += [
            (true.type or true.role, a.type or a.role, b.type or b.role)
            for true, a, b in zip(classes, plain, taught, strict=True)
            if true
        ]
    if not rows:
        raise InputError("The pages that were held out to test the classes on have no ink.")
    true, *found = np.transpose(rows)
    # Averaged over the classes, so that rare ones count as much.
    before, after = (f1_score(true, x, labels=np.unique(true), average="macro") for x in found)
    return float(before), float(after)


def _classed(image: Image, page: Page, *, held_out: bool = False) -> Classed:
    sheet = NormalizedPage.of(image, measure_script(image))
    cells = describe_cells(sheet, image)
    places = sheet.on_page(cells.centres)
    untaught = _classes_at(places, analysed_untaught(image)) if held_out else []
    return Classed(cells, _classes_at(places, page), untaught)


def _classes_at(places: NDArray, page: Page) -> list[OwnClass | None]:
    """That of the smallest region there. Ink outside every region is noise."""
    parents = {region.parent for region in page.regions if shows_writing(region)}
    shapes = [
        (polygon(r.boundary), _class_of(r) if confirmed(r, page) or not r.type else None)
        for r in page.regions
        if r.id not in parents
    ]
    shapes.sort(key=lambda pair: -pair[0].area)
    shapes += [
        (polygon(word.boundary), OwnClass(NOISE) if confirmed(word, page) else None)
        for word in page.words
        if not word.searchable
    ]
    classes: list[OwnClass | None] = [OwnClass(NOISE)] * len(places)
    for shape, own in shapes:
        for n in np.flatnonzero(shapely.contains_xy(shape, *places.T)):
            classes[n] = own
    return classes


def _class_of(region: Region) -> OwnClass:
    return OwnClass(WRITING if shows_writing(region) else PICTURE, region.type)


def _fitted(pages: Sequence[Classed]) -> ClassMachine:
    known = [one is not None for page in pages for one in page.classes]
    every = [one for page in pages for one in page.classes if one]
    # A type has one role, that of most of its ink.
    roles = {one.type: one for one, _ in Counter(every).most_common()[::-1] if one.type}
    every = [roles.get(one.type, one) for one in every]
    counts = Counter(every).most_common(_MOST_CLASSES)
    classes = tuple(one for one, count in counts if count >= _LEAST_CELLS)
    if len(classes) < 2 or all(one.role != WRITING for one in classes):
        raise InputError(
            "Teaching needs writing and at least one other class, such as initials or noise, on "
            "the same pages. Draw regions round them, and give each its type in the Page tab."
        )
    numbers = {one: n for n, one in enumerate(classes)}
    labels: NDArray = np.array([numbers.get(one, -1) for one in every])
    features = np.concatenate([page.cells.features for page in pages])[known]
    return ClassMachine.fit(classes, features[labels >= 0], labels[labels >= 0])
