"""Images are uint8 arrays: height x width for grey, height x width x 3 for RGB."""

import math

import cv2
import numpy as np
from numpy.typing import NDArray

from ms_workbench.model.geometry import Box

Image = NDArray[np.uint8]


def grey(image: Image) -> Image:
    return image if image.ndim == 2 else np.asarray(cv2.cvtColor(image, cv2.COLOR_RGB2GRAY))


def pixel_box(image: Image, box: Box) -> tuple[int, int, int, int]:
    """The whole pixels that a box touches: inside the image, and at least one."""
    height, width = image.shape[:2]
    x0 = min(max(math.floor(box.x0), 0), width - 1)
    y0 = min(max(math.floor(box.y0), 0), height - 1)
    x1 = min(max(math.ceil(box.x1), x0 + 1), width)
    y1 = min(max(math.ceil(box.y1), y0 + 1), height)
    return x0, y0, x1, y1


def crop(image: Image, box: Box) -> Image:
    x0, y0, x1, y1 = pixel_box(image, box)
    return image[y0:y1, x0:x1]


def scaled(image: Image, factor: float) -> Image:
    height, width = image.shape[:2]
    size = max(round(width * factor), 1), max(round(height * factor), 1)
    smoothing = cv2.INTER_AREA if factor < 1 else cv2.INTER_CUBIC
    return np.asarray(cv2.resize(image, size, interpolation=smoothing))
