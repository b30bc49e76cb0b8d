"""Draws splines as a pointed or a broad pen would."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ms_workbench.training.datasets.rendering.ink import HEIGHT, Ink, wave

_STEP = 0.45  # pixels from one dab of ink to the next


class Pen(NamedTuple):
    """A pen, and the way in which a writer moves it."""

    width: float
    """Of the broadest stroke, in pixels."""
    hairline: float
    """The thinnest stroke's width, as a share of the broadest's."""
    angle: float
    """The direction of the broadest stroke, in radians from the x axis towards the foot."""
    pointed: bool
    """A pointed pen swells on the way down only, and a broad one both ways."""
    roundness: float
    """Near 0 for straight lines between the points, and 1 for full curves."""
    corners: float
    """0 for sharp corners, and 1 for corners as round as any other turn."""

    def draw(self, strokes: Sequence[NDArray[np.float64]], rng: Generator) -> Ink:
        """Each stroke has rows of x, y and 1 for a corner, in pixels of the canvas."""
        path, velocity = self._path([_dotted(stroke) for stroke in strokes])
        length = np.abs(velocity)
        along = np.cos(np.angle(velocity) - self.angle)
        swell = along.clip(0) ** 2 if self.pointed else np.abs(along)
        pressure = np.exp(0.17 * wave(len(path), 90, rng))
        amount = length * pressure * self.width * (self.hairline + (1 - self.hairline) * swell)
        x = (path.real - path.real.min() + 8).round().astype(int)
        y = path.imag.round().astype(int)
        width, seen = x.max() + 8, (y >= 0) & (y < HEIGHT)
        dabs = np.bincount((y * width + x)[seen], amount[seen], HEIGHT * width)
        ink = dabs.reshape(HEIGHT, width).astype(np.float32)
        spread = cv2.GaussianBlur(ink, (0, 0), max(0.3 * self.width, 0.65))
        return np.asarray((1.2 * spread - 0.08).clip(0, 1), np.float32)

    def _path(self, strokes: Sequence[NDArray[np.float64]]) -> tuple[NDArray, NDArray]:
        """Close points on cubic Hermite splines, and the step at each, as complex numbers."""
        x, y, corner = np.concatenate(strokes).T
        knots = x + 1j * y
        chords = np.append(np.diff(knots), 0)
        chords[np.cumsum([len(stroke) for stroke in strokes]) - 1] = 0
        lengths = np.abs(chords)
        heading = chords / np.maximum(lengths, 1e-9)
        tangents = (heading + np.roll(heading, 1)) / 2
        tangents /= np.maximum(np.abs(tangents), 0.05) ** 0.7
        tangents *= self.roundness * np.where(corner > 0, self.corners, 1)
        counts = np.ceil(lengths / _STEP).astype(int)
        i = np.repeat(np.arange(len(knots)), counts)
        t = (np.arange(len(i)) - (counts.cumsum() - counts)[i] + 0.5) / counts[i]
        start, end = tangents[i] * lengths[i], tangents[i + 1] * lengths[i]
        square, cube = 3 * chords[i] - 2 * start - end, start + end - 2 * chords[i]
        path = knots[i] + t * (start + t * (square + t * cube))
        return path, (start + t * (2 * square + 3 * t * cube)) / counts[i]


def _dotted(stroke: NDArray[np.float64]) -> NDArray[np.float64]:
    """The pen rests on a dot, which would be too faint if it were drawn only once."""
    is_dot = len(stroke) == 2 and np.abs(stroke[1] - stroke[0]).sum() < 7
    return np.vstack([stroke, np.add(stroke, (0.5, 0.5, 0))]) if is_dot else stroke
