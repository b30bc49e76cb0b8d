"""Local binary patterns: which of eight points on a circle are lighter than its centre."""

import cv2
import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.pixels import Image


def differences(image: Image, radius: float) -> NDArray[np.int16]:
    """Eight planes of neighbour minus centre in a grey image, anticlockwise from the right."""
    planes = np.empty((8, *image.shape), np.int16)
    for plane, angle in zip(planes, np.arange(8) * np.pi / 4, strict=True):
        shift = np.array([[1, 0, -radius * np.cos(angle)], [0, 1, radius * np.sin(angle)]])
        plane[:] = cv2.warpAffine(image, shift, image.shape[::-1], borderMode=cv2.BORDER_REPLICATE)
    planes -= image
    return planes


def codes(planes: NDArray[np.int16], threshold: float) -> Image:
    """Bit p is set where plane p exceeds the threshold."""
    result = np.zeros(planes.shape[1:], np.uint8)
    for bit, plane in enumerate(planes):
        result |= (plane > threshold).astype(np.uint8) << bit
    return result
