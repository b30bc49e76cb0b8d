"""Runs the line encoder, which says for each step along a line what is written there."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from ms_workbench.imaging.networks import run_network
from ms_workbench.imaging.pixels import Image
from ms_workbench.model.page import Line
from ms_workbench.recognition.line_ink import Floats, Ink, measure_lines, sizes
from ms_workbench.recognition.reader import Reader

FEATURES = 96
STRIDE = 4  # columns of framed ink to a frame: between two and three frames a letter


class Reading(NamedTuple):
    """A row for each frame, from the left of the line to its right, with a margin at both ends."""

    probabilities: NDArray[np.float32]
    """Of the classes in the alphabet. A character shows in a frame or two, then blank."""
    features: NDArray[np.float32]
    """Alike for like writing, whether or not it can be read."""
    centres: Floats
    """x and y, at the middle of the small letters."""
    spread: float
    """About half the x-height, in pixels."""
    written: NDArray[np.float32]
    """The probabilities of a taught reader's graphemes; without one, those of the alphabet."""


class FramedLine(NamedTuple):
    ink: Ink
    centres: Floats
    spread: float
    """As in a `Reading`."""


def read_lines(image: Image, lines: Sequence[Line], reader: Reader | None = None) -> list[Reading]:
    """Lines of one page, dark on light, with centres in the page's pixels.

    Give all the page's lines together: the size of the writing is measured over them.
    """
    return [read_line(line, reader) for line in framed_lines(image, lines)]


def framed_lines(image: Image, lines: Sequence[Line]) -> list[FramedLine]:
    """As the encoder sees them."""
    measured, framed = measure_lines(image, lines), []
    for (ink, placement), size in zip(measured, sizes([ink for ink, _ in measured]), strict=True):
        darkness, inside, columns = ink.framed(*size)
        middles = (np.arange(len(columns) // STRIDE) + 0.5) * STRIDE - 0.5
        x = np.interp(middles, np.arange(len(columns)), columns)
        centres = placement.on_page(x, np.interp(x, np.arange(len(ink.middle)), ink.middle))
        framed.append(FramedLine(darkness * inside, centres, size[0] / placement.factor))
    return framed


def read_line(line: FramedLine, reader: Reader | None) -> Reading:
    if reader:
        trunk = reader.trunk(line.ink)
        logits, written, features = (
            reader.through(head, trunk) for head in ("search", "written", "features")
        )
    else:
        logits, features = (output[0] for output in run_network("encoder", line.ink[None, None]))
        written = logits
    chances, as_written = (scipy.special.softmax(own, axis=1) for own in (logits, written))
    return Reading(chances, features, line.centres, line.spread, as_written)
