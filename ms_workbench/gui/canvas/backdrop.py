"""The scan as it appears on screen. Only the visible pixels are ever computed."""

import math
from dataclasses import dataclass

import cv2
import numpy as np
from PySide6.QtGui import QColor, QTransform

from ms_workbench.imaging.pixels import Image, scaled

CHANNELS = ("Colour", "Red", "Green", "Blue")


@dataclass(frozen=True)
class Aids:
    """Reading aids change what is shown, never the scan."""

    brightness: int = 0
    contrast: int = 0
    """Both run from -100 to 100."""
    inverted: bool = False
    channel: int = 0
    ink_only: bool = False
    unruled: bool = False
    """Whether the page's ruling is taken out of the ink."""

    def apply(self, image: Image) -> Image:
        if self.channel and image.ndim == 3:
            image = np.asarray(cv2.extractChannel(image, self.channel - 1))
        if not (self.brightness or self.contrast or self.inverted):
            return image
        # Contrast turns about a light grey, between ink and parchment.
        tones = (np.arange(256) + self.brightness - 150) * 2 ** (self.contrast / 50) + 150
        table = tones.clip(0, 255).astype(np.uint8)
        return np.asarray(cv2.LUT(image, 255 - table if self.inverted else table))


def with_tinted_ink(pixels: Image, ink: Image, colour: str) -> Image:
    """`ink` is black on white."""
    colours = pixels if pixels.ndim == 3 else cv2.cvtColor(pixels, cv2.COLOR_GRAY2RGB)
    tint, shade = QColor(colour), np.empty_like(colours)
    shade[:] = tint.red(), tint.green(), tint.blue()
    share = (255 - ink) * np.float32(0.8 / 255)
    return np.asarray(cv2.blendLinear(shade, colours, share, 1 - share))


class Pyramid:
    """An image and its halvings, so that a distant view is both quick and smooth."""

    def __init__(self, image: Image) -> None:
        self.levels = [image]
        while max(self.levels[-1].shape) > 400:
            self.levels.append(scaled(self.levels[-1], 0.5))

    def view(self, to_screen: QTransform, width: int, height: int) -> Image:
        zoom = math.hypot(to_screen.m11(), to_screen.m12())
        depth = min(max(math.floor(0.3 - math.log2(zoom)), 0), len(self.levels) - 1)
        full, level = self.levels[0], self.levels[depth]
        enlarge = QTransform.fromScale(
            full.shape[1] / level.shape[1], full.shape[0] / level.shape[0]
        )
        # OpenCV counts from the middle of a pixel, and Qt from its corner.
        half = QTransform.fromTranslate(0.5, 0.5)
        t = half * enlarge * to_screen * half.inverted()[0]
        matrix = np.array([[t.m11(), t.m21(), t.dx()], [t.m12(), t.m22(), t.dy()]])
        return np.asarray(cv2.warpAffine(level, matrix, (width, height), flags=cv2.INTER_LINEAR))
