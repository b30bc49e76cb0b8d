"""Windows of handwriting, print and noise, from pages with PAGE-XML lines and from fonts."""

from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.pixels import Image
from ms_workbench.layout.binarization.ink import Mask, rough_ink
from ms_workbench.layout.clutter import sort_marks
from ms_workbench.layout.normalized_page import NormalizedPage
from ms_workbench.layout.script_size import ScriptSize
from ms_workbench.layout.words.gradient_shapes import describe_words
from ms_workbench.model.page import Line, Page
from ms_workbench.training.datasets.printing import bare_paper, printed

PITCH = 44
"""The line spacing to which the corpus is scaled."""
HAND, PRINT, NOISE = range(3)
Examples = NDArray[np.float16]
"""A window a row: its features, and then its class."""


def from_page(image: Image, page: Page, random: np.random.Generator) -> Examples:
    """The lines' words are handwriting. Ink far from any line, and show-through, are noise."""
    image = _with_show_through(image, random) if random.random() < 0.3 else image
    sheet = _sheet(image, random)
    writing = sort_marks(sheet).writing
    near = np.zeros(writing.shape, np.uint8)
    for line in page.lines:
        cv2.fillPoly(near, [sheet.place(line.boundary).astype(np.int32)], 1)
    near = np.asarray(cv2.dilate(near, np.ones((31, 61), np.uint8)))
    lines = [_words(line, sheet, writing, random) for line in page.lines]
    lines = [lines[n] for n in random.permutation(len(lines))[:28]]
    faint = np.asarray(cv2.blur(sheet.dark, (3, 3))) > random.uniform(14, 30)
    blots = _blots(writing & (near == 0), random) + _blots(faint & (near == 0), random)
    own = writing & (near > 0)
    return np.r_[_labelled(sheet, own, lines, HAND), _labelled(sheet, own, blots, NOISE)]


def from_fonts(
    image: Image,
    text: Sequence[str],
    fonts: Sequence[Path],
    label: int,
    random: np.random.Generator,
) -> Examples:
    """Script fonts go through this too, so that the look of rendering says nothing of the class."""
    paper = bare_paper(image[100:1300, :1100], PITCH, random)
    page, lines = printed(paper, text, fonts, PITCH, random)
    # A little wider or narrower, each font stands in for its relatives.
    stretch = np.exp(random.normal(-0.03, 0.09))
    page = np.asarray(cv2.resize(page, None, fx=stretch, fy=1, interpolation=cv2.INTER_CUBIC))
    lines = [boxes * [stretch, 1, stretch, 1] for boxes in lines]
    if random.random() < 0.7:  # as the corpus is
        packed = cv2.imencode(".webp", page, [cv2.IMWRITE_WEBP_QUALITY, 50])[1]
        page = np.asarray(cv2.imdecode(packed, cv2.IMREAD_GRAYSCALE))
    sheet = _sheet(page, random)
    placed = [sheet.place(boxes.reshape(-1, 2)).reshape(-1, 4) for boxes in lines]
    placed = [_paired(boxes) if random.random() < 0.2 else boxes for boxes in placed]
    return _labelled(sheet, rough_ink(sheet.dark), placed, label)


def _paired(boxes: NDArray) -> NDArray:
    """Words run together, as analysis sometimes leaves them."""
    starts = np.arange(0, len(boxes), 2)
    return np.c_[
        np.minimum.reduceat(boxes, starts)[:, :2], np.maximum.reduceat(boxes, starts)[:, 2:]
    ]


def _sheet(image: Image, random: np.random.Generator) -> NormalizedPage:
    """A little off in size and angle, as a measured one is."""
    return NormalizedPage.of(
        image, ScriptSize(PITCH * np.exp(random.normal(0.03, 0.12)), random.normal(0, 0.8))
    )


def _with_show_through(image: Image, random: np.random.Generator) -> Image:
    verso = np.roll(image[:, ::-1], random.integers(len(image)), 0).astype(np.float32)
    verso = np.minimum(verso / np.median(verso), 1)
    verso = np.asarray(cv2.GaussianBlur(verso, (0, 0), random.uniform(1, 2.2)))
    return (image * (1 - random.uniform(0.15, 0.35) * (1 - verso))).astype(np.uint8)


def _words(
    line: Line, sheet: NormalizedPage, writing: Mask, random: np.random.Generator
) -> NDArray:
    """Boxes of the line's ink, parted at gaps, and wherever a word would be too long."""
    baseline = sheet.place(line.baseline)
    if len(baseline) < 2 or np.ptp(baseline[:, 1]) > 0.3 * np.ptp(baseline[:, 0]):
        return np.empty((0, 4))
    outline = (
        sheet.place(line.boundary).astype(np.int32).clip(0, np.subtract(writing.shape, 1)[::-1])
    )
    (x0, y0), (x1, y1) = outline.min(0), outline.max(0) + 1
    inside = cv2.fillPoly(np.zeros((y1 - y0, x1 - x0), np.uint8), [outline - [x0, y0]], 1)
    ink = writing[y0:y1, x0:x1] & (inside > 0)
    columns = np.flatnonzero(ink.sum(0) > 1)
    boxes = []
    for run in np.split(columns, np.flatnonzero(np.diff(columns) > random.uniform(5, 12)) + 1):
        for part in np.array_split(run, len(run) // random.integers(100, 220) + 1):
            if len(part) > 5:
                rows = np.flatnonzero(ink[:, part].any(1))
                boxes.append((part[0] - 2, rows[0] - 2, part[-1] + 3, rows[-1] + 3))
    return np.reshape(boxes, (-1, 4)) + np.array([x0, y0, x0, y0])


def _blots(marks: Mask, random: np.random.Generator) -> list[NDArray]:
    """Word-sized boxes round some of the marks, each as a line of its own."""
    ys, xs = np.nonzero(marks[::2, ::2])
    lines = []
    for n in random.permutation(len(xs))[: min(len(xs) // 60, 45)]:
        half = random.uniform([12, 14], [90, 30]).astype(int)
        left, top = np.maximum(2 * np.array([xs[n], ys[n]]) - half, 0)
        part = marks[top : top + 2 * half[1], left : left + 2 * half[0]]
        x, y, width, height = cv2.boundingRect(part.astype(np.uint8))
        if min(width, height) > 5:
            lines.append(
                np.array([[x - 2, y - 2, x + width + 2, y + height + 2]]) + [left, top] * 2
            )
    return lines


def _labelled(
    sheet: NormalizedPage, writing: Mask, lines: Sequence[NDArray], label: int
) -> Examples:
    features, _ = describe_words(sheet, writing, lines)
    return np.c_[features, np.full(len(features), label)].astype(np.float16)
