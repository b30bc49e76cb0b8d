"""The centres of the lines of writing, and the separators that run between them."""

from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from ms_workbench.layout.binarization.ink import Mask


class InkRelief(NamedTuple):
    """Masks of the lines' centres and of the separators between them."""

    centres: Mask
    separators: Mask


def find_relief(writing: Mask, pitch: float) -> InkRelief:
    """Ridges and valleys of the smeared ink under a second Gaussian derivative."""
    height, width = writing.shape
    narrow = cv2.resize(
        writing.astype(np.float32), (max(width // 4, 1), height), interpolation=cv2.INTER_AREA
    )
    response = _response(narrow, 0.8 * pitch / 4, 0.2 * pitch)
    response = cv2.resize(response, (width, height), interpolation=cv2.INTER_LINEAR)
    return InkRelief(_crests(response, 0.012), _crests(-response, 0.004))


def _response(ink: NDArray, along: float, across: float) -> NDArray:
    smeared = cv2.GaussianBlur(ink, (0, 0), sigmaX=along, sigmaY=across)
    return cv2.Sobel(smeared, cv2.CV_32F, 0, 2, ksize=1, scale=-(across**2))


def _crests(response: NDArray, least: float) -> Mask:
    crests = np.zeros(response.shape, bool)
    middle = response[1:-1]
    crests[1:-1] = (middle > response[:-2]) & (middle >= response[2:]) & (middle > least)
    return crests
