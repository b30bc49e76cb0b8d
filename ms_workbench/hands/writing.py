"""The writing of some lines, off its parchment and at a standard size and contrast."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from ms_workbench.errors import InputError
from ms_workbench.imaging.pixels import Image
from ms_workbench.imaging.straighten import Strip
from ms_workbench.model.page import Line
from ms_workbench.recognition.line_ink import Ink, LineInk, measure_lines

Vector = NDArray[np.float32]

SIZE = 8
"""Pixels between half the x-height and the step from one downstroke to the next."""
_MOST_LINES = 14  # more lines add time, and hardly any accuracy
_LONGEST = 2400
_FEWEST_STROKES = 40  # some twenty letters
_INKED = 0.45


class TooLittleWriting(InputError):
    """There are not enough strokes to tell a hand by."""

    def __init__(self) -> None:
        super().__init__("There is too little writing here to judge by.")


class WrittenLine(NamedTuple):
    """One straightened line of writing, at a standard size."""

    darkness: Ink
    """Level, from 0 for parchment and all beyond the line's outline to about 1 for ink."""
    middle: float
    """The row of the middle of the small letters."""

    @property
    def ink(self) -> NDArray[np.bool_]:
        return self.darkness > _INKED


def chosen_lines(lines: Sequence[Line]) -> list[Line]:
    """The longer ones, from all over the page. Folio numbers and notes are often later."""
    if not lines:
        raise TooLittleWriting
    lengths = np.array([Strip.of(line).size[0] for line in lines])
    longer = np.flatnonzero(lengths >= 0.25 * np.quantile(lengths, 0.75))
    return [lines[n] for n in spread_over(longer, _MOST_LINES)]


def writing_of(image: Image, lines: Sequence[Line], zoom: float = 0) -> list[WrittenLine]:
    """With a `zoom`, the writing is enlarged by that instead, so that its size still shows."""
    inks = [ink for ink, _ in measure_lines(image, chosen_lines(lines))]
    strokes = [ink.strokes for ink in inks]
    if sum(strokes) < _FEWEST_STROKES:
        raise TooLittleWriting
    size = np.median(np.repeat([np.sqrt(ink.spread * ink.pitch) for ink in inks], strokes))
    return [_resized(ink, zoom or SIZE / float(size)) for ink in inks if ink.strokes]


def _resized(ink: LineInk, factor: float) -> WrittenLine:
    rows = np.flatnonzero(ink.inside.any(1))
    top = max(rows[0] - 2, 0)
    own = (ink.darkness * ink.inside)[top : rows[-1] + 3, : int(_LONGEST / factor)]
    size = [max(round(side * factor), 4) for side in own.shape[::-1]]
    smoothing = cv2.INTER_AREA if factor < 1 else cv2.INTER_CUBIC
    darkness = np.asarray(cv2.resize(own, size, interpolation=smoothing), np.float32)
    return WrittenLine(darkness, float(np.median(ink.middle) - top) * factor)


def spread_over(items: Sequence | NDArray, most: int) -> list:
    """At most so many, evenly from first to last."""
    return [items[n] for n in np.linspace(0, len(items) - 1, min(most, len(items))).astype(int)]


def unit(vectors: NDArray) -> Vector:
    return (vectors / np.linalg.norm(vectors, axis=-1, keepdims=True).clip(1e-9)).astype(np.float32)


def amount_of(lines: Sequence[WrittenLine]) -> float:
    """In lines of some forty letters."""
    return sum(int(line.ink.any(0).sum()) for line in lines) / (70 * SIZE)
