"""Fits what a person draws to the ink. Only the pixels nearby are read, so that it is instant."""

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
import shapely

from ms_workbench.errors import EditError
from ms_workbench.imaging.pixels import Image
from ms_workbench.layout.baselines.bands import ABOVE, BELOW
from ms_workbench.layout.baselines.lines import (
    confined,
    fit_lines,
    frame_of,
    pieces_along,
    words_of,
    words_within,
)
from ms_workbench.layout.baselines.outlines import clipped
from ms_workbench.layout.binarization.ink import binarise, components
from ms_workbench.layout.clutter import sort_marks
from ms_workbench.layout.normalized_page import NormalizedPage, levelled
from ms_workbench.layout.script_size import ScriptSize, measure_pitch, measure_script, usual_pitch
from ms_workbench.model.geometry import Box, Points, boundary_of, direction, length, polygon
from ms_workbench.model.page import Line, Page, Word
from ms_workbench.recognition.page_reader import PageReader


def fit_line(image: Image, page: Page, baseline: Points, reader: PageReader | None = None) -> Line:
    """The outline and words for a baseline, whose letters stand on its left-hand side.

    A line of the page that runs along the same baseline is taken to be the one being replaced.
    """
    if len(baseline) < 2 or length(baseline) < 2:
        raise EditError("A baseline needs two points that lie apart.")
    drawn = shapely.LineString(baseline)
    if not drawn.intersects(frame_of(page)):
        raise EditError("The baseline lies outside the page.")
    x, y = direction(baseline)
    angle = math.degrees(math.atan2(y, x))
    pitch = _pitch_near(image, drawn, angle)
    reach = drawn.buffer((max(ABOVE, BELOW) + 0.4) * pitch, cap_style="square")
    normalized = NormalizedPage.of(image, ScriptSize(pitch, angle), boundary_of(reach))
    same = drawn.buffer(0.35 * pitch)
    others = [
        line
        for line in page.lines
        if len(line.baseline) > 1
        and (other := shapely.LineString(line.baseline)).intersects(reach)
        and other.intersection(same).length < 0.5 * min(other.length, drawn.length)
    ]
    reader, bare = reader or PageReader.of(image), Line(boundary=(), baseline=baseline)
    (line,) = fit_lines(
        normalized, sort_marks(normalized).strokes, reader, [bare], others, [frame_of(page)]
    )
    return confined(line, frame_of(page)) or line


def word_choices(
    image: Image, page: Page, lines: Sequence[Line], reader: PageReader | None = None
) -> Callable[[float], dict[str, tuple[Word, ...]]]:
    """New words by line id, for a spacing from -1 (many) through 0 (automatic) to 1 (few).

    This call reads the ink, and is slow; the function that it returns is quick. Lines without a
    baseline are left out.
    """
    lines = [line for line in lines if length(line.baseline) > 0]
    if not lines:
        return lambda spacing: {}
    script = measure_script(image)
    around = Box.around(tuple(point for line in lines for point in line.boundary))
    normalized = NormalizedPage.of(image, script, around.grown(script.pitch, script.pitch).corners)
    ids = {line.id for line in lines}
    others = [x for x in page.lines if x.id not in ids and length(x.baseline) > 0]
    every = pieces_along(
        normalized, sort_marks(normalized).strokes, reader or PageReader.of(image), lines, others
    )

    @cache  # most lines stay as they are from one spacing to the next
    def words(number: int, cuts: tuple[int, ...]) -> tuple[Word, ...]:
        line = lines[number]
        found = words_within(words_of(every[number][1], normalized, cuts), polygon(line.boundary))
        return found[::-1] if line.right_to_left else found

    return lambda spacing: {
        line.id: words(n, every[n][1].cuts(spacing)) for n, line in enumerate(lines)
    }


def _pitch_near(image: Image, drawn: shapely.LineString, angle: float) -> float:
    """Measured on the spot, since a gloss is smaller than the text that it stands beside."""
    side = max(max(image.shape) / 5, 300)
    around = drawn.interpolate(0.5, normalized=True).buffer(side / 2, quad_segs=4)
    patch, matrix = levelled(image, angle, min(1, 400 / side), boundary_of(around))
    pitch = measure_pitch(patch)
    return pitch / float(np.hypot(*matrix[0, :2])) if pitch else usual_pitch(image)


def snap_word(image: Image, boundary: Points) -> Points:
    """A loosely drawn word, tightened to the strokes that lie mostly inside it."""
    box, drawn = Box.around(boundary), polygon(boundary)
    margin = max(min(box.width, box.height) / 2, 8)
    around = box.grown(margin, margin)
    scale = min(1, math.sqrt(150_000 / (around.width * around.height)))
    patch, matrix = levelled(image, 0, scale, around.corners)
    ink = binarise(patch, "su")  # the default would keep the grid of squared paper
    _, labels = components(ink)
    ys, xs = np.nonzero(ink)
    points = (np.c_[xs, ys] + 0.5 - matrix[:, 2]) / matrix[0, 0]
    inside = shapely.contains_xy(drawn, *points.T)
    inside &= ((points >= 0) & (points < image.shape[1::-1])).all(1)
    label = labels[ys, xs]
    held = np.bincount(label, inside)
    own = (held >= 0.4 * np.bincount(label)) & (held >= max(0.005 * inside.sum(), 4))
    points = points[inside & own[label]] if own.any() else points[inside]
    if len(points) < 8:
        return boundary
    tight = Box(*points.min(0), *points.max(0))
    pad = max(0.05 * tight.height, 1.5 / scale)
    shape = clipped(polygon(tight.grown(pad, pad).corners), drawn)
    return boundary_of(shape) if shape else boundary
