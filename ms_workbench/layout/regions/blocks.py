"""Groups lines into blocks, and puts both in reading order."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy
import shapely
from numpy.typing import NDArray

from ms_workbench.layout.normalized_page import NormalizedPage
from ms_workbench.model.geometry import Points, boundary_of, polygon, single_polygon
from ms_workbench.model.page import Line, Region


def find_blocks(
    lines: Sequence[Line], normalized: NormalizedPage, page: shapely.Polygon
) -> list[Region]:
    if not lines:
        return []
    x0, y0, x1, y1 = _extents([line.baseline for line in lines], normalized).T / normalized.pitch
    drop = (y0 + y1) / 2 - (y0 + y1)[:, None] / 2
    shared = np.minimum(x1, x1[:, None]) - np.maximum(x0, x0[:, None])
    near = shared > 0.3 * np.minimum(x1 - x0, (x1 - x0)[:, None])
    below = near & (drop > 0.3) & (drop < 1.7)
    # A heading over two columns, or a line under them, would join them into one block.
    long = x1 - x0 > 4
    abreast = (shared < 0) & (np.abs(drop) < 0.7) & long & long[:, None]
    continued = below.any(1) & below.any(0)
    for links in (below, below.T):
        for line in np.flatnonzero(links.sum(1) > 1):
            others = np.flatnonzero(links[line] & continued)
            pairs = np.argwhere(abreast[np.ix_(others, others)])
            if any(_columns(others[a], others[b], links, abreast) for a, b in pairs):
                links[line] = False
    count, labels = scipy.sparse.csgraph.connected_components(below, directed=False)
    regions = []
    for label in range(count):
        own = in_line_order(
            [lines[n] for n in np.flatnonzero(labels == label).tolist()], normalized
        )
        regions.append(Region(boundary=_outline(own, page), lines=own))
    return regions


def _columns(a: int, b: int, links: NDArray, abreast: NDArray) -> bool:
    """Whether two lines side by side are followed by two more."""
    return bool(abreast[np.ix_(links[a], links[b])].any())


def _outline(lines: Sequence[Line], page: shapely.Polygon) -> Points:
    hull = shapely.MultiPolygon([polygon(line.boundary) for line in lines]).convex_hull
    slack = max(hull.length / 400, 1)
    roomy = hull.buffer(slack + 2, join_style="mitre").simplify(slack)
    return boundary_of(single_polygon(roomy.intersection(page)))


def in_line_order(lines: Sequence[Line], normalized: NormalizedPage) -> tuple[Line, ...]:
    """Top to bottom, and in the direction of the writing where lines stand side by side."""
    extents = _extents([line.baseline or line.boundary for line in lines], normalized)
    extents = _as_read(extents, lines)
    heights = extents[:, 1::2].mean(1)
    rows: list[list[int]] = []
    for n in heights.argsort():
        if not rows or heights[n] - heights[rows[-1][0]] > 0.4 * normalized.pitch:
            rows.append([])
        rows[-1].append(n)
    return tuple(lines[n] for row in rows for n in sorted(row, key=lambda n: extents[n, 0]))


def with_lines(region: Region, new: Sequence[Line], normalized: NormalizedPage) -> Region:
    """The region with more lines. Those it had keep their order, which a person may have set."""
    lines = list(region.lines)
    rank = {line.id: n for n, line in enumerate(in_line_order([*lines, *new], normalized))}
    for line in new:
        later = (n for n, other in enumerate(lines) if rank[other.id] > rank[line.id])
        lines.insert(next(later, len(lines)), line)
    return replace(region, lines=tuple(lines))


def with_regions(
    kept: Sequence[Region], new: Sequence[Region], normalized: NormalizedPage
) -> tuple[Region, ...]:
    """The new regions among the kept ones, which keep their order."""
    regions = list(kept)
    every = [*kept, *new]
    shapes = [[p for line in r.lines for p in line.baseline] or r.boundary for r in every]
    extents = _extents([tuple(shape) for shape in shapes], normalized)
    lines = [line for region in every for line in region.lines]
    order = _reading_order(_as_read(extents, lines), normalized.pitch)
    rank = {every[n].id: position for position, n in enumerate(order)}
    for region in new:
        later = (n for n, other in enumerate(regions) if rank[other.id] > rank[region.id])
        regions.insert(next(later, len(regions)), region)
    return tuple(regions)


def _reading_order(extents: NDArray, pitch: float) -> list[int]:
    """Breuel's order: down a column, then rightward unless a block between spans both."""
    x0, y0, x1, y1 = extents.T
    y = (y0 + y1) / 2
    slack = np.minimum(pitch, 0.3 * np.minimum(x1 - x0, (x1 - x0)[:, None]))
    stacked = np.minimum(x1, x1[:, None]) - np.maximum(x0, x0[:, None]) > slack
    over = stacked & (y[:, None] < y)
    parted = (over.astype(np.float32) @ over.astype(np.float32)).T > 0
    before = over | (~stacked & ((x0 + x1)[:, None] < x0 + x1) & ~parted)
    waiting = list(y0.argsort())
    blockers = before.sum(0)
    order = []
    while waiting:
        first = waiting.pop(int(blockers[waiting].argmin()))
        blockers -= before[first]
        order.append(int(first))
    return order


def _as_read(extents: NDArray, lines: Sequence[Line]) -> NDArray[np.float64]:
    """Mirrored where most lines run from right to left."""
    backwards = 2 * sum(line.right_to_left for line in lines) > len(lines)
    return extents[:, [2, 1, 0, 3]] * (-1, 1, -1, 1) if backwards else extents


def _extents(shapes: Sequence[Points], normalized: NormalizedPage) -> NDArray[np.float64]:
    placed = [normalized.place(shape) for shape in shapes]
    return np.reshape([(*points.min(0), *points.max(0)) for points in placed], (-1, 4))
