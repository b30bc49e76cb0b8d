"""The ways of finding baselines, and what a user may choose about analysis."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from ms_workbench.analysis.baselines import baseline_of
from ms_workbench.analysis.clustering import cluster
from ms_workbench.analysis.clutter import Marks, sort_marks
from ms_workbench.analysis.detector import detect_baselines
from ms_workbench.analysis.noise import written
from ms_workbench.analysis.profile_boxes import Run, find_runs
from ms_workbench.analysis.separators import find_relief
from ms_workbench.analysis.sheet import Path, Sheet
from ms_workbench.analysis.stripes import stripe_baselines


@dataclass(frozen=True)
class Options:
    lines: str = "learned"
    """A key of `FINDERS`."""
    right_to_left: bool = False
    """The direction of new lines, and of the reading order of columns."""


@dataclass(frozen=True)
class Survey:
    """A sheet, with what several stages need to know of its ink."""

    sheet: Sheet

    @cached_property
    def marks(self) -> Marks:
        return sort_marks(self.sheet)

    @cached_property
    def runs(self) -> list[Run]:
        writing = self.marks.writing
        return find_runs(self.sheet, writing, find_relief(writing, self.sheet.pitch))


def _from_boxes(survey: Survey) -> list[Path]:
    sheet, marks = survey.sheet, survey.marks
    chains = written(cluster(survey.runs, marks.uprights, sheet.pitch), sheet)
    return [baseline_of(chain, marks.writing, sheet.pitch) for chain in chains]


FINDERS: dict[str, Callable[[Survey], list[Path]]] = {
    "learned": lambda survey: detect_baselines(survey.sheet),
    "boxes": _from_boxes,
    "stripes": lambda survey: stripe_baselines(survey.sheet, survey.marks.writing),
}
"""Each gives baselines on the sheet, running from left to right."""
