"""Drawing and classing the ruling by hand."""

from dataclasses import replace

import numpy as np

from ms_workbench.errors import EditError
from ms_workbench.model.geometry import Points, as_points, direction, rightwards
from ms_workbench.model.page import Origin, Page, Paper, RulingClass, RulingLine, is_automatic

MOST_RULING_LINES = 500


def add_ruling_line(page: Page, line: RulingLine) -> Page:
    return replace(page, ruling=(*page.ruling, line))


def set_paper(page: Page, paper: Paper) -> Page:
    """Overrules analysis, whose scores stay. Calling a page void removes the lines it found."""
    scores = page.ruling_class.scores if page.ruling_class else ()
    kept = (line for line in page.ruling if paper is not Paper.VOID or not is_automatic(line))
    stated = RulingClass(paper=paper, scores=scores, origin=Origin.PERSON)
    return replace(page, ruling=tuple(kept), ruling_class=stated)


def rule_evenly(page: Page, first: Points, last: Points, count: int) -> Page:
    """`count` evenly spaced lines from `first` to `last`, in place of those that run that way."""
    if not 2 <= count <= MOST_RULING_LINES:
        raise EditError(f"A ruling has from 2 to {MOST_RULING_LINES} lines.")
    along = direction(first)
    if abs(direction(last) @ along) < 0.9:
        raise EditError("The first and the last line of a ruling must run the same way.")
    kept = [line for line in page.ruling if abs(direction(line.boundary) @ along) < 0.7]
    ends = np.linspace(np.array(first), np.array(rightwards(last, along)), count)
    drawn = [RulingLine(boundary=as_points(pair), origin=Origin.PERSON) for pair in ends]
    return replace(page, ruling=(*kept, *drawn))
