"""Teaches the network that proposes regions, from the regions that a person drew."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ms_workbench.evaluation.segmentation import mask_overlap
from ms_workbench.imaging.pixels import Image
from ms_workbench.imaging.polarity import dark_on_light
from ms_workbench.jobs.job import Job
from ms_workbench.layout.regions.text_zones import Zoned, find_zones, painted
from ms_workbench.model.page import Page
from ms_workbench.storage.project import Project
from ms_workbench.training.tasks.base import TrainingResult
from ms_workbench.training.tasks.layout.pages import (
    analysed_untaught,
    confirmed,
    pages_where,
    read_pages,
    shows_writing,
    split,
)

STEPS = 2000


def zoned_pages(project: Project) -> list[str]:
    return pages_where(project, _is_zoned)


def _is_zoned(page: Page) -> bool:
    texts = [region for region in page.regions if shows_writing(region)]
    return bool(texts) and all(confirmed(region, page) for region in texts)


def learn(project: Project, job: Job) -> TrainingResult:
    from ms_workbench.training.networks import zone_gan

    learned, held_out = split(zoned_pages(project))
    pages = read_pages(project, job, learned, _zoned, as_scanned=True)
    tested = read_pages(project, job, held_out, _with_rival, as_scanned=True)
    network = zone_gan.train(pages, STEPS, partial(job.progress, "Teaching where text is, step"))
    before = float(np.mean([rival for _, rival in tested]))
    after = proposed_overlap([page for page, _ in tested], network)
    use, rival = "Choose Page > Propose Regions.", "Plain analysis finds these regions better."
    return TrainingResult(before, after, network, use if after > before else rival)


def _zoned(image: Image, page: Page) -> Zoned:
    return Zoned.of(image, [region.boundary for region in page.regions if shows_writing(region)])


def _with_rival(image: Image, page: Page) -> tuple[Zoned, float]:
    drawn = _zoned(image, page)
    return drawn, analysed_overlap(image, drawn)


def analysed_overlap(image: Image, drawn: Zoned) -> float:
    """How well untaught analysis finds the drawn regions."""
    return mask_overlap(drawn.text, _zoned(image, analysed_untaught(dark_on_light(image))).text)


def proposed_overlap(pages: Sequence[Zoned], network: bytes) -> float:
    scores = [
        mask_overlap(text, painted(find_zones(view, network), view.shape, 1))
        for view, text in pages
    ]
    return float(np.mean(scores))
