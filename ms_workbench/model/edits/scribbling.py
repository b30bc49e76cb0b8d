"""Scribbles, with which a person shows what is ink and what is not."""

from dataclasses import replace

import shapely

from ms_workbench.errors import EditError
from ms_workbench.model.geometry import Point, Points, as_points
from ms_workbench.model.page import Page, Scribble


def add_scribble(page: Page, path: Points, width: float, *, ink: bool) -> Page:
    stroke = shapely.LineString(path).simplify(width / 10)
    if not stroke.intersects(shapely.box(*page.box)):
        raise EditError("Scribble on the page, not beside it.")
    scribble = Scribble(path=as_points(stroke.coords), width=max(round(width, 1), 1), ink=ink)
    return replace(page, scribbles=(*page.scribbles, scribble))


def scribble_at(page: Page, point: Point, reach: float) -> Scribble | None:
    """The uppermost one within `reach` of its middle, or under the point."""
    place = shapely.Point(point)
    near = (
        scribble
        for scribble in reversed(page.scribbles)
        if shapely.LineString(scribble.path).distance(place) <= max(reach, scribble.width / 2)
    )
    return next(near, None)


def remove_scribble(page: Page, scribble: Scribble) -> Page:
    return replace(page, scribbles=tuple(other for other in page.scribbles if other != scribble))
