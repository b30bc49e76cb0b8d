"""A writer who imitates a font, with a slant, proportions and a pen of their own."""

import re
from pathlib import Path

import cv2
import numpy as np
from numpy.random import Generator
from skimage.morphology import skeletonize

from ms_workbench.training.datasets.rendering import fonts
from ms_workbench.training.datasets.rendering.ink import (
    BASELINE,
    HEIGHT,
    Ink,
    log_uniform,
    smooth_noise,
    wave,
)

_JOINED = ("arabic", "persian", "syriac")
_STRETCHABLE = re.compile("(?<=[بتثجحخسشصضطظعغفقكکمنهيی])(?=[ا-ي])")
# In the Maghreb, fa has its dot below and qaf has only one above.
_MAGHREBI = str.maketrans("فق", "ڢڧ")


class FontHand:
    """Sets words one by one in a font, warps them, and may trace them with another pen."""

    def __init__(self, materials: Path, script: str, rng: Generator) -> None:
        self._rng = rng
        self._font = fonts.load_font(materials, script, int(rng.integers(len(fonts.FONTS[script]))))
        self._joined = joined = script in _JOINED
        self._right_to_left = joined or script == "hebrew"
        self._width = log_uniform(0.8, 1.45, rng)
        self._slant = rng.normal(0, 0.12) if self._right_to_left else rng.normal(0.08, 0.18)
        self._extenders = log_uniform(0.8, 1.25 if joined else 1.5, rng)
        self._shake = rng.uniform(0.4, 1.15)
        self._tilt = rng.uniform(-0.02, 0.12) if joined else rng.normal(0, 0.015)
        tight = joined or (script == "greek" and rng.random() < 0.5)
        self._gap = rng.uniform(-0.1, 0.5) if tight else rng.uniform(0.45, 1.4)
        self._nib = _nib(rng) if rng.random() < 0.5 else None
        self._weight = rng.uniform(0.3, 0.55)
        is_arabic = script in ("arabic", "persian") and fonts.writable(self._font, "ـ")
        self._stretching = rng.uniform(0, 0.1) if is_arabic else 0
        has_maghrebi = script == "arabic" and all(fonts.writable(self._font, c) for c in "ڢڧ")
        self._letters = _MAGHREBI if has_maghrebi and rng.random() < 0.12 else {}
        self.x_height = fonts.x_height(self._font, script)
        self.line_spacing = fonts.X_HEIGHT * rng.uniform(2.7, 4.6)

    def write(self, text: str) -> tuple[Ink, str]:
        words = ["".join(fonts.writable(self._font, c) for c in word) for word in text.split()]
        words = [word for word in words if word]
        ink = self._warped(self._set(words[::-1] if self._right_to_left else words))
        if self._nib is None:
            soft = cv2.GaussianBlur(ink, (0, 0), 0.9)
            ink = np.maximum((soft - self._weight) * 3 + 0.5, 0.7 * ink).clip(0, 1)
        else:
            traced = skeletonize(ink > 0.25).astype(np.float32)
            ink = np.asarray(cv2.filter2D(traced, -1, self._nib).clip(0, 1), np.float32)
        return ink, " ".join(words)

    def _set(self, words: list[str]) -> Ink:
        rng = self._rng
        images = [fonts.word_image(self._font, self._shape(w), self._right_to_left) for w in words]
        line = np.zeros((HEIGHT, sum(2 * image.shape[1] for image in images) + 60), np.uint8)
        left = right = 8
        for image in images:
            across, down = np.exp(rng.normal(0, 0.07 * self._shake, 2))
            width = round(image.shape[1] * across)
            tilt = -(self._tilt + rng.normal(0, 0.015)) * min(100 / width, 1)
            shift = BASELINE * (1 - down) - tilt * width / 2 + rng.normal(0, 1.2 * self._shake)
            matrix = np.array([[across, 0, 0], [tilt, down, shift]])
            right = left + width
            placed = cv2.warpAffine(image, matrix, (width, HEIGHT))
            line[:, left:right] = np.maximum(line[:, left:right], placed)
            gap = self.x_height * (self._gap * rng.uniform(0.6, 1.4) + rng.normal(0, 0.08))
            left = max(round(right - 2 * fonts.MARGIN * across + gap), left)
        return np.asarray(line[:, : right + 8] / np.float32(255), np.float32)

    def _shape(self, word: str) -> str:
        """The word as it is drawn, which a transcriber would not copy."""
        if self._stretching:
            rng = self._rng
            word = _STRETCHABLE.sub(
                lambda _: "ـ" * int(rng.integers(1, 4)) * (rng.random() < self._stretching), word
            )
        return word.translate(self._letters)

    def _warped(self, ink: Ink) -> Ink:
        """Varies the width, slant, height and level of the writing from letter to letter."""
        rng, shake, size = self._rng, self._shake, self.x_height
        width = round(ink.shape[1] * self._width)
        steps = np.exp(0.24 * shake * wave(width, 0.8 * size, rng)).cumsum()
        rows = np.arange(HEIGHT, dtype=np.float32)[:, None] - BASELINE + size / 2
        body = rows.clip(-size / 2, size / 2)
        reach = self._extenders * np.exp(0.13 * shake * wave(width, 2 * size, rng))
        y = body * (1 + 0.11 * shake * wave(width, size, rng)) + (rows - body) / reach
        y += BASELINE - size / 2 + 0.8 * shake * wave(width, 1.3 * size, rng)
        slant = self._slant + 0.07 * shake * wave(width, 2 * size, rng)
        x = steps * (ink.shape[1] / steps[-1]) + rows * slant
        x += 0.9 * shake * smooth_noise(x.shape, 10, 10, rng)
        y += 0.9 * shake * smooth_noise(x.shape, 10, 10, rng)
        warped = cv2.remap(ink, x.astype(np.float32), y.astype(np.float32), cv2.INTER_LINEAR)
        return np.asarray(warped, np.float32)


def _nib(rng: Generator) -> Ink:
    """The mark of a round or broad pen, as a kernel that thickens a line of single pixels."""
    y, x = np.mgrid[-4:5, -4:5]
    angle, length = rng.uniform(-1.3, -0.3), rng.uniform(0.8, 2.0)
    along, across = x * np.cos(angle) + y * np.sin(angle), y * np.cos(angle) - x * np.sin(angle)
    kernel = np.exp(-((along / length) ** 2) - (across / rng.uniform(0.6, 1.1)) ** 2)
    return np.asarray(0.85 * kernel, np.float32)
