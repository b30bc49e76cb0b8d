"""The columns of a page's main text, and the number of each line in them.

Analysis leaves regions untyped, and may cut one column into several. So columns are found from
where the lines lie, and types only say which lines to leave out or to keep.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise
from statistics import median
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.model.geometry import Box, Points, direction, downward, length
from ms_workbench.model.page import Line, Page, Production, Region

_MAIN = re.compile(r"mainzone|paragraph", re.IGNORECASE)
_ASIDE = re.compile(
    r"margin|running|numbering|quire|stamp|seal|damage|digiti[sz]ation|drop.?cap|graphic|gloss"
    r"|header|footer|page.?number|catch.?word|signature.?mark|footnote|interlinear",
    re.IGNORECASE,
)
_STEPS = 400  # in which the width of the writing is sampled
_NARROWEST = 0.65  # of the fullest column's width: anything narrower is a gloss
_SAME_ROW, _APART = 0.4, 1.65  # in line spacings


class Zone(StrEnum):
    """Where on the page something stands."""

    TEXT = "text"
    BETWEEN_LINES = "between lines"
    MARGIN = "margin"
    UPPER_MARGIN = "upper margin"
    LOWER_MARGIN = "lower margin"
    PAGE = "page"
    """Nothing closer can be said."""


class Location(NamedTuple):
    """A place within a page. Beside or between lines, it names the nearest, or the one below."""

    zone: Zone = Zone.PAGE
    column: int = 0
    """From 1, in reading order; 0 if the page has only one, or none is meant."""
    line: int = 0
    last_line: int = 0
    """Only where it covers several lines."""


@dataclass(frozen=True, slots=True)
class _Stretch:
    """A line's baseline on the levelled page."""

    id: str
    xs: NDArray[np.float64]
    ys: NDArray[np.float64]
    box: Box
    is_main: bool
    is_aside: bool

    @property
    def width(self) -> float:
        return float(self.xs[-1] - self.xs[0])

    def height_at(self, x: float) -> float:
        return float(np.interp(x, self.xs, self.ys))

    def shared(self, left: float, right: float) -> float:
        return float(min(self.xs[-1], right) - max(self.xs[0], left))


_Row = list[_Stretch]
"""The pieces of one line of a column, longest first."""


class _Column(NamedTuple):
    left: float
    right: float
    rows: list[_Row]
    pitch: float

    def heights(self, x: float) -> NDArray[np.float64]:
        return np.array([row[0].height_at(x) for row in self.rows])


class ColumnLayout:
    """Numbers a page's lines. Pieces of a line that stand side by side share their number."""

    def __init__(self, page: Page, right_to_left: bool = False) -> None:
        """Columns also count from the right where most lines read from there."""
        lines = list(page.lines)
        self._axes = _axes(lines)
        self._stretches = {
            line.id: self._stretch(region, line) for region in page.regions for line in region.lines
        }
        candidates = [s for s in self._stretches.values() if not s.is_aside and s.width > 0]
        backwards = right_to_left or 2 * sum(line.right_to_left for line in lines) > len(lines)
        spans = sorted(_column_spans(candidates), reverse=backwards)
        self._columns = [_column(left, right, candidates) for left, right in spans]
        self._numbered: dict[str, Location] = {}
        for index, column in enumerate(self._columns):
            for number, row in enumerate(column.rows, 1):
                for stretch in row:
                    location = Location(Zone.TEXT, self._number(index), number)
                    self._numbered.setdefault(stretch.id, location)

    @property
    def line_counts(self) -> list[int]:
        """Of each column, in reading order."""
        return [len(column.rows) for column in self._columns]

    def of_line(self, line_id: str) -> Location:
        if line_id in self._numbered or line_id not in self._stretches:
            return self._numbered.get(line_id, Location())
        stretch = self._stretches[line_id]
        x = float(stretch.xs.mean())
        return self._beside(x, stretch.height_at(x))

    def of_box(self, box: Box) -> Location:
        """For a word, a part of one, a passage or a picture."""
        level = Box.around(self._levelled(box.corners).tolist())
        (x, y), columns = level.centre, self._columns
        covered = [c for c in columns if _shared(level, c) > (c.right - c.left) / 2]
        if not columns or len(covered) > 1:
            return Location()
        index = self._nearest_column(x)
        column = columns[index]
        # A slanting box grows when it is levelled, so its height is taken from the page.
        height = min(level.height, box.height if abs(self._axes[0, 0]) > 0.7 else box.width)
        if height > 2.2 * column.pitch and _shared(level, column) > level.width / 2:
            bodies = column.heights(x) - 0.2 * column.pitch
            inside = np.flatnonzero(abs(bodies - y) < height / 2 - 0.2 * column.pitch) + 1
            if len(inside) > 1:
                return Location(Zone.TEXT, self._number(index), int(inside[0]), int(inside[-1]))
        foot = y + 0.2 * column.pitch
        under = [s for s in self._stretches.values() if s.box.holds(box.centre)]
        if not under:
            return self._beside(x, foot, on_line=_SAME_ROW)
        own = min(under, key=lambda stretch: abs(stretch.height_at(x) - foot))
        # A line that runs on across the gap between two columns has a number in each.
        for number, row in enumerate(column.rows, 1):
            if any(stretch is own for stretch in row):
                return Location(Zone.TEXT, self._number(index), number)
        return self.of_line(own.id)

    def lines_at(self, column: int, line: int) -> list[str]:
        """The ids of a line's pieces, longest first. Both count from 1."""
        rows = self._columns[column - 1].rows if 0 < column <= len(self._columns) else []
        return [stretch.id for stretch in rows[line - 1]] if 0 < line <= len(rows) else []

    def _beside(self, x: float, y: float, on_line: float = 0.0) -> Location:
        """Of what is no numbered line, by a point on its baseline."""
        if not self._columns:
            return Location()
        index = self._nearest_column(x)
        column, number = self._columns[index], self._number(index)
        drops = (column.heights(x) - y) / column.pitch
        nearest = int(abs(drops).argmin())
        if drops[0] > 1:
            return Location(Zone.UPPER_MARGIN)
        if drops[-1] < -0.6:
            return Location(Zone.LOWER_MARGIN)
        if not column.left <= x <= column.right:
            return Location(Zone.MARGIN, number, nearest + 1)
        if abs(drops[nearest]) < max(on_line, 0.2) or drops[-1] < 0:
            return Location(Zone.TEXT, number, nearest + 1)
        return Location(Zone.BETWEEN_LINES, number, int((drops > 0).argmax()) + 1)

    def _nearest_column(self, x: float) -> int:
        return int(np.argmin([max(c.left - x, x - c.right) for c in self._columns]))

    def _number(self, index: int) -> int:
        return index + 1 if len(self._columns) > 1 else 0

    def _levelled(self, points: Points) -> NDArray[np.float64]:
        return np.asarray(points, float) @ self._axes.T

    def _stretch(self, region: Region, line: Line) -> _Stretch:
        if length(line.baseline) > 0:
            points = self._levelled(line.baseline)
        else:
            x0, y0, x1, y1 = Box.around(self._levelled(line.boundary).tolist())
            points = np.array([(x, 0.3 * y0 + 0.7 * y1) for x in (x0, x1)])
        xs, ys = points[points[:, 0].argsort()].T
        is_noise = bool(line.words) and all(w.production is Production.NOISE for w in line.words)
        is_aside = bool(_ASIDE.search(f"{region.type} {line.type}")) or (is_noise and not line.text)
        return _Stretch(line.id, xs, ys, line.box, bool(_MAIN.match(region.type)), is_aside)


def _axes(lines: Sequence[Line]) -> NDArray[np.float64]:
    """Along the writing and down the page, by the longer half of the baselines."""
    baselines = sorted((line.baseline for line in lines if line.baseline), key=length)
    directions = [direction(baseline) for baseline in baselines[len(baselines) // 2 :]]
    usual = np.median(directions, axis=0) if directions else np.zeros(2)
    along = direction(((0, 0), tuple(usual)))
    return np.array([along, downward(along)])


def _shared(box: Box, column: _Column) -> float:
    return min(box.x1, column.right) - max(box.x0, column.left)


def _column_spans(stretches: Sequence[_Stretch]) -> Iterator[tuple[float, float]]:
    """The left and right of each column: where most lines lie, then most of the rest, and so on."""
    rest = [stretch for stretch in stretches if stretch.is_main] or list(stretches)
    found: list[tuple[float, float]] = []
    while rest:
        ends = np.array([(s.xs[0], s.xs[-1]) for s in rest])
        xs = np.linspace(ends.min(), ends.max(), _STEPS)
        covers = (ends[:, :1] <= xs) & (xs <= ends[:, 1:])
        counts = covers.sum(0)
        peak = int((np.diff(ends).T @ covers).argmax())
        thin = np.flatnonzero(counts < 0.4 * counts[peak])
        left = float(xs[max(thin[thin < peak], default=-1) + 1])
        right = float(xs[min(thin[thin > peak], default=_STEPS) - 1])
        is_free = all(min(right, b) - max(left, a) < 0.2 * (right - left) for a, b in found)
        is_wide = not found or right - left > _NARROWEST * (found[0][1] - found[0][0])
        is_typed = rest[0].is_main and counts[peak] > 2
        if right > left and is_free and (is_typed or (is_wide and counts[peak] > bool(found))):
            found.append((left, right))
            yield left, right
        others = [
            stretch
            for stretch, crosses in zip(rest, covers[:, peak], strict=True)
            if not crosses and stretch.shared(left, right) < stretch.width / 2
        ]
        rest = others if len(others) < len(rest) else []


def _column(left: float, right: float, stretches: Sequence[_Stretch]) -> _Column:
    width, middle = right - left, (left + right) / 2
    own = [s for s in stretches if s.shared(left, right) >= min(s.width, width) / 2]
    own = own or [max(stretches, key=lambda stretch: stretch.shared(left, right))]
    own.sort(key=lambda stretch: -stretch.width)
    long = [s for s in own if s.width >= min(width, own[0].width) / 2]
    pitch = _pitch(sorted(s.height_at(middle) for s in long), long[0].box)
    rows: list[_Row] = []
    for stretch in own:
        x = float(np.clip((stretch.xs[0] + stretch.xs[-1]) / 2, left, right))
        drops = np.array([row[0].height_at(x) - stretch.height_at(x) for row in rows]) / pitch
        above, below = -max(drops[drops < 0], default=-9), min(drops[drops >= 0], default=9)
        if min(above, below) < _SAME_ROW:
            rows[int(abs(drops).argmin())].append(stretch)
        elif stretch.width >= width / 2 or (above + below > 1.5 and min(above, below) > 0.6):
            rows.append([stretch])
    rows.sort(key=lambda row: row[0].height_at(middle))
    rows = _without_head(rows, middle, width, pitch)
    return _Column(left, right, _without_head(rows[::-1], middle, width, pitch)[::-1], pitch)


def _pitch(heights: Sequence[float], box: Box) -> float:
    """The usual distance between lines. Without two of them, a line's own height stands in."""
    size = max(min(box.width, box.height), 1)
    gaps = [b - a for a, b in pairwise(heights) if b - a > 0.15 * size]
    return median(gaps) if gaps else size


def _without_head(rows: list[_Row], x: float, width: float, pitch: float) -> list[_Row]:
    """Leaves out the short lines that stand apart at one end: a running title, or a catchword."""
    start = 0
    for number, (row, following) in enumerate(pairwise(rows[: min(5, len(rows) // 2)]), 1):
        if any(s.is_main for s in row) or row[0].width > 0.8 * width:
            break
        if abs(following[0].height_at(x) - row[0].height_at(x)) > _APART * pitch:
            start = number
    return rows[start:]
