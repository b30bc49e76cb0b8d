"""The columns of a page's main text, read off its baselines, so that they follow corrections."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from ms_workbench.model.geometry import Points, direction, length
from ms_workbench.model.page import Line, Page

Spans = NDArray[np.float64]
"""Lines on the deskewed page, one a row: left end, right end and height."""

# The types of SegmOnto and of PAGE, as they begin.
_ASIDE = (
    *("margin", "numbering", "runningtitle", "quiremarks", "dropcapital", "stamp", "seal"),
    *("digitization", "graphic", "interlinear", "page-number", "header", "footer", "footnote"),
    *("catch-word", "signature-mark", "drop-capital"),
)


class WrittenArea(NamedTuple):
    """The main text's columns, with their line spacing."""

    skew: float
    columns: list[Spans]
    """From the left. A line that is broken in pieces is one row of its column."""
    spacing: float | None
    lines: list[Line]

    @property
    def width(self) -> float:
        """Between the edges that most lines keep to, since a few always jut out."""
        left, right = self.columns[0][:, 0], self.columns[-1][:, 1]
        return float(np.quantile(right, 0.8) - np.quantile(left, 0.2))

    @property
    def depth(self) -> float:
        """From the first baseline to the last, in the longest column."""
        return max(float(np.ptp(column[:, 2])) for column in self.columns)


def written_area(page: Page) -> WrittenArea | None:
    lines = list(_candidates(page))
    if not lines:
        return None
    paths = [foot_of(line) for line in lines]
    angles = [math.degrees(math.atan2(*direction(path)[::-1])) for path in paths]
    skew = _middle(angles, [length(path) for path in paths])
    level = [n for n, angle in enumerate(angles) if abs(angle - skew) < 20]
    spans = _spans([paths[n] for n in level], skew)
    columns, main = [], []
    for members in _columns(spans):
        rows = _rows(spans, members)
        columns.append(np.array([_joined(spans[row]) for row in rows]))
        main += [lines[level[n]] for row in rows for n in row]
    return WrittenArea(skew, columns, _spacing(np.concatenate(columns)), main)


def ruling_spacing(page: Page, skew: float) -> float | None:
    """Of the lines that run with the writing."""
    along = np.array([math.cos(math.radians(skew)), math.sin(math.radians(skew))])
    rules = [r.boundary for r in page.ruling if abs(direction(r.boundary) @ along) > 0.95]
    return _spacing(_spans(rules, skew)) if rules else None


def foot_of(line: Line) -> Points:
    """The baseline, or for a line imported without one, where it usually lies."""
    if length(line.baseline):
        return line.baseline
    box = line.box
    return (box.x0, box.y0 + 0.7 * box.height), (box.x1, box.y0 + 0.7 * box.height)


def _candidates(page: Page) -> Iterator[Line]:
    for region in page.regions:
        for line in region.lines:
            aside = any(kind.lower().startswith(_ASIDE) for kind in (region.type, line.type))
            if not aside and length(foot_of(line)) >= 1:
                yield line


def _middle(values: Sequence[float] | NDArray, weights: Sequence[float] | NDArray) -> float:
    return float(np.quantile(values, 0.5, weights=weights, method="inverted_cdf"))


def _spans(paths: Sequence[Points], skew: float) -> Spans:
    cos, sin = math.cos(math.radians(skew)), math.sin(math.radians(skew))
    spans = []
    for path in paths:
        x, y = (np.array(path) @ [[cos, -sin], [sin, cos]]).T
        order = x.argsort()
        heights = np.interp(np.linspace(x.min(), x.max(), 9), x[order], y[order])
        spans.append((x.min(), x.max(), heights.mean()))
    return np.array(spans)


def _shared(spans: Spans) -> NDArray[np.float64]:
    """For each pair, the share of the shorter that lies above or below the longer."""
    left, right, _ = spans.T
    widths = np.maximum(right - left, 1)
    both = np.minimum.outer(right, right) - np.maximum.outer(left, left)
    return both / np.minimum.outer(widths, widths)


def _columns(spans: Spans) -> list[NDArray[np.intp]]:
    """Stacks of lines of about the usual length; narrower stacks are marginal notes."""
    left, right, _ = spans.T
    widths = right - left
    usual = _middle(widths, widths)
    # Neither a heading across the page nor a scrap in the gutter may join two columns.
    full = np.flatnonzero((widths >= 0.6 * usual) & (widths <= 1.5 * usual))
    count, stack = scipy.sparse.csgraph.connected_components(
        _shared(spans[full]) > 0.4, directed=False
    )
    stacks = [full[stack == number] for number in range(count)]
    edges = [(np.quantile(left[s], 0.2), np.quantile(right[s], 0.8)) for s in stacks]
    longest = max(map(len, stacks))
    columns = []
    for (start, end), own in sorted(zip(edges, stacks, strict=True), key=lambda pair: pair[0]):
        inside = np.minimum(right, end) - np.maximum(left, start)
        members = np.flatnonzero(inside >= 0.6 * np.minimum(widths, end - start))
        narrow = end - start < 0.8 * usual and len(own) < 0.5 * longest
        if len(members) and (len(own) == longest or not (narrow or len(own) == 1)):
            columns.append(members)
    return columns or [np.arange(len(spans))]


def _rows(spans: Spans, members: NDArray[np.intp]) -> list[list[int]]:
    """A column's lines, row by row, without insertions, running title, catchword or folio."""
    widths, heights = spans[:, 1] - spans[:, 0], spans[:, 2]
    full = 0.6 * _middle(widths[members], widths[members])
    spacing = _spacing(spans[members[widths[members] >= full]]) or full / 10
    rows: list[list[int]] = []
    for n in members[np.argsort(-widths[members])].tolist():
        near = min(rows, key=lambda row: abs(heights[row[0]] - heights[n]), default=[])
        apart = abs(heights[near[0]] - heights[n]) / spacing if near else np.inf
        if apart < 0.3:
            near.append(n)
        elif apart > 0.6 or widths[n] >= full:
            rows.append([n])
    rows.sort(key=lambda row: heights[row[0]])
    blocks = np.split(
        np.arange(len(rows)),
        np.flatnonzero(np.diff([heights[row[0]] for row in rows]) > 1.7 * spacing) + 1,
    )
    written = np.array([widths[row].sum() for row in rows])
    solid = [block for block in blocks if len(block) > 2 or written[block].max() >= 1.4 * full]
    return rows[solid[0][0] : solid[-1][-1] + 1] if solid else rows


def _joined(pieces: Spans) -> tuple[float, float, float]:
    return pieces[:, 0].min(), pieces[:, 1].max(), pieces[0, 2]


def _spacing(spans: Spans) -> float | None:
    """The mean step from a line to the next below it, leaving out steps unlike the rest."""
    drop = spans[:, 2] - spans[:, 2, None]
    steps = np.where((_shared(spans) > 0.5) & (drop > 2), drop, np.inf).min(1)
    steps = steps[np.isfinite(steps)]
    if not len(steps):
        return None
    usual = np.quantile(steps, 0.5, method="inverted_cdf")
    return float(steps[np.abs(steps - usual) <= 0.3 * usual].mean())
