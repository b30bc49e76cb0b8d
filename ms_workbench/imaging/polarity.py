"""Light writing on a dark ground, as on negative microfilm."""

import cv2
import numpy as np

from ms_workbench.imaging.pixels import Image, grey

_SIDE, _GROUND = 500, 25
_CLEAR_MAJORITY = 1.3


def dark_on_light(image: Image) -> Image:
    """The image, inverted if its strokes are lighter than the ground around them."""
    height, width = image.shape[:2]
    step = max(max(height, width) // _SIDE, 1)
    # The edges hold the film's frame or the scanner's bed, which say nothing of the page.
    middle = image[
        height // 10 : height - height // 10 : step, width // 10 : width - width // 10 : step
    ]
    small = grey(np.ascontiguousarray(middle))
    relief = small.astype(np.float32) - cv2.medianBlur(small, _GROUND)
    lighter, darker = (np.sum((sign * relief).clip(0) ** 2) for sign in (1, -1))
    return 255 - image if lighter > _CLEAR_MAJORITY * darker else image
