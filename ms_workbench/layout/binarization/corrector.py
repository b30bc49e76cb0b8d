"""The taught binariser: a small perceptron that corrects the U-Net's logit of each pixel."""

from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.packing import unpack
from ms_workbench.imaging.pixels import Image, grey
from ms_workbench.layout.binarization.ink import Mask, Tile, binarise, in_tiles, unet_reading
from ms_workbench.layout.binarization.networks import UNIT

FEATURES, DARKNESS = 13, 3
"""How many there are, and which of them is the smoothed darkness."""
REACH = 24
"""Pixels of context that the features need."""
_LIMIT = 6  # logits; the U-Net is never so sure that it could not be overruled


class InkLogits(NamedTuple):
    """A page at the size at which the U-Net reads it."""

    image: Image
    planes: Image
    certainty: Image

    @classmethod
    def of(cls, image: Image) -> "InkLogits":
        planes, certainty = unet_reading(grey(image))
        small = cv2.resize(image, certainty.shape[::-1], interpolation=cv2.INTER_AREA)
        return cls(np.asarray(small), planes, certainty)

    def features(self, part: Tile) -> NDArray[np.float32]:
        """For each pixel: the U-Net's logit, then darkness, sharpness and hue at several sizes."""

        def blur(plane: NDArray, sigma: float) -> NDArray:
            return cv2.GaussianBlur(plane, (0, 0), sigma)

        def most(plane: NDArray, size: int) -> NDArray:
            return cv2.dilate(plane, np.ones((size, size), np.uint8))

        logit = ((self.certainty[part] - np.float32(128)) / 16).clip(-_LIMIT, _LIMIT)
        dark, overall = cv2.split(self.planes[part] / np.float32(UNIT))
        smooth = blur(dark, 1)
        slope = cv2.magnitude(*(cv2.Sobel(smooth, cv2.CV_32F, *d) for d in ((1, 0), (0, 1)))) / 2
        inked = blur((logit > 0).astype(np.float32), 3)
        darks = dark, smooth, blur(dark, 2.5), most(smooth, 5), most(smooth, 15), overall - 1
        edges = most(slope, 5), blur(slope, 4)
        return np.asarray(cv2.merge([logit, inked, *darks, *edges, *self._hues(part)]))

    def _hues(self, part: Tile) -> list[NDArray]:
        """Grey, and how far red and blue differ from green beyond what the paper's do."""
        tones = cv2.blur(self.image[part], (3, 3)).astype(np.float32)
        if tones.ndim == 2:
            return [tones / 128 - 1, *np.zeros((2, *tones.shape), np.float32)]
        paper = np.median(self.image[::16, ::16], (0, 1)).astype(np.float32)
        red, green, blue = cv2.split((tones + 8) / (paper + 8))
        return [tones[..., 1] / 128 - 1, 8 * (red - green), 8 * (blue - green)]


class Corrector(NamedTuple):
    """The weights of a taught binariser."""

    first: NDArray[np.float32]
    bias: NDArray[np.float32]
    second: NDArray[np.float32]

    @classmethod
    def load(cls, model: bytes) -> "Corrector":
        corrector = cls(**unpack(model))
        if not np.isfinite(corrector.logits(np.zeros((2, FEATURES), np.float32)).reshape(2)).all():
            raise ValueError("not a binariser")
        return corrector

    def logits(self, features: NDArray[np.float32]) -> NDArray[np.float32]:
        correction = np.tanh(features @ self.first + self.bias) @ self.second
        return np.asarray(features[..., 0] + correction)


def find_ink(image: Image, model: bytes | None) -> Mask:
    """With the taught binariser if there is one, and otherwise with the default."""
    if model is None:
        return binarise(image)
    reading, corrector = InkLogits.of(image), Corrector.load(model)

    def certainty(tile: Tile) -> Image:
        return (128 + 16 * corrector.logits(reading.features(tile))).clip(0, 255).astype(np.uint8)

    found = in_tiles(certainty, reading.certainty, REACH, np.uint8)
    return cv2.resize(found, image.shape[1::-1]) >= 128
