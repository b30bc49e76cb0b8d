"""Fitting a page to a scan of another resolution."""

import re
from dataclasses import replace

import numpy as np

from ms_workbench.model.geometry import Box, Points, as_points
from ms_workbench.model.page import Line, Page, Region
from ms_workbench.model.tree import E

_NUMBER = r"(-?\d+(?:\.\d+)?)"
_POINTS = re.compile(r' points="[^"<>]*"')
_PAIR = re.compile(f"{_NUMBER},{_NUMBER}")
_RESOLUTION = re.compile(f' image([XY])Resolution="{_NUMBER}"')


def scale_page(page: Page, across: float, down: float) -> Page:
    """Every coordinate is scaled, in carried markup too, and the resolution follows."""
    if across == down == 1:
        return page

    def points(old: Points) -> Points:
        return as_points(np.reshape(old, (-1, 2)) * (across, down))

    def markup(old: str) -> str:
        def pairs(found: re.Match[str]) -> str:
            return _PAIR.sub(lambda p: f"{float(p[1]) * across:g},{float(p[2]) * down:g}", found[0])

        def resolution(found: re.Match[str]) -> str:
            factor = across if found[1] == "X" else down
            return f' image{found[1]}Resolution="{float(found[2]) * factor:g}"'

        return _RESOLUTION.sub(resolution, _POINTS.sub(pairs, old))

    def element(old: E) -> E:
        new = replace(old, boundary=points(old.boundary), carried=markup(old.carried))
        if isinstance(new, Region):
            return replace(new, lines=tuple(map(element, new.lines)))
        if isinstance(new, Line):
            words = tuple(map(element, new.words))
            return replace(new, baseline=points(new.baseline), words=words)
        return new

    return replace(
        page,
        width=max(round(page.width * across), 1),
        height=max(round(page.height * down), 1),
        carried=markup(page.carried),
        dpi=round(page.dpi * across, 1),
        regions=tuple(map(element, page.regions)),
        profile_boxes=tuple(map(element, page.profile_boxes)),
        ruling=tuple(map(element, page.ruling)),
        glyphs=tuple(map(element, page.glyphs)),
        scribbles=tuple(
            replace(s, path=points(s.path), width=round(s.width * across, 2))
            for s in page.scribbles
        ),
        tables=tuple(
            replace(
                table,
                row_rules=tuple(map(points, table.row_rules)),
                column_rules=tuple(map(points, table.column_rules)),
            )
            for table in page.tables
        ),
        crop=page.crop and _scaled_crop(page.crop, page.rotation, across, down),
    )


def _scaled_crop(crop: Box, rotation: int, across: float, down: float) -> Box:
    """A crop is measured before the scan is turned. Its size must round as the page's does."""
    x, y = (down, across) if rotation % 180 else (across, down)
    left, top = round(crop.x0 * x), round(crop.y0 * y)
    return Box(left, top, left + round(crop.width * x), top + round(crop.height * y))
