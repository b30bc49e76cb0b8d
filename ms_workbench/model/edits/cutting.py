"""Cutting words and lines with a straight stroke. The first piece keeps the id and the notes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.ops import substring

from ms_workbench.errors import EditError
from ms_workbench.model.edits.placing import around_words, put_line, reading_axis
from ms_workbench.model.edits.text import Written, labels, relabelled, unsuggested, with_reading
from ms_workbench.model.geometry import (
    Box,
    Point,
    Points,
    as_points,
    boundary_of,
    direction,
    downward,
    extent,
    half_of,
    polygon,
)
from ms_workbench.model.page import SHORTEST_BASELINE, Line, Origin, Page, Word, new_id
from ms_workbench.model.readings import Reading, ReadingSource
from ms_workbench.model.tree import exchange, put

Stroke = tuple[Point, Point]
_SLIVER = 0.03  # of a word's area


class Blade(NamedTuple):
    """An endless straight cut. `ahead` points to the side that is read later."""

    at: NDArray[np.float64]
    ahead: NDArray[np.float64]

    def is_ahead(self, boundary: Points) -> bool:
        return bool((polygon(boundary).centroid.coords[0] - self.at) @ self.ahead > 0)

    def halves(self, boundary: Points, least: float) -> tuple[Points, Points] | None:
        shape = polygon(boundary)
        first, second = (half_of(shape, self.at, side * self.ahead) for side in (-1, 1))
        if min(first.area, second.area) <= max(least * shape.area, 1):
            return None
        return boundary_of(first), boundary_of(second)


def _blade(stroke: Stroke, spine: Points, line: Line) -> Blade | None:
    """Where the stroke crosses a spine. It keeps its slant unless it is too flat to mean one."""
    crossing = shapely.LineString(stroke).intersection(shapely.LineString(spine))
    if crossing.is_empty or crossing.length:
        return None
    axis, ahead = reading_axis(line), downward(direction(stroke))
    lean = float(ahead @ axis)
    return Blade(
        shapely.get_coordinates(crossing)[0], np.sign(lean) * ahead if abs(lean) > 0.6 else axis
    )


def _spine(boundary: Points, line: Line) -> Points:
    """A segment through the middle of a boundary, in the direction of its line."""
    along = direction(line.baseline)
    level = np.dot(polygon(boundary).centroid.coords[0], downward(along))
    return as_points(np.outer(extent(boundary, along), along) + level * downward(along))


def _pieces(element: Written, halves: tuple[Points, Points]) -> tuple[Written, Written]:
    whole = replace(unsuggested(element), origin=Origin.PERSON, carried="")
    return replace(whole, boundary=halves[0]), replace(
        whole, id=new_id(), boundary=halves[1], note=""
    )


def _cut_word(word: Word, blade: Blade | None, least: float) -> tuple[Word, ...]:
    halves = blade.halves(word.boundary, least) if blade else None
    if halves is None:
        return (word,)
    first, second = _pieces(replace(word, text=""), halves)
    if len(parts := word.text.split()) == 2:
        return replace(first, text=parts[0]), replace(second, text=parts[1])
    # The label is true of neither piece, yet it is a person's work: it waits as a suggestion.
    return with_reading(unsuggested(first), Reading(ReadingSource.PERSON, word.text)), second


def cut_words(page: Page, stroke: Stroke, only: str = "") -> Page:
    """Cut every word that the stroke crosses, or only the one named."""
    before, reach = page, Box.around(stroke).grown(1, 1)
    for line in page.lines:
        words: list[Word] = []
        for word in line.words:
            near = word.id == only if only else reach.overlap(word.box)
            blade = _blade(stroke, _spine(word.boundary, line), line) if near else None
            words += _cut_word(word, blade, _SLIVER)
        if len(words) > len(line.words):
            page = put(page, relabelled(line, words))
    if page is before:
        raise EditError("Nothing was cut. Draw the stroke right across a word.")
    return page


def cut_lines(page: Page, stroke: Stroke) -> Page:
    before = page
    for line in page.lines:
        if pieces := _cut_line(line, stroke):
            page = exchange(page, {line.id: pieces})
            page = put_line(put_line(page, pieces[0]), pieces[1])
    if page is before:
        raise EditError("Nothing was cut. Draw the stroke right across a line's baseline.")
    return page


def _cut_line(line: Line, stroke: Stroke) -> tuple[Line, Line] | None:
    has_baseline = len(line.baseline) >= 2
    spine = line.baseline if has_baseline else _spine(line.boundary, line)
    blade = _blade(stroke, spine, line)
    if blade is None:
        return None
    path = shapely.LineString(spine)
    at = path.project(shapely.Point(blade.at))
    halves = blade.halves(line.boundary, 0)
    if halves is None or min(at, path.length - at) < SHORTEST_BASELINE:
        return None
    baselines = [as_points(substring(path, *span).coords) for span in ((0, at), (at, path.length))]
    share = at / path.length
    if line.right_to_left:
        baselines, share = baselines[::-1], 1 - share

    # A labelled word goes whole to the side where most of it lies.
    words = [p for w in line.words for p in _cut_word(w, None if w.text else blade, 0.15)]
    sides = [tuple(w for w in words if blade.is_ahead(w.boundary) == side) for side in (0, 1)]
    if line.text.split() == " ".join(labels(line)).split():
        texts = [" ".join(w.text for w in side if w.text) if line.text else "" for side in sides]
    else:
        texts = _divided(line.text, share)
    first, second = (
        around_words(replace(piece, baseline=baseline if has_baseline else (), words=side, text=t))
        for piece, baseline, side, t in zip(
            _pieces(line, halves), baselines, sides, texts, strict=True
        )
    )
    return first, second


def _divided(text: str, share: float) -> list[str]:
    """Text in two, at the space nearest to a share of its length."""
    places = [0, *(i for i, character in enumerate(text) if character.isspace()), len(text)]
    place = min(places, key=lambda i: abs(i - share * len(text)))
    return [text[:place].strip(), text[place:].strip()]
