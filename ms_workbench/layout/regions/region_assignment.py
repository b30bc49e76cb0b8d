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


def assign_to_regions(
    baselines: Sequence[Path], page: Page, normalized: NormalizedPage, searched: Collection[str]
) -> Iterator[tuple[str, Points]]:
    """Each stretch of baseline that lies in a `searched` region, with the smallest such region."""
    lines = [shapely.LineString(baseline) for baseline in baselines]
    steps = [
        np.linspace(0, line.length, int(4 * line.length / normalized.pitch) + 2) for line in lines
    ]
    if not lines:
        return
    places = np.concatenate(list(map(shapely.line_interpolate_point, lines, steps)))
    # Tested in the middle of the letters: outlines are often drawn tight along the baseline.
    middles = normalized.on_page(shapely.get_coordinates(places) - (0, 0.15 * normalized.pitch))
    every = np.split(_regions_at(middles, page, searched), np.cumsum([len(s) for s in steps])[:-1])
    for line, along, region_ids in zip(lines, steps, every, strict=True):
        for region_id, run in groupby(range(len(region_ids)), region_ids.__getitem__):
            numbers = list(run)
            start, end = along[max(numbers[0] - 1, 0)], along[min(numbers[-1] + 1, len(along) - 1)]
            inside = region_id != FREE and not any(other is None for other in region_ids)
            enough = (1 if inside else 2.5) * normalized.pitch
            if region_id in searched and (
                2 * len(numbers) > len(region_ids) or end - start > enough
            ):
                yield region_id, as_points(normalized.on_page(substring(line, start, end).coords))


def _regions_at(points: Path, page: Page, searched: Collection[str]) -> NDArray[np.object_]:
    """For each point a region's id, FREE, or None where a line has it."""
    region_ids = np.full(len(points), FREE, object)
    shapes = [(region.id, polygon(region.boundary)) for region in page.regions]
    for name, shape in sorted(shapes, key=lambda s: (s[0] in searched, -s[1].area)):
        region_ids[shapely.contains_xy(shape, *points.T)] = name
    for line in page.lines:
        region_ids[shapely.contains_xy(polygon(line.boundary), *points.T)] = None
    return region_ids
