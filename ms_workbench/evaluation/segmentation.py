"""Analysis against the pages that a person has corrected or imported."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy
import shapely
from numpy.typing import NDArray

from ms_workbench.jobs.job import Job
from ms_workbench.layout.line_finders import AnalysisOptions, TaughtModels
from ms_workbench.layout.page import analyse_page
from ms_workbench.model.geometry import Box, Points, length, polygon
from ms_workbench.model.page import Line, Page, Status, is_automatic
from ms_workbench.recognition.page_reader import PageReader
from ms_workbench.services.analysing import analysis_options, taught_models
from ms_workbench.services.recognizers import page_reader, project_recognizer
from ms_workbench.storage.project import Project

SAME_WIDTH = 0.75


class Tally(NamedTuple):
    """Counts of matched, true and found elements."""

    matched: int
    true: int
    found: int

    @property
    def rates(self) -> tuple[float, float, float]:
        """Precision, recall and F."""
        precision, recall = self.matched / max(self.found, 1), self.matched / max(self.true, 1)
        return precision, recall, f_measure(precision, recall)


def f_measure(precision: float, recall: float) -> float:
    return 2 * precision * recall / (precision + recall or 1)


def _tally(fits: NDArray[np.bool_]) -> Tally:
    """One to one, so that a split or a merger counts as wrong."""
    return Tally(
        int(fits[scipy.optimize.linear_sum_assignment(fits, maximize=True)].sum()), *fits.shape
    )


def _shared(true: Sequence[Box], found: Sequence[Box]) -> tuple[NDArray, NDArray, NDArray]:
    """The width and height of each true box, of each found one, and of what each pair shares."""
    some, others = np.reshape(true, (-1, 1, 4)), np.reshape(found, (1, -1, 4))
    shared = np.minimum(some, others)[..., 2:] - np.maximum(some, others)[..., :2]
    return some[..., 2:] - some[..., :2], others[..., 2:] - others[..., :2], shared.clip(0)


def overlaps(true: Sequence[Box], found: Sequence[Box]) -> NDArray[np.float64]:
    """Intersection over union, with a row for each true box."""
    some, others, shared = (sides.prod(-1) for sides in _shared(true, found))
    return shared / (some + others - shared).clip(1e-9)


def mask_overlap(true: NDArray[np.bool_], found: NDArray[np.bool_]) -> float:
    """Intersection over union; 1 for two empty masks."""
    union = (true | found).sum()
    return float((true & found).sum() / union) if union else 1.0


def word_tally(true: Sequence[Box], found: Sequence[Box]) -> Tally:
    """Width decides, as people leave very different margins above and below a word."""
    some, others, shared = _shared(true, found)
    level = shared[..., 1] >= np.minimum(some, others)[..., 1] / 2
    return _tally(level & (shared >= SAME_WIDTH * (some + others - shared))[..., 0])


def line_tally(true: Sequence[Line], found: Sequence[Points]) -> Tally:
    """A found baseline must run within a true line's outline, for most of the length of both."""
    baselines = np.array([shapely.LineString(line) for line in found if len(line) > 1], object)
    fits = np.zeros((len(true), len(baselines)), bool)
    for row, line in zip(fits, true, strict=True):
        outline, extent = polygon(line.boundary), length(line.baseline) or line.box.width
        # An outline may stop at the foot of the letters, just where a baseline runs.
        inside = shapely.intersection(
            baselines, outline.buffer(0.15 * outline.area / (extent or 1))
        )
        row[:] = shapely.length(inside) >= SAME_WIDTH * np.maximum(
            shapely.length(baselines), extent
        )
    return _tally(fits)


class Segmented(NamedTuple):
    """How a fresh analysis of one page compares with its corrected layout."""

    name: str
    lines: Tally
    words: Tally | None
    """None where the page's words were left to analysis."""
    true_boxes: list[Box]
    found_boxes: list[Box]
    overlaps: NDArray[np.float64]

    @classmethod
    def of(cls, true: Page, found: Page) -> "Segmented":
        words = list(true.words)
        trusted = words and (true.status is Status.DONE or not any(map(is_automatic, words)))
        some, others = (
            [word.box for word in page.searchable_words if trusted] for page in (true, found)
        )
        lines = line_tally(list(true.lines), [line.baseline for line in found.lines])
        tally = word_tally(some, others) if trusted else None
        return cls(true.name, lines, tally, some, others, overlaps(some, others))


def is_corrected(page: Page) -> bool:
    lines = list(page.lines)
    return bool(lines) and (page.status is Status.DONE or not any(map(is_automatic, lines)))


def segment_afresh(project: Project, job: Job, most: int) -> list[Segmented]:
    """Some corrected pages, spread over the project. Nothing in the project changes."""
    names = [entry.name for entry in project.entries() if is_corrected(project.page(entry.name))]
    names = [names[n * len(names) // min(most, len(names))] for n in range(min(most, len(names)))]
    options, taught = analysis_options(project), taught_models(project)
    recognizer = project_recognizer(project)

    def task_for(name: str) -> Callable[[], Page]:
        page = project.page(name)
        bare = Page(name=name, width=page.width, height=page.height, dpi=page.dpi)
        return partial(_analysed, page_reader(project, name, recognizer), bare, options, taught)

    found = dict(job.map_pages("Analysing a copy of page", names, task_for))
    return [Segmented.of(project.page(name), found[name]) for name in names if name in found]


def _analysed(
    reader: PageReader, page: Page, options: AnalysisOptions, taught: TaughtModels
) -> Page:
    return analyse_page(reader.image(), page, options, taught=taught, reader=reader)
