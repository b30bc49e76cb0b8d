"""Runs the line encoder, which says for each step along a line what is written there."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.document.model import Line
from ms_workbench.imaging.line_ink import Floats, LineInk, measure_lines, sizes
from ms_workbench.imaging.networks import run_network
from ms_workbench.imaging.pixels import Image

FEATURES = 96
_STRIDE = 4  # columns of framed ink to a frame: between two and three frames a letter


class Reading(NamedTuple):
    """A row for each frame, from the left of the line to its right, with a margin at both ends."""

    probabilities: NDArray[np.float32]
    """Of the classes in `alphabet.ALPHABET`. A character shows in a frame or two, then blank."""
    features: NDArray[np.float32]
    """Alike for like writing, whether or not it can be read."""
    centres: Floats
    """x and y, at the middle of the small letters."""
    spread: float
    """About half the x-height, in pixels."""


def read_lines(image: Image, lines: Sequence[Line]) -> list[Reading]:
    """Lines of one page, dark on light, with centres in the page's pixels.

    Give all the page's lines together: the size of the writing is measured over them.
    """
    measured = measure_lines(image, lines)
    readings = []
    for (ink, placement), size in zip(measured, sizes([ink for ink, _ in measured]), strict=True):
        reading = _read(ink, *size)
        centres = placement.on_page(*reading.centres.T)
        readings.append(reading._replace(centres=centres, spread=size[0] / placement.factor))
    return readings


def _read(ink: LineInk, spread: float, pitch: float) -> Reading:
    darkness, inside, columns = ink.framed(spread, pitch)
    logits, features = (o[0] for o in run_network("encoder", (darkness * inside)[None, None]))
    odds = np.exp(logits - logits.max(1, keepdims=True))
    x = np.interp((np.arange(len(odds)) + 0.5) * _STRIDE - 0.5, np.arange(len(columns)), columns)
    y = np.interp(x, np.arange(len(ink.middle)), ink.middle)
    return Reading(odds / odds.sum(1, keepdims=True), features, np.c_[x, y], spread)
