"""The canvas on which every hand writes, and the warp that makes drawn letters look written."""

from typing import Protocol

import cv2
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

HEIGHT = 112
BASELINE = 66

Ink = NDArray[np.float32]
"""HEIGHT rows, from 0 for no ink to 1, with the writing's baseline in row BASELINE."""


class Writer(Protocol):
    """One writer, whose habits stay the same from line to line."""

    x_height: float
    line_spacing: float

    def write(self, text: str) -> tuple[Ink, str]:
        """The ink, and the text without whatever this hand cannot write."""


def smooth_noise(shape: tuple[int, ...], down: float, across: float, rng: Generator) -> Ink:
    """About unit normal noise, which changes over `down` rows and `across` columns."""
    knots = int(shape[0] / down) + 2, int(shape[1] / across) + 2
    coarse = rng.standard_normal(knots, np.float32)
    return np.asarray(cv2.resize(coarse, shape[::-1], interpolation=cv2.INTER_CUBIC), np.float32)


def wave(length: int, period: float, rng: Generator) -> Ink:
    """Smooth noise along a line."""
    knots = rng.standard_normal((1, int(length / period) + 2), np.float32)
    return np.asarray(cv2.resize(knots, (length, 1), interpolation=cv2.INTER_CUBIC)[0], np.float32)


def log_uniform(low: float, high: float, rng: Generator) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))
