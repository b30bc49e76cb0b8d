"""Teaches the binariser from scribbles."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from ms_workbench.errors import InputError
from ms_workbench.imaging.packing import pack
from ms_workbench.imaging.pixels import Image
from ms_workbench.jobs.job import Job
from ms_workbench.model.page import Page
from ms_workbench.storage.history import Change
from ms_workbench.storage.project import Project
from ms_workbench.training.ink_corrector import Shown, examples, train
from ms_workbench.training.tasks.base import TrainingResult
from ms_workbench.training.tasks.layout.pages import AFRESH, pages_where, read_pages, split


def count_scribbles(project: Project) -> int:
    return sum(len(project.page(entry.name).scribbles) for entry in project.entries())


def learn(project: Project, job: Job) -> TrainingResult:
    pages = read_pages(project, job, pages_where(project, lambda page: page.scribbles), _scribbled)
    learned, held_out, remark = _parted([shown for shown, _ in pages if shown])
    elsewhere = np.concatenate([rows for _, rows in pages])
    progress = partial(job.progress, "Teaching the ink, step")
    trial = train(learned, elsewhere, progress)
    features, ink = (np.concatenate(part) for part in zip(*held_out, strict=True))
    before, after = (
        float(np.mean((logits > 0) == ink)) for logits in (features[:, 0], trial.logits(features))
    )
    if after <= before:
        return TrainingResult(before, after, None)
    final = train(learned + held_out, elsewhere, progress)
    return TrainingResult(before, after, pack(final._asdict()), remark + AFRESH)


def show(project: Project, job: Job) -> None:
    """No page has changed, but a window that shows the ink must find it again."""
    project.announce(Change("Teach the ink"))


def _scribbled(image: Image, page: Page) -> tuple[list[Shown], NDArray]:
    return examples(image, page.scribbles)


def _parted(pages: list[list[Shown]]) -> tuple[list[Shown], list[Shown], str]:
    """Whole pages are held out, unless too few scribbles would be left on either side."""
    learned, held_out = ([one for page in part for one in page] for part in split(pages))
    if len(held_out) >= 2 and len(learned) >= len(held_out):
        return learned, held_out, ""
    every = learned + held_out
    if len(every) < 2:
        raise InputError("The scribbles lie beside the page. Draw them on its ink and parchment.")
    return *split(every), "With so few scribbled pages, single scribbles were held out. "
