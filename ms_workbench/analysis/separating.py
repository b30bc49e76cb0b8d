"""Separates words that touch or overlap, by giving each an outline round its own ink."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import cv2
import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.ndimage import distance_transform_edt, gaussian_filter1d

from ms_workbench.analysis.ink import Mask, binarise, components
from ms_workbench.analysis.letters import slant_of
from ms_workbench.analysis.sheet import Path, levelled
from ms_workbench.analysis.tracing import Labels, trace_owners
from ms_workbench.analysis.written_area import foot_of
from ms_workbench.document.cutting import cut_words
from ms_workbench.document.geometry import Box, Points, as_points, boundary_of, direction, polygon
from ms_workbench.document.model import Line, Origin, Page, Word
from ms_workbench.document.placing import around_words, put_line
from ms_workbench.document.tree import find_all, line_of, put
from ms_workbench.errors import EditError
from ms_workbench.imaging.pixels import Image

_HEIGHT = 70  # of a word, in the pixels of the patch
_PAD = 3.5
_MOST_PIXELS = 3e6


class _Patch(NamedTuple):
    """The ink round some words, turned so that the first one's line is level."""

    ink: Mask
    matrix: NDArray[np.float64]

    def place(self, points: Points) -> Path:
        return np.asarray(points) @ self.matrix[:, :2].T + self.matrix[:, 2]

    def on_page(self, points: Path) -> Points:
        return as_points((points - self.matrix[:, 2]) @ np.linalg.inv(self.matrix[:, :2]).T)

    def inside(self, word: Word) -> Mask:
        corners = (self.place(word.boundary) - 0.5).round().astype(np.int32)
        return cv2.fillPoly(np.zeros(self.ink.shape, np.uint8), [corners], 1) > 0

    def core(self, word: Word, line: Line, share: float = 0.65) -> Mask:
        """The lowest `share` of the ink that stands on the word's baseline: surely its own."""
        foot = self.place(foot_of(line))
        rows, columns = self.ink.shape
        height = (
            np.interp(np.arange(columns), *foot[foot[:, 0].argsort()].T) - np.arange(rows)[:, None]
        )
        own = self.ink & self.inside(word)
        standing = own & (height > 0)
        if standing.sum() < 0.2 * own.sum() or not own.any():
            return own
        return standing & (height <= np.quantile(height[standing], share))


def separate_words(image: Image, page: Page, ids: Sequence[str]) -> Page:
    """One word is split in two at the likeliest place. Several share out their ink."""
    words = find_all(page, ids, Word)
    patch = _patch(image, page, words)
    theirs, outlined = _neighbours(patch, page, words)
    if len(words) == 1:
        page, words, seeds = _split(page, words[0], patch, theirs)
    else:
        seeds = _sown(patch, [(word, line_of(page, word.id)) for word in words])
    owners = _owners(patch, words, seeds, theirs, outlined)
    frame = shapely.box(*page.box)
    for label, word in enumerate(words, 1):
        if not (own := owners == label).any():
            raise EditError("One of these words has no ink of its own. Delete it, or join them.")
        outline = polygon(patch.on_page(_outline(own, (owners > 0) & ~own))).intersection(frame)
        if outline.area:
            page = put(page, replace(word, boundary=boundary_of(outline), origin=Origin.PERSON))
            page = put_line(page, around_words(line_of(page, word.id)))
    return page


def _patch(image: Image, page: Page, words: Sequence[Word]) -> _Patch:
    height = max(float(np.median([min(word.box.height, 2 * word.box.width) for word in words])), 8)
    around = Box.around(p for word in words for p in word.boundary).grown(height, height)
    scale = min(_HEIGHT / height, 2)
    if around.width * around.height * scale**2 > _MOST_PIXELS:
        raise EditError("These words lie far apart. Select the few that touch each other.")
    x, y = direction(line_of(page, words[0].id).baseline)
    grey, matrix = levelled(image, math.degrees(math.atan2(y, x)), scale, around.corners)
    return _Patch(binarise(grey), matrix)


def _neighbours(patch: _Patch, page: Page, words: Sequence[Word]) -> tuple[Mask, Mask]:
    """The cores of the other words in the patch, and all that their outlines hold."""
    cores, outlined = np.zeros((2, *patch.ink.shape), bool)
    view = Box.around(patch.on_page(np.array(Box(0, 0, *patch.ink.shape[::-1]).corners)))
    for line in page.lines:
        for other in line.words:
            if other not in words and other.box.overlap(view):
                cores |= patch.core(other, line)
                outlined |= patch.inside(other)
    return cores, outlined


def _sown(patch: _Patch, words: Sequence[tuple[Word, Line]]) -> Labels:
    """Each word's number on the part of its core that no other word's core shares."""
    seeds, claims = np.zeros((2, *patch.ink.shape), np.int32)
    for label, (word, line) in enumerate(words, 1):
        core = patch.core(word, line)
        seeds[core] = label
        claims += core
    return np.where(claims == 1, seeds, 0)


def _split(page: Page, word: Word, patch: _Patch, theirs: Mask) -> tuple[Page, list[Word], Labels]:
    """Cut where the core is blank or thinnest along the slant, and seed the two sides."""
    line = line_of(page, word.id)
    core = patch.core(word, line, 0.8)  # with the arches, or an m would look like three words
    taken = cv2.dilate(theirs.view(np.uint8), np.ones((_HEIGHT // 3, 3), np.uint8)) > 0
    ys, xs = np.nonzero(core & ~taken if taken[core].sum() < core.sum() / 2 else core)
    if len(xs) < 20 or np.ptp(xs) < 12:
        raise EditError("This word holds too little ink to be split.")
    shear = math.tan(math.radians(slant_of([patch.ink & patch.inside(word)])))
    upright = xs + shear * (ys - ys.mean())
    profile = np.bincount((upright - upright.min()).astype(int)) / (np.ptp(ys) + 1)
    along = np.linspace(0, 1, len(profile))
    # Broad as well as fine, so that the widest of several blanks wins.
    cost = gaussian_filter1d(profile, 1.5) + gaussian_filter1d(profile, 0.3 * (np.ptp(ys) + 1))
    if len(parts := word.text.split()) == 2:
        share = len(parts[line.right_to_left]) / len("".join(parts))
        cost += 4 * (along - share) ** 2
    else:
        cost += 0.5 * (along - 0.5) ** 2
    cost[(along < 0.08) | (along > 0.92)] = np.inf
    at = upright.min() + cost.argmin() + 0.5

    seeds = np.zeros(patch.ink.shape, np.int32)
    seeds[ys, xs] = np.select([upright < at - 2, upright > at + 2], [1, 2])
    reach = np.array([-shear, 1]) * len(seeds)
    top, bottom = patch.on_page(np.array([at, ys.mean()]) + np.outer([-1, 1], reach))
    page = cut_words(page, (top, bottom), word.id)
    place = line.words.index(word)
    pieces = list(line_of(page, word.id).words[place : place + 2])
    return page, pieces[::-1] if line.right_to_left else pieces, seeds


def _owners(
    patch: _Patch, words: Sequence[Word], seeds: Labels, theirs: Mask, outlined: Mask
) -> Labels:
    """The words' numbers on their ink, and a higher one on that of their neighbours."""
    stranger, insides = len(words) + 1, [patch.inside(word) for word in words]
    disputed = np.where(theirs, np.where(seeds > 0, 0, stranger), seeds)
    # A word that lies wholly within another's outline is still the one that was asked for.
    owners = trace_owners(patch.ink, np.where(np.isin(seeds, disputed), disputed, seeds))

    # Dots and accents hang on no stroke: each goes to the nearest word that outlined it.
    count, parts = components(patch.ink & (owners == 0))
    sizes = np.bincount(parts.ravel(), minlength=count)
    nearest, home = np.full(count, 0.6 * _HEIGHT), np.zeros(count, np.int32)
    for label, inside in enumerate([*insides, outlined], 1):
        if not (owners == label).any():
            continue
        away = distance_transform_edt(owners != label)
        # A stroke may lead out of its outline, but not away along a rule or a flourish.
        owners[(owners == label) & (distance_transform_edt(~inside) > 0.6 * _HEIGHT)] = 0
        apart = np.full(count, np.inf)
        np.minimum.at(apart, parts[parts > 0], away[parts > 0])
        closer = (np.bincount(parts[inside], minlength=count) > 0.5 * sizes) & (apart < nearest)
        nearest[closer], home[closer] = apart[closer], label
    return np.where(parts > 0, home[parts], owners)


def _outline(own: Mask, others: Mask) -> Path:
    """The hull of a word's ink, dented where other ink reaches into it."""
    hull = shapely.MultiPoint(np.argwhere(own)[:, ::-1] + 0.5).convex_hull
    hull = hull.buffer(_PAD, quad_segs=2)
    to_own = distance_transform_edt(~own)
    to_others = distance_transform_edt(~others) if others.any() else np.inf
    foreign = to_others < np.minimum(to_own, 3 * _PAD)
    shapes = shapely.get_parts(hull.difference(_shape(foreign)))
    ink = _shape(to_own <= 1)
    pieces = sorted((s for s in shapes if s.intersects(ink)), key=lambda s: -s.area) or [hull]
    outline = pieces[0]
    for piece in pieces[1:]:  # parted by a stroke that crosses, which both words then share
        bridge = shapely.shortest_line(outline.intersection(ink), piece.intersection(ink))
        outline = shapely.union_all([outline, piece, bridge.buffer(_PAD, quad_segs=1)])
    return np.array(boundary_of(outline.simplify(_PAD / 3)))


def _shape(mask: Mask) -> shapely.Geometry:
    contours, _ = cv2.findContours(mask.view(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
    shape: shapely.Geometry = shapely.Polygon()
    # A contour inside another is a hole in it.
    for contour in (c for c in contours if len(c) > 2):
        ring = shapely.Polygon(contour[:, 0] + 0.5).buffer(0)
        shape = shapely.symmetric_difference(shape, ring)
    return shape
