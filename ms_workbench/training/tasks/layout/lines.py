"""Teaches the line finder from corrected pages."""

from functools import partial

import numpy as np

from ms_workbench.evaluation.segmentation import Tally, is_corrected, line_tally
from ms_workbench.imaging.networks import Network
from ms_workbench.imaging.pixels import Image
from ms_workbench.jobs.job import Job
from ms_workbench.layout.baselines.detector import SHIPPED, detect_baselines
from ms_workbench.layout.normalized_page import NormalizedPage
from ms_workbench.layout.script_size import measure_script
from ms_workbench.model.geometry import as_points, length
from ms_workbench.model.page import Line, Origin, Page, Status
from ms_workbench.storage.project import Project
from ms_workbench.training.datasets.detector_pages import TrainingPage, leaf_of
from ms_workbench.training.tasks.base import TrainingResult
from ms_workbench.training.tasks.layout.pages import AFRESH, pages_where, read_pages, split

STEPS = 200


def lined_pages(project: Project) -> list[str]:
    return pages_where(project, _is_lined)


def _is_lined(page: Page) -> bool:
    """A few drawn lines are no sign that the others are right, or even there."""
    lines = list(page.lines)
    whole = page.status is Status.DONE or any(line.origin is Origin.IMPORTED for line in lines)
    based = sum(length(line.baseline) > 0 for line in lines)
    return whole and is_corrected(page) and based > 0.9 * len(lines)


def learn(project: Project, job: Job) -> TrainingResult:
    from ms_workbench.training.detector import fine_tuned

    learned, held_out = split(lined_pages(project))
    leaves = read_pages(project, job, learned, _leaf)
    tested = read_pages(project, job, held_out, _lined)

    def score(network: Network) -> float:
        tallies = []
        for done, (sheet, true) in enumerate(tested):
            job.progress("Testing on page", done, len(tested))
            found = [as_points(sheet.on_page(line)) for line in detect_baselines(sheet, network)]
            tallies.append(line_tally(true, found))
        return float(Tally(*np.sum(tallies, 0)).rates[2])

    trial = fine_tuned(None, leaves, STEPS, partial(job.progress, "Teaching the lines, step"))
    before, after = score(SHIPPED), score(trial)
    if after <= before:
        return TrainingResult(before, after, None)
    leaves += [_leaf_on(*page) for page in tested]
    progress = partial(job.progress, "Adding the held-out pages, step")
    return TrainingResult(before, after, fine_tuned(trial, leaves, STEPS // 2, progress), AFRESH)


def _lined(image: Image, page: Page) -> tuple[NormalizedPage, list[Line]]:
    return NormalizedPage.of(image, measure_script(image)), list(page.lines)


def _leaf(image: Image, page: Page) -> TrainingPage:
    return _leaf_on(*_lined(image, page))


def _leaf_on(sheet: NormalizedPage, lines: list[Line]) -> TrainingPage:
    return leaf_of(sheet, [sheet.place(line.baseline) for line in lines if length(line.baseline)])
