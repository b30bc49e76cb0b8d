"""Shares out the ink round a few words, and outlines what each of them owns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np
import shapely
from numpy.typing import NDArray

from ms_workbench.errors import EditError
from ms_workbench.imaging.pixels import Image
from ms_workbench.imaging.straighten import Strip
from ms_workbench.layout.baselines.outlines import clipped
from ms_workbench.layout.binarization.ink import Mask, binarise, components
from ms_workbench.layout.normalized_page import Levelled, Path, levelled
from ms_workbench.layout.words.tracing import Labels, trace_owners
from ms_workbench.layout.written_area import foot_of
from ms_workbench.model.geometry import Box, Points, as_points, boundary_of, direction, polygon
from ms_workbench.model.page import Element, Line, Page

HEIGHT = 70
"""Of a word, in the pixels of a patch."""
_PAD, _REACH = 3.5, 0.6 * HEIGHT
_MOST_PIXELS = 3e6


@dataclass(frozen=True)
class Patch(Levelled):
    """The ink round some words, turned so that their line is level."""

    ink: Mask
    matrix: NDArray[np.float64]

    @classmethod
    def around(cls, image: Image, line: Line, elements: Sequence[Element]) -> "Patch":
        strip = Strip.of(line)
        height = max(np.median([Box.around(strip.place(e.boundary)).height for e in elements]), 8)
        held = shapely.MultiPoint([p for element in elements for p in element.boundary])
        room, scale = held.convex_hull.buffer(height, quad_segs=2), min(HEIGHT / height, 2)
        if room.area * scale**2 > _MOST_PIXELS:
            raise EditError("These words lie far apart. Select the few that touch each other.")
        x, y = direction(line.baseline)
        grey, matrix = levelled(image, math.degrees(math.atan2(y, x)), scale, boundary_of(room))
        return cls(binarise(grey), matrix)

    def inside(self, element: Element) -> Mask:
        corners = (self.place(element.boundary) - 0.5).round().astype(np.int32)
        return cv2.fillPoly(np.zeros(self.ink.shape, np.uint8), [corners], 1) > 0

    def core(self, element: Element, line: Line, share: float = 0.65) -> Mask:
        """The lowest `share` of the ink that stands on the baseline: surely the element's own."""
        foot, own = self.place(foot_of(line)), self.ink & self.inside(element)
        ys, xs = np.nonzero(own)
        height = np.interp(xs, *foot[foot[:, 0].argsort()].T) - ys
        if (height > 0).sum() > 0.2 * len(height):
            own[ys, xs] = (height > 0) & (height <= np.quantile(height[height > 0], share))
        return own


class NeighbouringWords(NamedTuple):
    """The other words in a patch, which keep their ink and their outlines."""

    cores: Mask
    outlined: Mask

    @classmethod
    def of(cls, patch: Patch, page: Page, words: Sequence[Element]) -> "NeighbouringWords":
        cores, outlined = np.zeros((2, *patch.ink.shape), bool)
        view = Box.around(as_points(patch.on_page(Box(0, 0, *patch.ink.shape[::-1]).corners)))
        for line in page.lines:
            for other in line.words:
                if other.box.overlap(view) and other not in words:
                    cores |= patch.core(other, line)
                    outlined |= patch.inside(other)
        return cls(cores, outlined)


def own_outlines(
    patch: Patch, page: Page, seeds: Labels, insides: Sequence[Mask], neighbours: NeighbouringWords
) -> list[Points]:
    """An outline on the page for each word. Word n has the seeds n + 1, and lay in `insides[n]`."""
    owners = _owners(patch, seeds, insides, neighbours)
    outlines = []
    for label in range(1, len(insides) + 1):
        own = owners == label
        outline = as_points(patch.on_page(_outline(own, (owners > 0) & ~own))) if own.any() else ()
        shape = clipped(polygon(outline), shapely.box(*page.box)) if outline else None
        if shape is None:
            raise EditError("One of these words would have no ink of its own.")
        outlines.append(boundary_of(shape))
    return outlines


def _away(mask: Mask) -> NDArray[np.float32]:
    return np.asarray(cv2.distanceTransform((~mask).view(np.uint8), cv2.DIST_L2, 5), np.float32)


def _owners(
    patch: Patch, seeds: Labels, insides: Sequence[Mask], others: NeighbouringWords
) -> Labels:
    """The words' numbers on their ink, and a higher one on that of their neighbours."""
    disputed = np.where(others.cores, np.where(seeds > 0, 0, len(insides) + 1), seeds)
    # A word that lies wholly within another's outline is still the one that was asked for.
    owners = trace_owners(patch.ink, np.where(np.isin(seeds, disputed), disputed, seeds))

    # Dots and accents hang on no stroke: each goes to the nearest word that outlined it.
    count, parts = components(patch.ink & (owners == 0))
    loose = np.nonzero(parts)
    part = parts[loose]
    sizes = np.bincount(part, minlength=count)
    nearest, owner_of = np.full(count, _REACH), np.zeros(count, np.int32)
    for label, inside in enumerate([*insides, others.outlined], 1):
        own, apart = owners == label, np.full(count, np.inf)
        np.minimum.at(apart, part, _away(own)[loose])
        closer = (np.bincount(part, inside[loose], count) > 0.5 * sizes) & (apart < nearest)
        nearest[closer], owner_of[closer] = apart[closer], label
        # A stroke may lead out of its outline, but not away along a rule or a flourish.
        owners[own & (_away(inside) > _REACH)] = 0
    owners[loose] = owner_of[part]
    return owners


def _outline(own: Mask, others: Mask) -> Path:
    """The hull of a word's ink, dented where other ink reaches into it."""
    corners = cv2.convexHull(cv2.findNonZero(own.view(np.uint8))).reshape(-1, 2)
    hull = shapely.MultiPoint(corners + 0.5).convex_hull.buffer(_PAD, quad_segs=2)
    x0, y0, x1, y1 = np.maximum(np.add(hull.bounds, np.array([-3, -3, 3, 3]) * _PAD), 0).astype(int)
    to_own, to_others = (_away(mask[y0:y1, x0:x1]) for mask in (own, others))
    foreign = _shape(to_others < np.minimum(to_own, 3 * _PAD), x0, y0)
    ink = _shape(to_own <= 1.5, x0, y0)
    pieces = (part for part in shapely.get_parts(hull.difference(foreign)) if part.intersects(ink))
    outline, *rest = sorted(pieces, key=lambda piece: -piece.area) or [hull]
    for piece in rest:  # parted by a stroke that crosses, which both words then share
        bridge = shapely.shortest_line(outline.intersection(ink), piece.intersection(ink))
        outline = shapely.union_all([outline, piece, bridge.buffer(_PAD, quad_segs=1)])
    return np.array(boundary_of(outline.simplify(_PAD / 3)))


def _shape(mask: Mask, left: int, top: int) -> shapely.Geometry:
    contours, _ = cv2.findContours(mask.view(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
    shape: shapely.Geometry = shapely.Polygon()
    # A contour inside another is a hole in it.
    for contour in (c for c in contours if len(c) > 2):
        ring = shapely.Polygon(np.add(contour[:, 0], (left + 0.5, top + 0.5))).buffer(0)
        shape = shapely.symmetric_difference(shape, ring)
    return shape
