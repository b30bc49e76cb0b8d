"""Adding elements: each goes into the line or region it lies in, at its place in reading order."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ms_workbench.model.edits.text import in_step
from ms_workbench.model.geometry import (
    Box,
    direction,
    downward,
    extent,
    holding,
    middle,
    share_inside,
)
from ms_workbench.model.page import Element, Line, Page, Region, Word
from ms_workbench.model.tree import E, exchange, put, region_of

_BELONGS = 0.4  # the share of its area that must lie in a parent


def reading_axis(line: Line) -> NDArray[np.float64]:
    return -direction(line.baseline) if line.right_to_left else direction(line.baseline)


def with_words(line: Line, words: Iterable[Word]) -> Line:
    """The line with these words in reading order, and its text in step with them."""
    axis = reading_axis(line)
    ordered = tuple(sorted(words, key=lambda word: middle(word.boundary, axis)))
    return in_step(replace(line, words=ordered))


def around_words(line: Line) -> Line:
    """The line, its boundary grown to hold its words."""
    return replace(line, boundary=holding(line.boundary, *(w.boundary for w in line.words)))


def parent_for(element: Element, parents: Iterable[E]) -> E | None:
    """The parent that holds most of the element, the smallest of equals, if any holds enough."""
    shares = [(round(share_inside(element.boundary, p.boundary), 2), p) for p in parents]
    enough = [(share, parent) for share, parent in shares if share >= _BELONGS]
    if not enough:
        return None
    return max(enough, key=lambda pair: (pair[0], -pair[1].box.width * pair[1].box.height))[1]


def text_regions(page: Page) -> list[Region]:
    return [region for region in page.regions if region.kind == "TextRegion"]


def put_line(page: Page, line: Line) -> Page:
    """Replace a line, and grow its region to hold it."""
    region = region_of(page, line.id)
    return put(page, replace(region, boundary=holding(region.boundary, line.boundary)), line)


def add_word(page: Page, word: Word) -> Page:
    line = parent_for(word, page.lines) or _line_beside(page, word)
    if line is None:
        box = word.box
        foot = box.y1 - box.height / 4
        baseline = (box.x0, foot), (box.x1, foot)
        line = Line(boundary=box.corners, baseline=baseline, words=(word,), origin=word.origin)
        return add_line(page, line)
    line = with_words(line, (*line.words, word))
    return put_line(page, _reaching(line, word))


def _line_beside(page: Page, word: Word) -> Line | None:
    """A line that stops just short of the word."""
    for line in page.lines:
        box = line.box.grown(word.box.width / 2 + word.box.height, -line.box.height / 4)
        if box.holds(word.box.centre):
            return line
    return None


def _reaching(line: Line, word: Word) -> Line:
    """The line with its baseline lengthened, if need be, to run under the word."""
    baseline, along = line.baseline, direction(line.baseline)
    if len(baseline) < 2:
        return replace(line, boundary=holding(line.boundary, word.boundary))
    (start, end), (first, last) = extent(baseline, along), extent(word.boundary, along)
    slack = (last - first) / 4
    added = []
    if first < start - slack:
        x, y = (baseline[0] + along * (first - start)).round(2).tolist()
        baseline = (x, y), *baseline
        added.append(Box.around(baseline[:2]).grown(1, 1).corners)
    if last > end + slack:
        x, y = (baseline[-1] + along * (last - end)).round(2).tolist()
        baseline = *baseline, (x, y)
        added.append(Box.around(baseline[-2:]).grown(1, 1).corners)
    return replace(line, baseline=baseline, boundary=holding(line.boundary, word.boundary, *added))


def add_line(page: Page, line: Line, region: Region | None = None) -> Page:
    """Into the region given, or the one it lies in, or else a new one."""
    region = region or parent_for(line, text_regions(page))
    if region is None:
        return _insert_region(
            page, Region(boundary=line.box.corners, lines=(line,), origin=line.origin)
        )
    place = next((i for i, o in enumerate(region.lines) if _precedes(line, o)), len(region.lines))
    lines = *region.lines[:place], line, *region.lines[place:]
    return put(page, replace(region, lines=lines, boundary=holding(region.boundary, line.boundary)))


def _precedes(line: Line, other: Line) -> bool:
    down = downward(direction(other.baseline))
    top, bottom = extent(other.boundary, down)
    lower = middle(line.baseline or line.boundary, down) - middle(
        other.baseline or other.boundary, down
    )
    if abs(lower) > (bottom - top) / 4:
        return lower < 0
    axis = reading_axis(other)
    return middle(line.boundary, axis) < middle(other.boundary, axis)


def add_region(page: Page, region: Region) -> Page:
    """A new region takes the lines that lie in it. Regions that it leaves empty go."""
    taken = [line for line in page.lines if share_inside(line.boundary, region.boundary) > 0.6]
    page = take_lines(page, taken)
    boundary = holding(region.boundary, *(line.boundary for line in taken))
    return _insert_region(page, replace(region, lines=tuple(taken), boundary=boundary))


def take_lines(page: Page, lines: Iterable[Line], keep: str = "") -> Page:
    """Remove lines, and with them each region left empty that says nothing of its own."""
    gone = {line.id for line in lines}
    kept = {keep, *(cell.region for table in page.tables for cell in table.cells)}
    emptied = {
        region.id
        for region in page.regions
        if region.lines
        and all(line.id in gone for line in region.lines)
        and not (region.type or region.tags or region.note or region.id in kept)
    }
    return exchange(page, dict.fromkeys(gone | emptied, ()))


def _insert_region(page: Page, region: Region) -> Page:
    box = region.box
    backwards = any(line.right_to_left for line in page.lines)

    def precedes(other: Box) -> bool:
        shared = min(box.y1, other.y1) - max(box.y0, other.y0)
        beside = min(box.x1, other.x1) - max(box.x0, other.x0) < min(box.width, other.width) / 2
        if beside and shared > 0:
            return (box.centre[0] < other.centre[0]) != backwards
        return box.centre[1] < other.centre[1]

    place = next((i for i, o in enumerate(page.regions) if precedes(o.box)), len(page.regions))
    return replace(page, regions=(*page.regions[:place], region, *page.regions[place:]))
