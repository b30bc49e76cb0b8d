"""The ways of finding baselines, and what a user may choose about analysis."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ms_workbench.imaging.pixels import Image
from ms_workbench.layout.baselines.clustering import cluster
from ms_workbench.layout.baselines.detector import SHIPPED, detect_baselines
from ms_workbench.layout.baselines.fitting import baseline_of
from ms_workbench.layout.baselines.noise import written
from ms_workbench.layout.baselines.profile_boxes import Run, find_runs
from ms_workbench.layout.baselines.separators import find_relief
from ms_workbench.layout.baselines.stripes import stripe_baselines
from ms_workbench.layout.binarization.corrector import find_ink
from ms_workbench.layout.binarization.ink import Mask
from ms_workbench.layout.binarization.scribbles import with_scribbles
from ms_workbench.layout.clutter import Marks, sort_marks
from ms_workbench.layout.normalized_page import NormalizedPage, Path
from ms_workbench.model.page import Page


@dataclass(frozen=True)
class AnalysisOptions:
    """A project's choices for layout analysis."""

    lines: str = "learned"
    """A key of `FINDERS`."""
    right_to_left: bool = False
    """The direction of new lines, and of the reading order of columns."""


class TaughtModels(NamedTuple):
    """A project's own models, by the names under which they are taught and stored."""

    classes: bytes | None = None
    ink: bytes | None = None
    lines: bytes | None = None


UNTAUGHT = TaughtModels()


@dataclass(frozen=True)
class PageSurvey:
    """A normalized page, with what several stages need to know of its ink."""

    normalized: NormalizedPage
    taught: TaughtModels = UNTAUGHT
    ink: Mask | None = None
    """The normalized page's ink, where a person has had a say in it."""

    @classmethod
    def of(
        cls, normalized: NormalizedPage, image: Image, page: Page, taught: TaughtModels
    ) -> "PageSurvey":
        if not (taught.ink or page.scribbles):
            return cls(normalized, taught)
        ink = with_scribbles(find_ink(image, taught.ink), image, page.scribbles)
        return cls(normalized, taught, normalized.laid(ink * np.uint8(255)) > 100)

    @cached_property
    def marks(self) -> Marks:
        return sort_marks(self.normalized, self.ink)

    @cached_property
    def runs(self) -> list[Run]:
        writing = self.marks.writing
        return find_runs(self.normalized, writing, find_relief(writing, self.normalized.pitch))


def _from_boxes(survey: PageSurvey) -> list[Path]:
    normalized, marks = survey.normalized, survey.marks
    chains = written(cluster(survey.runs, marks.uprights, normalized.pitch), normalized)
    return [baseline_of(chain, marks.writing, normalized.pitch) for chain in chains]


FINDERS: dict[str, Callable[[PageSurvey], list[Path]]] = {
    "learned": lambda survey: detect_baselines(survey.normalized, survey.taught.lines or SHIPPED),
    "boxes": _from_boxes,
    "stripes": lambda survey: stripe_baselines(survey.normalized, survey.marks.writing),
}
"""Each gives baselines on the normalized page, running from left to right."""
