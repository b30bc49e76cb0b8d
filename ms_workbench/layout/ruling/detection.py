"""Ruling: evenly spaced lines, as seen and as inferred, the bounding lines, and the class."""

from itertools import compress, pairwise
from typing import NamedTuple

import cv2
import numpy as np
import scipy
import shapely
from numpy.typing import NDArray

from ms_workbench.imaging.pixels import Image
from ms_workbench.layout.binarization.ink import Mask
from ms_workbench.layout.normalized_page import NormalizedPage, Path
from ms_workbench.layout.ruling.ridges import STRIP, Ridge, RidgeRelief
from ms_workbench.model.geometry import as_points
from ms_workbench.model.page import Paper, RulingClass, RulingLine

_FAINTEST, _ALONE = 3, 8
"""The strength that a line needs among evenly spaced ones, and on its own."""
_ENOUGH = 22, 32
"""The support at which level and upright ruling are as likely as not. A table gives some."""
_MOST_MISSING = 5
_WIDEST = 5, 2.2
"""Level and upright spacing, in line pitches. Wider uprights are a table's or the paper mould's."""


class Ruling(NamedTuple):
    """The ruling lines of a page, and the class that they suggest."""

    lines: tuple[RulingLine, ...]
    """The level ones from the top, then the upright ones from the left."""
    found: RulingClass


class _Rule(NamedTuple):
    ridge: Ridge
    strips: tuple[int, int]
    virtual: bool = False

    @property
    def ends(self) -> Path:
        xs = np.array(self.strips) * STRIP
        return np.c_[xs, self.ridge.rows_at(xs) + 0.5]


class _Rules(NamedTuple):
    """What runs one way across the normalized page."""

    even: list[_Rule]
    lone: list[_Rule]
    probability: float
    """That there are evenly spaced lines."""


def detect_ruling(normalized: NormalizedPage, writing: Mask) -> Ruling:
    outside = cv2.fillConvexPoly(
        np.ones_like(normalized.grey), normalized.edge.round().astype(np.int32), 0
    )
    layers = normalized.grey, writing.view(np.uint8), np.asarray(outside, np.uint8)
    image, ink, beyond = (np.asarray(cv2.transpose(layer), np.uint8) for layer in layers)
    level = _level_rules(*layers, normalized.pitch, upright=False)
    upright = _level_rules(image, ink, beyond, normalized.pitch, upright=True)
    # Folds and the edges of a mount are lone lines too, but no scribe aligns the writing with them.
    ruled = level.even or any(_is_margin(rule, ink, normalized.pitch) for rule in upright.lone)
    frame = shapely.Polygon(normalized.on_page(normalized.edge)).buffer(-1, join_style="mitre")
    lines = []
    for rules, order in ((level, 1), (upright, -1)):
        for rule in sorted(rules.even + (rules.lone if ruled else []), key=lambda r: r.ridge.row):
            line = shapely.LineString(normalized.on_page(rule.ends[:, ::order])) & frame
            if line.length:
                lines.append(RulingLine(boundary=as_points(line.coords), virtual=rule.virtual))
    void, checked = (
        (1 - level.probability) * (1 - upright.probability),
        level.probability * upright.probability,
    )
    scores = tuple(round(abs(score), 3) for score in (void, 1 - void - checked, checked))
    paper = list(Paper)[bool(level.even) + bool(upright.even)]
    return Ruling(tuple(lines), RulingClass(paper=paper, scores=scores))


def _level_rules(image: Image, ink: Image, beyond: Image, pitch: float, upright: bool) -> _Rules:
    if min(image.shape) < 4 * STRIP:
        return _Rules([], [], 0)
    relief = RidgeRelief.of(image, (_unruled(ink, pitch) | beyond).view(bool))
    seen = [_Rule(ridge, _stretch(ridge.shown, ridge.bare)) for ridge in relief.ridges(_FAINTEST)]
    inland = [_on_the_leaf(rule.ends, image, beyond, pitch) for rule in seen]
    # What may be the leaf's edge counts only if it is right in step with the others.
    gains = np.where(inland, np.clip([rule.ridge.strength - _FAINTEST for rule in seen], 0, 5), 0.6)
    widest = _WIDEST[upright] * pitch
    chain, spacing, support = _evenly_spaced([rule.ridge for rule in seen], gains, widest)
    probability = float(scipy.special.expit(6 * (support / _ENOUGH[upright] - 1)))
    even = _completed(chain, spacing, relief) if probability > 0.5 else []
    taken = [(chain[0].row, chain[-1].row)] if even else []
    written, lone = _written_area(ink), []
    for rule in sorted(compress(seen, inland), key=lambda rule: -rule.ridge.strength):
        row = rule.ridge.row
        apart = not any(first - pitch / 4 < row < last + pitch / 4 for first, last in taken)
        if apart and 0.05 < row / len(image) < 0.95 and _may_bound(rule, written, pitch, upright):
            lone.append(rule)
            taken.append((row, row))
    return _Rules(even, lone, probability)


def _unruled(ink: Image, pitch: float) -> Image:
    """Dark, broken ruling is taken for writing at first, and would be masked out with it."""
    thin = cv2.morphologyEx(ink, cv2.MORPH_TOPHAT, np.ones((7, 1), np.uint8))
    dashes = cv2.morphologyEx(thin, cv2.MORPH_OPEN, np.ones((1, int(0.45 * pitch) | 1), np.uint8))
    # Any page has a few, in its dashes and t-bars.
    if cv2.countNonZero(dashes) < max(8 * ink.shape[1], 0.04 * cv2.countNonZero(ink)):
        return ink
    return np.asarray(cv2.subtract(ink, thin))


def _stretch(shown: NDArray, bare: NDArray) -> tuple[int, int]:
    """The strips from where a line begins to show to where it ends. Writing tells nothing."""
    level = max(0.3 * float(np.percentile(shown, 90)), 0.9)
    total = np.r_[0, np.cumsum((shown - level) * bare - 0.01)]
    last = int((total - np.minimum.accumulate(total))[1:].argmax()) + 1
    return int(total[:last].argmin()), last


def _on_the_leaf(ends: Path, image: Image, beyond: Image, pitch: float) -> bool:
    """Not the leaf's edge or its gutter: the same paper lies on both sides."""
    xs, ys = np.linspace(ends[0], ends[1], 42)[1:-1].T.astype(int)
    rows = ys + (pitch * np.array([[-0.7], [-0.45], [-0.2], [0.2], [0.45], [0.7]])).astype(int)
    inside = rows.clip(0, len(image) - 1)
    if np.mean((inside != rows) | (beyond[inside, xs] > 0), axis=1).max() > 0.5:
        return False
    above, below = np.percentile(image[inside, xs].reshape(2, -1), 75, axis=1)
    return abs(above - below) < 0.06 * max(above, below)


def _evenly_spaced(
    ridges: list[Ridge], gains: NDArray, widest: float
) -> tuple[list[Ridge], float, float]:
    """The best chain of lines a whole number of one spacing apart; that spacing; its support.

    Each line adds its gain. Each that is missing or passed over takes some away.
    """
    rows = np.array([ridge.row for ridge in ridges])
    gaps = np.r_[np.diff(rows), rows[2:] - rows[:-2]]
    gaps = gaps[(gaps >= 9) & (gaps <= widest)]
    if not len(gaps):
        return [], 0, 0
    spacings = np.unique([gaps[np.abs(gaps / gap - 1) < 0.1].mean().round(1) for gap in gaps])
    each = np.arange(len(spacings))
    totals = np.tile(gains, (len(spacings), 1))
    before = np.full(totals.shape, -1)
    passed = np.r_[0, np.cumsum(gains)]
    for n in range(1, len(rows)):
        steps = (rows[n] - rows[:n]) / spacings[:, None]
        whole = steps.round()
        error = np.abs(steps - whole) / np.maximum(0.13, 1.5 / spacings[:, None])
        reached = totals[:, :n] - 1.2 * (whole - 1) - error - 0.6 * (passed[n] - passed[1 : n + 1])
        reached[(error > 1) | (whole < 1) | (whole > _MOST_MISSING + 1)] = 0
        best = reached.argmax(1)
        linked = reached[each, best] > 0
        totals[linked, n] += reached[each, best][linked]
        before[linked, n] = best[linked]
    choice, last = np.unravel_index(totals.argmax(), totals.shape)
    chain = [last]
    while (earlier := before[choice, chain[-1]]) >= 0:
        chain.append(earlier)
    return [ridges[n] for n in chain[::-1]], float(spacings[choice]), float(totals.max())


def _completed(chain: list[Ridge], spacing: float, relief: RidgeRelief) -> list[_Rule]:
    """The chain at one length, with virtual lines wherever the spacing wants one."""
    strips = _stretch(*np.mean([(ridge.shown, ridge.bare) for ridge in chain], axis=0))
    # A faint line's own slope is mostly chance, but the slopes of a photographed page fan out.
    rows, slopes, strengths = np.array([ridge[:3] for ridge in chain]).T
    fan = np.polynomial.Polynomial.fit(rows, slopes, 1, w=strengths)
    rules = [
        _Rule(ridge if ridge.strength > _ALONE else ridge._replace(slope=fan(ridge.row)), strips)
        for ridge in chain
    ]
    for above, below in pairwise(rows):
        for row in np.linspace(above, below, round((below - above) / spacing) + 1)[1:-1]:
            rules.append(_Rule(relief.along(row, fan(row)), strips, virtual=True))
    return rules


def _written_area(ink: Image) -> Path:
    """Its top left and bottom right corners."""
    ys, xs = np.nonzero(ink[::3, ::3])
    return 3 * np.percentile(np.c_[xs, ys], [2, 98], axis=0) if len(xs) else np.zeros((2, 2))


def _may_bound(rule: _Rule, written: Path, pitch: float, upright: bool) -> bool:
    """Whether a lone line runs beside or through the writing, and is longer than an underline."""
    (left, top), (right, bottom) = written
    ends = rule.ends
    length, span = np.ptp(ends[:, 0]), slice(*rule.strips)
    showing = np.average(rule.ridge.shown[span] > 1.5, weights=rule.ridge.bare[span] + 1e-6)
    return bool(
        rule.ridge.strength >= (_ALONE - 2 if upright else _ALONE)
        and showing >= 0.6
        and length >= max((0.5 if upright else 0.75) * (right - left), 6 * pitch)
        and top - 2 * pitch < ends[:, 1].mean() < bottom + 2 * pitch
    )


def _is_margin(rule: _Rule, ink: Image, pitch: float) -> bool:
    """Whether the writing comes right up to the line on one side, and stops there."""
    xs, third = np.arange(0, ink.shape[1], 2), int(pitch / 3)
    rows = rule.ridge.rows_at(xs).astype(int) + np.arange(-3 * third, 3 * third)[:, None]
    bands = ink[rows.clip(0, len(ink) - 1), xs].reshape(6, -1).mean(1)
    usual = np.percentile(ink[::2, ::4].mean(1), 90)
    return any(
        side[3] > 0.5 * usual and side[:2].mean() < 0.5 * side[3:].mean()
        for side in (bands, bands[::-1])
    )
