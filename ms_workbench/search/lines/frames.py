"""A page's lines as the recogniser reads them, small enough to keep a whole book in memory."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.pixels import Image
from ms_workbench.model.geometry import Box, Points
from ms_workbench.model.page import Line
from ms_workbench.recognition.alphabet import FIRST_LETTER, SPACE
from ms_workbench.recognition.recognizer import LineOutput, LineRecognizer
from ms_workbench.search.vectors import Rows, Vectors, unit

COST_UNIT = 16
"""A cost of this much is one nat."""
FEATURE_UNIT = 200
_REACH = 2.8  # from the middle of a line to the tips of most of its letters, in spreads

Span = tuple[int, int]
"""The first frame, and the one after the last."""


class Frames(NamedTuple):
    """A row for each frame, line after line."""

    features: NDArray[np.int8]
    costs: NDArray[np.uint8]
    """How much less likely each character is than the likeliest."""
    letters: NDArray[np.float32]
    """The chance that a letter or a digit is read here."""
    gaps: NDArray[np.float32]
    """The probability of a space."""
    doubts: NDArray[np.float16]
    """The cost of the likeliest character itself, in nats."""
    centres: NDArray[np.float32]
    reach: NDArray[np.float32]
    line: NDArray[np.int32]

    def part(self, span: Span) -> "Frames":
        return Frames._make(column[span[0] : span[1]] for column in self)

    @property
    def vectors(self) -> Vectors:
        return self.features * np.float32(1 / FEATURE_UNIT)

    @property
    def probabilities(self) -> NDArray[np.float32]:
        odds = np.exp(self.costs * np.float32(-1 / COST_UNIT))
        return odds / odds.sum(1, keepdims=True)

    def span_in(self, line: int, boundary: Points) -> Span:
        """The frames of a line that lie beside an outline: at least one."""
        first, last = np.searchsorted(self.line, [line, line + 1])
        centres = self.centres[first:last]
        along = centres[-1] - centres[0]
        ends = np.array(boundary) @ along
        start, stop = np.searchsorted(centres @ along, [ends.min(), ends.max()])
        start = min(start, len(centres) - 1)
        stop = max(stop, start + 1)
        # A last letter may be read just beyond a tight outline, so the word runs on to its space.
        spaces = np.flatnonzero(self.gaps[first:last][max(stop - 2, 0) : stop + 3] > 0.3)
        stop += max(spaces[0] - 2, 0) if len(spaces) else 0
        return int(first + start), int(first + stop)

    def span_at(self, box: Box) -> Span | None:
        """The frames in a box, of the line that runs most nearly through its middle."""
        apart = np.abs(self.centres - box.centre)
        # A sign above or below the small letters belongs to their line.
        level = apart[:, 1] <= box.height / 2 + self.reach / 2
        inside = np.flatnonzero(level & (apart[:, 0] <= box.width / 2))
        if not len(inside):
            return None
        nearest = inside[np.hypot(*apart[inside].T).argmin()]
        inside = inside[self.line[inside] == self.line[nearest]]
        return int(inside[0]), int(inside[-1]) + 1

    def box(self, span: Span) -> Box:
        first, last = self.centres[span[0]], self.centres[span[1] - 1]
        step = (last - first) / max(span[1] - span[0] - 1, 1)
        across = self.reach[span[0]] * (unit(step[::-1] * (-1, 1)) if step.any() else np.ones(2))
        ends = np.array([first - step / 2, last + step / 2])
        return Box.around(np.vstack([ends - across, ends + across]).round().tolist())


def frames_of(outputs: Sequence[LineOutput], *, whole_page: bool = True) -> Frames:
    """Of one or more lines. A `whole_page` loses what all its writing shares: the hand."""
    lengths: Rows = np.array([len(output.centres) for output in outputs])
    features = np.vstack([output.features for output in outputs])
    if whole_page:
        features -= features.sum(0) / (len(features) + 500)
    probabilities = np.vstack([output.letters for output in outputs])
    costs = COST_UNIT * np.log(probabilities.max(1, keepdims=True) / probabilities.clip(1e-9))
    return Frames(
        features=(unit(features) * FEATURE_UNIT).round().clip(-127, 127).astype(np.int8),
        costs=costs.round().clip(0, 255).astype(np.uint8),
        letters=probabilities[:, FIRST_LETTER:].sum(1),
        gaps=probabilities[:, SPACE].copy(),
        doubts=-np.log(probabilities.max(1)).astype(np.float16),
        centres=np.vstack([output.centres for output in outputs], dtype=np.float32),
        reach=np.repeat([_REACH * output.spread for output in outputs], lengths).astype(np.float32),
        line=np.repeat(np.arange(len(outputs), dtype=np.int32), lengths),
    )


def frames_alone(recognizer: LineRecognizer, image: Image, boundary: Points) -> Frames:
    """Of writing that lies on no line."""
    return frames_of(recognizer.read(image, [Line(boundary=boundary)]), whole_page=False)
