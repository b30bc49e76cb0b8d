"""What an annotator should look at before calling a page done."""

from collections.abc import Iterator
from typing import NamedTuple

import shapely

from ms_workbench.model.edits.suggestions import is_doubtful
from ms_workbench.model.geometry import polygon, share_inside
from ms_workbench.model.page import Line, Page, Word


class Problem(NamedTuple):
    """Something to look at, with the id of the element that has it."""

    element: str
    message: str


def problems(page: Page) -> Iterator[Problem]:
    """In reading order. An untranscribed line counts only once the page has some transcription."""
    lines = list(page.lines)
    shapes = [polygon(line.boundary) for line in lines]
    neighbours = shapely.STRtree(shapes)
    begun = any(line.text for line in lines)
    for number, (line, shape) in enumerate(zip(lines, shapes, strict=True)):
        for other in sorted(neighbours.query(shape, "intersects").tolist()):
            shared = shape.intersection(shapes[other]).area
            if other > number and shared > 0.5 * min(shape.area, shapes[other].area):
                yield Problem(line.id, f"Line {number + 1} overlaps line {other + 1}.")
        tokens = len(line.text.split())
        if line.suggestion:
            yield _question(line)
        elif not tokens and not line.words:
            yield Problem(line.id, f"Line {number + 1} is empty: it has no words and no text.")
        elif not tokens and begun:
            yield Problem(line.id, f"Line {number + 1} has no text yet.")
        for word in line.words:
            if share_inside(word.boundary, line.boundary) < 0.8:
                yield Problem(word.id, f"This word lies outside its line, line {number + 1}.")
            if word.suggestion:
                yield _question(word)


def _question(part: Line | Word) -> Problem:
    doubt = " It is doubtful." if is_doubtful(part) else ""
    named = f"“{part.suggestion}”" if isinstance(part, Word) else "line's reading right"
    return Problem(part.id, f"Is this {named}?{doubt} Y accepts, N rejects.")
