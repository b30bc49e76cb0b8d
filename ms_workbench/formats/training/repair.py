"""Brings a page to the rules that all trainers share, and says what that took."""

import re
from dataclasses import replace
from statistics import median

import shapely
from shapely.geometry.base import BaseGeometry

from ms_workbench.formats import outlines
from ms_workbench.formats.export.report import Findings
from ms_workbench.formats.markup import xml_text
from ms_workbench.formats.page.carrying import region_texts
from ms_workbench.formats.page.guesses import is_unchecked
from ms_workbench.formats.training.baselines import BaselineRepair
from ms_workbench.model.geometry import Box, Points, length
from ms_workbench.model.page import SHORTEST_BASELINE, Element, Line, Page, Region, Status, Word
from ms_workbench.text.bidi import reads_right_to_left

_THINNEST = 0.25  # of the page's usual line height; interlinear glosses reach about 0.4
_BREAKS = re.compile("[\t\n\r\x85\u2028\u2029]+")


def one_line(text: str) -> str:
    """The text as one printable line, or nothing if it is only space."""
    line = _BREAKS.sub(" ", xml_text(text))
    return line if line.strip() else ""


def line_text(line: Line, findings: Findings) -> str:
    text = one_line(line.text)
    if text != line.text and line.text.strip():
        findings.repair(line.id, "Its text has line breaks or control characters; taken out.")
    return text


def repair(page: Page, findings: Findings) -> Page:
    """Every line of the result has a sound outline and baseline. Any other is listed as a fault."""
    page = replace(page, regions=tuple(map(_with_directions, page.regions)))
    heights = [_height(line.boundary) for line in page.lines]
    usual = median([height for height in heights if height >= 4] or [max(page.height / 50, 8)])
    mender = _Mender(page, usual, findings)
    return replace(page, regions=tuple(filter(None, map(mender.region, page.regions))))


def _with_directions(region: Region) -> Region:
    """A line that mixes scripts of both directions reads as most of its region does."""
    leftward = [line.right_to_left or bool(reads_right_to_left(line.text)) for line in region.lines]
    is_usual = 2 * sum(leftward) > len(leftward)
    lines = (
        replace(line, right_to_left=True)
        if not line.right_to_left and (own or (is_usual and _begins_leftward(line.text)))
        else line
        for line, own in zip(region.lines, leftward, strict=True)
    )
    return replace(region, lines=tuple(lines))


def _begins_leftward(text: str) -> bool:
    return next((way for way in map(reads_right_to_left, text) if way is not None), False)


def _height(outline: Points) -> float:
    box = Box.around(outline)
    return outlines.shape_of(outline).area / max(box.width, box.height, 1)


class _Mender:
    def __init__(self, page: Page, usual_height: float, findings: Findings) -> None:
        self.frame = Box(0, 0, page.width - 1, page.height - 1)
        self.baselines = BaselineRepair(page, self.frame, findings)
        self.usual_height = usual_height
        self.findings = findings

    def region(self, region: Region) -> Region | None:
        lines = tuple(filter(None, map(self.line, region.lines)))
        shapes: list[BaseGeometry] = [shapely.Polygon(line.boundary) for line in lines]
        outline, flaw = self.outline(region)
        if not outline and not lines:
            self.findings.note(region.id, "The region has no area on the image; left out.")
            return None
        if not outline:
            outline = outlines.whole(Box(*shapely.total_bounds(shapes)).corners)
        if flaw:
            self.findings.note(region.id, f"The region's outline {flaw}; mended.")
        grown = outlines.holding(outline, shapes, self.frame)
        if grown != outline:
            self.findings.note(
                region.id, "Lines stick out of the region; it is grown to hold them."
            )
        kind = "TextRegion" if lines else region.kind
        return replace(region, boundary=grown, lines=lines, kind=kind)

    def outline(self, element: Element) -> tuple[Points, str]:
        """A sound outline, empty if there can be none, and what was wrong with the element's."""
        outline = outlines.ring(element.boundary)
        if not outlines.is_inside(outline, self.frame):
            flaw = "reaches past the edge of the image"
        elif len(outline) < 4:
            flaw = "has fewer than four corners"
        elif not outlines.is_simple(outline):
            flaw = "crosses itself"
        else:
            return outline, ""
        return outlines.outline_of(outlines.shape_of(outline), self.frame), flaw

    def line(self, line: Line) -> Line | None:
        line = replace(line, text=line_text(line, self.findings))
        outline, flaw = self.outline(line)
        baseline, words = outlines.clipped(line.baseline, self.frame), self.words(line)
        shapes: list[BaseGeometry] = [shapely.Polygon(word.boundary) for word in words]
        if outline or length(baseline) >= SHORTEST_BASELINE:
            if flaw:
                self.findings.repair(line.id, f"Its outline {flaw}; mended.")
            outline = outline or self.with_room(line, baseline, outline)
            # The outline shows which way the baseline should run, so it gets its full size first.
            if outline and outlines.sticking_out(shapes, outline):
                self.findings.repair(line.id, "Words stick out of it; it is grown to hold them.")
                outline = outlines.holding(outline, shapes, self.frame)
            baseline = self.baselines.mended(line, baseline, outline) if outline else baseline
            outline = self.with_room(line, baseline, outline)
        if not outline or length(baseline) < SHORTEST_BASELINE:
            self.findings.fault(line.id, "It has no area on the image, and is left out. Redraw it.")
            return None
        grown = outlines.holding(outline, [shapely.LineString(baseline)], self.frame)
        if grown != outline:
            self.findings.note(line.id, "Its baseline leaves its outline; that is grown to fit.")
        return replace(line, boundary=grown, baseline=baseline, words=words)

    def with_room(self, line: Line, baseline: Points, outline: Points) -> Points:
        if outline and _height(outline) >= _THINNEST * min(self.usual_height, length(baseline)):
            return outline
        self.findings.repair(line.id, "Its outline leaves no room for the letters; widened.")
        room = outlines.band(baseline, self.usual_height)
        return outlines.outline_of(room.union(outlines.shape_of(outline)), self.frame)

    def words(self, line: Line) -> tuple[Word, ...]:
        """All of them or none, since trainers build the line's text from any that are there."""
        labels = [word.text for word in line.words]
        if not any(labels) or line.right_to_left:
            return ()
        words = tuple(replace(word, boundary=self.outline(word)[0]) for word in line.words)
        if labels == line.text.split(" ") and all(word.text and word.boundary for word in words):
            return words
        if line.text:
            self.findings.note(line.id, "Its words do not make up its text; only that is written.")
        return ()


def _report_doubtful_text(page: Page, findings: Findings) -> None:
    for region in region_texts(page):
        findings.fault(region, "Its text is on none of its lines, so it is left out.")
    for line in page.lines if page.status is not Status.DONE else ():
        if is_unchecked(line):
            findings.note(line.id, "Its text came with a recogniser's confidence, maybe unchecked.")


def report_missing_text(page: Page, findings: Findings, *, written: bool) -> None:
    """Lines without text still train a segmenter, where the profile has a place for them."""
    lines = [line for line in page.lines if not one_line(line.text)]
    tell = findings.note if written else findings.fault
    fate = "good only for training a segmenter" if written else "left out"
    _report_doubtful_text(page, findings)
    begun = [line for line in lines if any(word.text for word in line.words)]
    for line in begun:
        findings.fault(line.id, f"It has word labels but no whole transcription, so it is {fate}.")
    if lines and len(lines) == len(list(page.lines)):
        tell("", f"No line is transcribed, so the page is {fate}.")
        return
    for line in lines:
        if line not in begun:
            tell(line.id, f"It is not transcribed, so it is {fate}.")
