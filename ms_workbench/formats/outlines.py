"""Outlines and baselines that stay sound once they are whole pixels inside the image."""

from dataclasses import replace
from itertools import groupby
from typing import TypeVar

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ms_workbench.model.geometry import Box, Points, as_points, direction, polygon, single_polygon
from ms_workbench.model.page import Element, Line, Origin, Page, Region

E = TypeVar("E", bound=Element)

SLACK = 1.5
"""How far a part may stick out of its parent. This and the next are OCR-D's tolerances."""
_SIMPLIFIED = 1.0
_BASELINE_DEPTH = 0.72  # of a line's outline, from the top


def whole(points: Points) -> Points:
    """Rounded, with no point repeating the one before."""
    return tuple(point for point, _ in groupby((round(x), round(y)) for x, y in points))


def ring(boundary: Points) -> Points:
    points = whole(boundary)
    return points[:-1] if len(points) > 1 and points[0] == points[-1] else points


def is_simple(outline: Points) -> bool:
    return len(outline) >= 3 and shapely.Polygon(outline).is_valid


def is_inside(points: Points, frame: Box) -> bool:
    return Box.around(points + frame.corners) == frame


def shape_of(outline: Points) -> BaseGeometry:
    """The area that an outline encloses, which may be none."""
    if len(outline) < 3:
        return shapely.Polygon()
    shape = shapely.Polygon(outline)
    if shape.is_valid:
        return shape
    # Grown a little, so that loops which only touch become one piece.
    pieces = shapely.make_valid(shape, method="structure", keep_collapsed=False)
    return pieces.buffer(1, quad_segs=1)


def outline_of(shape: BaseGeometry, frame: Box) -> Points:
    """A simple polygon of four or more whole points in the frame; empty if no area lies there."""
    shape = shape.intersection(shapely.box(*frame))
    if shape.area < 1:
        return ()
    snapped = shapely.set_precision(single_polygon(shape), 1)
    if not snapped.is_empty:
        outline = ring(as_points(single_polygon(snapped).exterior.coords))
        if len(outline) >= 4 and is_simple(outline):
            return outline
    x0, y0, x1, y1 = shape.bounds
    return whole(Box(np.floor(x0), np.floor(y0), np.ceil(x1), np.ceil(y1)).corners)


def sticking_out(parts: list[BaseGeometry], outline: Points) -> list[BaseGeometry]:
    room = shapely.Polygon(outline).simplify(_SIMPLIFIED).buffer(SLACK)
    shapely.prepare(room)
    return [part for part in parts if not room.covers(_judged(part))]


def _judged(part: BaseGeometry) -> BaseGeometry:
    return part.simplify(_SIMPLIFIED) if isinstance(part, shapely.Polygon) else part


def holding(outline: Points, parts: list[BaseGeometry], frame: Box) -> Points:
    """The outline, grown where it must be to hold the parts."""
    for margin in (2, 3, 5):
        if not (outside := sticking_out(parts, outline)):
            return outline
        grown = [_judged(p).buffer(margin, cap_style="square", join_style="bevel") for p in outside]
        outline = outline_of(shapely.union_all([shapely.Polygon(outline), *grown]), frame)
    return whole(Box(*shapely.total_bounds([shapely.Polygon(outline), *parts])).corners)


def settled(page: Page) -> Page:
    """The page with its automatic outlines sound in whole pixels. Anyone else's stay as drawn."""
    frame = Box(0, 0, page.width, page.height)

    def settle(element: E) -> E:
        parts: list[BaseGeometry] = []
        if isinstance(element, Region):
            element = replace(element, lines=tuple(map(settle, element.lines)))
            parts += [polygon(line.boundary) for line in element.lines]
        elif isinstance(element, Line):
            element = replace(element, words=tuple(map(settle, element.words)))
            parts += [polygon(word.boundary) for word in element.words]
            if len(baseline := whole(element.baseline)) > 1:
                parts.append(shapely.LineString(baseline))
        if element.origin is not Origin.AUTOMATIC:
            return element
        outline = ring(element.boundary)
        if len(outline) < 4 or not is_simple(outline) or not is_inside(outline, frame):
            outline = outline_of(shape_of(outline) or polygon(outline), frame)
        return replace(element, boundary=holding(outline, parts, frame)) if outline else element

    return replace(page, regions=tuple(map(settle, page.regions)))


def band(baseline: Points, height: float) -> BaseGeometry:
    """Room for letters of a line of that height, ascenders and descenders included."""
    along = direction(baseline)
    up = np.array([along[1], -along[0]]) * height
    top, bottom = baseline + up * _BASELINE_DEPTH, baseline - up * (1 - _BASELINE_DEPTH)
    return shape_of(as_points(np.concatenate([top, bottom[::-1]])))


def share_above(baseline: Points, shape: BaseGeometry) -> float:
    """How much of the shape lies where the letters should stand: on the baseline's left hand."""
    along = direction(baseline)
    up = np.array([along[1], -along[0]]) * shape.length
    side = shape_of(as_points(np.concatenate([baseline, np.add(baseline, up)[::-1]])))
    return side.intersection(shape).area / shape.area


def estimated_baseline(shape: BaseGeometry) -> Points:
    """A straight line from left to right, as far down the outline as letters usually stand."""
    x0, y0, x1, y1 = shape.bounds
    xs = np.linspace(x0, x1, 22)[1:-1]
    cuts = shapely.intersection(shape, [shapely.LineString([(x, y0), (x, y1)]) for x in xs])
    _, tops, _, bottoms = shapely.bounds(cuts).T
    slope, level = np.polyfit(xs, tops + _BASELINE_DEPTH * (bottoms - tops), 1)
    return tuple((x, float(np.clip(level + slope * x, y0, y1))) for x in (x0, x1))


def clipped(baseline: Points, frame: Box) -> Points:
    """The part of the baseline that lies in the frame, in whole pixels."""
    points = whole(baseline)
    if not points or is_inside(points, frame):
        return points
    if len(points) == 1:
        return ()
    inside = shapely.clip_by_rect(shapely.LineString(points), *frame.grown(0.49, 0.49))
    return whole(as_points(shapely.get_coordinates(inside)))


def lengthened(baseline: Points, length: float, frame: Box) -> Points:
    """A straight baseline of that length about the same middle, moved into the frame."""
    ends = np.mean(baseline, axis=0) + np.outer([-0.5, 0.5], direction(baseline) * length)
    ends += np.maximum(-ends.min(0), 0) - np.maximum(ends.max(0) - frame[2:], 0)
    return clipped(as_points(ends), frame)
