"""Joining words, lines or regions. The order in which they were picked does not matter."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from ms_workbench.errors import EditError
from ms_workbench.model.edits.placing import around_words, put_line, reading_axis, take_lines
from ms_workbench.model.edits.text import relabelled, unsuggested
from ms_workbench.model.geometry import (
    Points,
    as_points,
    boundary_of,
    direction,
    downward,
    extent,
    length,
    middle,
    polygon,
    rightwards,
)
from ms_workbench.model.markup.following import follow
from ms_workbench.model.page import Element, Line, Origin, Page, Production, Region, Word
from ms_workbench.model.readings import Reading, ReadingSource
from ms_workbench.model.tree import E, exchange, find_all, line_of, region_of


def join(page: Page, ids: Iterable[str]) -> Page:
    """The result has the id and the place of the part that comes first on the page.

    Lines of several regions, such as an initial and its line, go to the longest instead.
    """
    parts = find_all(page, ids, Element)
    if len(parts) >= 2:
        if len(words := [p for p in parts if isinstance(p, Word)]) == len(parts):
            return _join_words(page, words)
        if len(lines := [p for p in parts if isinstance(p, Line)]) == len(parts):
            return _join_lines(page, lines)
        if len(regions := [p for p in parts if isinstance(p, Region)]) == len(parts):
            return _join_regions(page, regions)
    raise EditError("To join, pick two or more words, or lines, or regions.")


def _merged(parts: Sequence[E], boundary: Points) -> E:
    return replace(
        parts[0],
        boundary=boundary,
        origin=Origin.PERSON,
        carried="",
        tags=tuple(dict.fromkeys(tag for part in parts for tag in part.tags)),
        note="\n".join(part.note for part in parts if part.note),
    )


def _hull(parts: Iterable[Element]) -> Points:
    return boundary_of(shapely.union_all([polygon(part.boundary) for part in parts]).convex_hull)


def _join_words(page: Page, words: Sequence[Word]) -> Page:
    line = line_of(page, words[0].id)
    places = [i for i, word in enumerate(line.words) if word in words]
    if len(places) < len(words):
        raise EditError("These words are on different lines. Join the lines first.")
    words = line.words[places[0] : places[-1] + 1]
    text = "".join(word.text for word in words)
    whole = all(word.text for word in words)
    joined = replace(
        unsuggested(_merged(words, _hull(words))),
        text=text if whole else "",
        readings=(Reading(ReadingSource.PERSON, text),) if text and not whole else (),
        production=_production(words),
    )
    line = relabelled(line, (*line.words[: places[0]], joined, *line.words[places[-1] + 1 :]))
    return put_line(page, around_words(line))


def _production(words: Sequence[Word]) -> Production:
    """That of the largest piece of writing, so that a joined speck does not make a word noise."""
    rank = {Production.NOISE: 0, Production.UNKNOWN: 1}
    return max(
        words, key=lambda w: (rank.get(w.production, 2), polygon(w.boundary).area)
    ).production


def _join_lines(page: Page, lines: Sequence[Line]) -> Page:
    longest = max(lines, key=lambda line: length(line.baseline))
    leader = replace(longest, right_to_left=any(line.right_to_left for line in lines))
    along, axis = direction(leader.baseline), reading_axis(leader)
    across = sorted(lines, key=lambda line: middle(line.boundary, along))
    if any(_stacked(a, b, along) for a, b in pairwise(across)):
        raise EditError("These lines lie above one another. Only pieces of one line can be joined.")

    apart = len({region_of(page, line.id).id for line in lines}) > 1
    host = longest if apart else lines[0]
    guests = [line for line in lines if line is not host]

    baseline: Points = ()
    for point in (p for line in across for p in _level_with(longest, line)):
        # Where pieces overlap, going back would make a loop.
        if not baseline or np.subtract(point, baseline[-1]) @ along > 0:
            baseline = *baseline, point
    shapes = [polygon(line.boundary) for line in across]
    shapes += [_bridge(a, b) for a, b in pairwise(shapes)]
    outline = shapely.union_all(shapes)
    if len(baseline) >= 2 and not outline.buffer(0.1).covers(path := shapely.LineString(baseline)):
        outline = outline.union(path.buffer(1, cap_style="square", join_style="mitre"))

    words = (word for line in lines for word in line.words)
    in_order = across[:: -1 if leader.right_to_left else 1]
    attributed = min(lines, key=lambda line: (not line.hand, line.hand_predicted))
    joined = replace(
        unsuggested(_merged([host, *guests], boundary_of(outline.simplify(0.05)))),
        baseline=baseline,
        right_to_left=leader.right_to_left,
        words=tuple(sorted(words, key=lambda word: middle(word.boundary, axis))),
        text=" ".join(x.text for x in in_order if x.text),
        type=host.type if apart else next((line.type for line in lines if line.type), ""),
        hand=attributed.hand,
        hand_predicted=attributed.hand_predicted,
    )
    marks = follow(page, in_order, [joined])
    page = put_line(take_lines(page, guests, keep=region_of(page, host.id).id), joined)
    return replace(page, spans=marks.spans, glyphs=marks.glyphs)


def _level_with(longest: Line, piece: Line) -> Points:
    """The piece's baseline, raised to the line's if it is an initial that hangs below it."""
    along = direction(longest.baseline)
    points, down = rightwards(piece.baseline, along), downward(along)
    if piece is longest or not points or not longest.baseline:
        return points
    top, bottom = extent(longest.boundary, down)
    piece_top, piece_bottom = extent(piece.boundary, down)
    if piece_bottom - piece_top < 1.5 * (bottom - top):
        return points
    nearest = min(longest.baseline, key=lambda point: math.dist(point, points[0]))
    return as_points([point + (np.subtract(nearest, point) @ down) * down for point in points])


def _stacked(a: Line, b: Line, along: np.ndarray) -> bool:
    def shared(axis: np.ndarray) -> float:
        (a0, a1), (b0, b1) = extent(a.boundary, axis), extent(b.boundary, axis)
        return (min(a1, b1) - max(a0, b0)) / max(min(a1 - a0, b1 - b0), 1)

    return shared(along) > 0.5 > shared(downward(along))


def _bridge(a: shapely.Polygon, b: shapely.Polygon) -> shapely.Polygon:
    """Fills the gap between two shapes, from the parts of each that face the other."""
    reach = a.distance(b) * 1.05 + max(min(a.area / a.length, b.area / b.length), 1)
    ends = shapely.union(a.intersection(b.buffer(reach)), b.intersection(a.buffer(reach)))
    return polygon(boundary_of(ends.convex_hull))


def _join_regions(page: Page, regions: Sequence[Region]) -> Page:
    if len({region.kind for region in regions}) > 1:
        raise EditError("A text region cannot be joined with another kind of region.")
    joined = replace(
        _merged(regions, _hull(regions)),
        lines=tuple(line for region in regions for line in region.lines),
        type=next((region.type for region in regions if region.type), ""),
    )
    return exchange(page, {region.id: () for region in regions} | {joined.id: [joined]})
