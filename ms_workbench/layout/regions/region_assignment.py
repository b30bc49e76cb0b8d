"""Shares found baselines out among a page's regions, leaving out what its lines already cover."""

from collections.abc import Collection, Iterator, Sequence
from itertools import groupby

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.ops import substring

from ms_workbench.layout.normalized_page import NormalizedPage, Path
from ms_workbench.model.geometry import Points, as_points, polygon
from ms_workbench.model.page import Page

FREE = ""
"""Stands for a region's id: the part of the page that no region covers."""


def housed(
    baselines: Sequence[Path], page: Page, sheet: NormalizedPage, searched: Collection[str]
) -> Iterator[tuple[str, Points]]:
    """Each stretch of baseline that lies in a `searched` region, with the smallest such region."""
    lines = [shapely.LineString(baseline) for baseline in baselines]
    steps = [np.linspace(0, line.length, int(4 * line.length / sheet.pitch) + 2) for line in lines]
    if not lines:
        return
    places = np.concatenate(list(map(shapely.line_interpolate_point, lines, steps)))
    # Tested in the middle of the letters: outlines are often drawn tight along the baseline.
    middles = sheet.on_page(shapely.get_coordinates(places) - (0, 0.15 * sheet.pitch))
    every = np.split(_homes(middles, page, searched), np.cumsum([len(s) for s in steps])[:-1])
    for line, along, homes in zip(lines, steps, every, strict=True):
        for home, run in groupby(range(len(homes)), homes.__getitem__):
            numbers = list(run)
            start, end = along[max(numbers[0] - 1, 0)], along[min(numbers[-1] + 1, len(along) - 1)]
            inside = home != FREE and not any(other is None for other in homes)
            enough = (1 if inside else 2.5) * sheet.pitch
            if home in searched and (2 * len(numbers) > len(homes) or end - start > enough):
                yield home, as_points(sheet.on_page(substring(line, start, end).coords))


def _homes(points: Path, page: Page, searched: Collection[str]) -> NDArray[np.object_]:
    """For each point a region's id, FREE, or None where a line has it."""
    homes = np.full(len(points), FREE, object)
    shapes = [(region.id, polygon(region.boundary)) for region in page.regions]
    for name, shape in sorted(shapes, key=lambda s: (s[0] in searched, -s[1].area)):
        homes[shapely.contains_xy(shape, *points.T)] = name
    for line in page.lines:
        homes[shapely.contains_xy(polygon(line.boundary), *points.T)] = None
    return homes
