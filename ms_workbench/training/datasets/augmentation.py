"""Distorts framed lines, so that a network learns the writing and not the examples."""

import cv2
import numpy as np
from numpy.typing import NDArray

Ink = NDArray[np.float32]


def distorted(
    ink: Ink, width: int, height: int, rng: np.random.Generator, strength: float = 1
) -> Ink:
    """The middle rows of a line stretched to `width`, as another hand or pen might give them."""

    def field(down: int, across: int) -> Ink:
        coarse = rng.standard_normal((height // down + 1, width // across + 2), np.float32)
        return np.asarray(cv2.resize(coarse, (width, height))) * np.float32(strength)

    rows = np.arange(height, dtype=np.float32)[:, None] - (height - 1) / 2
    slant, size, rise, pen = rng.normal(0, strength * np.array([0.2, 0.14, 1.1, 0.25])).tolist()
    shake = rng.uniform(0, 0.9)
    x = np.arange(width, dtype=np.float32) * (ink.shape[1] / width) + slant * rows
    x += shake * field(10, 10) + 1.2 * field(99, 24)
    y = rows * float(np.exp(size)) + (len(ink) - 1) / 2 + rise
    y = y + shake * field(10, 10) + field(99, 70)
    # Linear interpolation would blur the line, which real ones are not when they are read.
    ink = np.asarray(cv2.remap(ink, x, y, cv2.INTER_CUBIC))
    change = rng.random() / strength
    if change < 0.3:
        changed = (cv2.dilate if change < 0.15 else cv2.erode)(ink, np.ones((2, 2), np.uint8))
        ink = np.asarray(cv2.addWeighted(ink, 0.5, changed, 0.5, 0))
    elif change < 0.45:
        ink = ink + rng.uniform(-0.8, 0.8) * (ink - cv2.GaussianBlur(ink, (5, 5), 1))
    ink = np.asarray(cv2.pow(ink.clip(1e-3), float(np.exp(pen))))
    ink = ink * (1 + strength * rng.uniform(-0.25, 0.2) + 0.1 * field(20, 30))
    if rng.random() < 0.08 * strength:  # a ruled line or an underline
        ink[rng.integers(height)] += rng.uniform(0.1, 0.7)
    for left in rng.integers(width, size=rng.poisson(strength * width / 400)):
        ink[:, left : left + rng.integers(2, 5)] *= rng.random()  # flaked ink
    return np.asarray(ink.clip(0, 1.25), np.float32)


def with_show_through(ink: Ink, rng: np.random.Generator) -> Ink:
    """For many lines end to end: here and there, others show faintly from the back of the leaf."""
    back = cv2.GaussianBlur(np.roll(ink[:, ::-1], rng.integers(len(ink)), 0), (3, 3), 0.7)
    stretches = ink.shape[1] // 400 + 1
    depths = rng.uniform(0.15, 0.65, stretches) * (rng.random(stretches) < 0.14)
    back = back * np.repeat(depths, 400)[: ink.shape[1]].astype(np.float32)
    return np.asarray(np.maximum(ink, back) + 0.3 * np.minimum(ink, back), np.float32)
