"""Baselines from which a trainer cuts a level, upright image of the line.

Trainers take the letters to stand on the baseline's left hand, so a baseline that runs leftwards
means text upside down. People also draw them leftwards by chance, or because the script reads so.
"""

import unicodedata
from statistics import median

import numpy as np
import shapely
from numpy.typing import NDArray

from ms_workbench.formats import outlines
from ms_workbench.formats.export.report import Findings
from ms_workbench.model.geometry import Box, Points, as_points, direction, downward, length
from ms_workbench.model.page import SHORTEST_BASELINE, Line, Page
from ms_workbench.text.graphemes import graphemes

_LEFTWARD = -0.5  # cosine; steeper lines are marginalia written sideways, which run either way
_UPRIGHT = 2.0  # times as high as wide: an outline that holds a line running down the page


class BaselineRepair:
    """Mends the baselines of one page, or names them as faults where it cannot be sure."""

    def __init__(self, page: Page, frame: Box, findings: Findings) -> None:
        self._frame, self._findings = frame, findings
        self._downward = {
            line.id
            for region in page.regions
            for line in region.lines
            if 'readingDirection="top-to-bottom"' in line.carried + region.carried + page.carried
        }
        leftward: list[float] = []
        others: list[float] = []
        for line in page.lines:
            shape = outlines.shape_of(line.boundary)
            if shape.area and length(line.baseline) >= SHORTEST_BASELINE:
                share = outlines.share_above(line.baseline, shape)
                (leftward if direction(line.baseline)[0] < _LEFTWARD else others).append(share)
        self._mostly_leftward = len(leftward) > len(others)
        self._drawn_leftward = self._mostly_leftward and median(leftward) < 0.55
        # Hebrew and Devanagari hang from a line at the top, which some people draw instead.
        self._letters_stand = bool(others) and median(others) > 0.55

    def mended(self, line: Line, baseline: Points, outline: Points) -> Points:
        """`baseline` is the part of the line's own that lies on the image."""
        shape = shapely.Polygon(outline)
        if length(baseline) < SHORTEST_BASELINE:
            flaw = f"a baseline under {SHORTEST_BASELINE} px" if line.baseline else "no baseline"
            return self._estimated(line, shape, f"It has {flaw}")
        if baseline != outlines.whole(line.baseline):
            self._findings.repair(line.id, "Its baseline reaches past the edge of the image; cut.")
        baseline = self._in_one_pass(line, baseline, shape)
        if length(baseline) < SHORTEST_BASELINE:
            return self._estimated(line, shape, "Its baseline stays on one spot")
        along = direction(baseline)
        thickness = _span(outline, downward(along))
        if len(graphemes(line.text)) > 2 and thickness > _UPRIGHT * _span(outline, along):
            return self._estimated(line, shape, "Its baseline runs across it")
        if shape.distance(shapely.LineString(baseline)) > max(thickness / 2, 10):
            return self._estimated(line, shape, "Its baseline lies far outside it", sure=False)
        return self._under_the_letters(line, baseline, outlines.share_above(baseline, shape))

    def _estimated(
        self, line: Line, shape: shapely.Polygon, flaw: str, *, sure: bool = True
    ) -> Points:
        box, letters = Box(*shape.bounds), graphemes(line.text)
        is_tall = box.height > _UPRIGHT * box.width
        reads_down = line.id in self._downward or _is_east_asian(line.text)
        message = f"{flaw}; one is estimated from its outline."
        # A tall outline round a letter or two is an initial.
        if (reads_down and box.height > box.width) or (is_tall and len(letters) > 2):
            turned = shapely.transform(shape, lambda points: points[:, ::-1] * (1, -1))
            baseline = tuple((-y, x) for x, y in outlines.estimated_baseline(turned))
            if not reads_down:
                sure = False
                message = f"{flaw}, and may read up or down; one is estimated, running down."
        else:
            baseline = outlines.estimated_baseline(shape)
        if sure:
            self._findings.repair(line.id, message)
        else:
            self._findings.fault(line.id, f"{message} Check it.")
        baseline = outlines.clipped(baseline, self._frame)
        if length(baseline) < SHORTEST_BASELINE:
            return outlines.lengthened(baseline, SHORTEST_BASELINE + 2, self._frame)
        return baseline

    def _in_one_pass(self, line: Line, baseline: Points, shape: shapely.Polygon) -> Points:
        """Also for one that goes to the line's end and back, or has its points out of order."""
        points = np.array(baseline, float)
        along = _main_axis(points)
        places = points @ along
        span, chord = np.ptp(places), places[-1] - places[0]
        height = 2 * shape.area / shape.length
        if np.abs(np.diff(places)).sum() - span <= max(height / 4, 2) and abs(chord) > span / 2:
            return baseline
        order = places.argsort(kind="stable")
        apart = np.diff(places[order]) > max(min(height, span / 4) / 2, 1)
        ends = points[order[[0, -1]]]
        middle = [group.mean(0) for group in np.split(points[order], np.flatnonzero(apart) + 1)]
        single = outlines.whole(as_points([ends[0], *middle[1:-1], ends[1]]))
        if len(single) < 2:
            return single
        if shapely.distance(shapely.LineString(single), shapely.points(points)).max() > height:
            self._findings.fault(
                line.id,
                "Its baseline bends back on itself, which spoils its image. Cut the line.",
            )
            return baseline
        self._findings.repair(line.id, "Its baseline doubles back; made to pass once.")
        return single[::-1] if chord < -span / 2 else single

    def _under_the_letters(self, line: Line, baseline: Points, share: float) -> Points:
        """`share` is how much of the outline lies where a trainer will look for the letters."""
        if direction(baseline)[0] >= _LEFTWARD:
            # The outline of a ditto mark or a short number says little about its letters.
            is_long = length(baseline) > 3 * _span(line.boundary, downward(direction(baseline)))
            if share < 0.27 and is_long and (self._letters_stand or _is_arabic(line.text)):
                self._findings.fault(
                    line.id,
                    "Its baseline lies along the top of its outline. "
                    "If the line is upside down, draw the baseline the other way.",
                )
            return baseline
        # Arabic has about as much below its baseline as above, so its outline proves less.
        if not line.right_to_left:
            upright, sure = share < 0.55, not 0.45 < share < 0.55
        elif self._drawn_leftward:
            upright, sure = share < 0.65, share < 0.6
        else:
            upright = share < 0.5
            sure = share < 0.35 or (share > 0.6 and not self._mostly_leftward)
        if not sure:
            self._findings.fault(
                line.id,
                "Its baseline runs leftwards, and it is unclear which way up the letters stand; "
                f"written as {'upright' if upright else 'upside down'}. Check it.",
            )
        elif upright:
            self._findings.repair(line.id, "Its baseline runs leftwards; turned round.")
        else:
            self._findings.note(line.id, "Its baseline runs leftwards, as for text upside down.")
        return baseline[::-1] if upright else baseline


def _main_axis(points: NDArray[np.float64]) -> NDArray[np.float64]:
    """The direction in which the points spread most: rightwards, or down if it is steep."""
    axis = np.linalg.svd(points - points.mean(0), full_matrices=False)[2][0]
    return axis * np.sign(axis[0] if abs(axis[0]) > 0.5 else axis[1])


def _span(points: Points, axis: NDArray[np.float64]) -> float:
    return float(np.ptp(np.asarray(points) @ axis))


def _is_east_asian(text: str) -> bool:
    return any(unicodedata.east_asian_width(character) == "W" for character in text)


def _is_arabic(text: str) -> bool:
    """Or Syriac, which also stands on its baseline."""
    return any(unicodedata.bidirectional(character) == "AL" for character in text)
