"""Histograms of gradient directions, pooled in the ink's own grid."""

import cv2
import numpy as np

from ms_workbench.imaging.pixels import Image
from ms_workbench.search.descriptors.published.grid import pooled
from ms_workbench.search.descriptors.published.pictures import PictureDescriptor
from ms_workbench.search.vectors import Vectors

_DIRECTIONS = 16


class Hog(PictureDescriptor):
    """Describes a word by its gradient directions in each cell of an adaptive grid."""

    title = "Gradients (HOG)"
    source = "Nikolaou 2020"

    def features(self, picture: Image) -> Vectors:
        smooth = cv2.GaussianBlur(picture.astype(np.float32), (0, 0), 0.8)
        strength, angle = cv2.cartToPolar(cv2.Sobel(smooth, -1, 1, 0), cv2.Sobel(smooth, -1, 0, 1))
        bins = (angle * (_DIRECTIONS / (2 * np.pi))).round().astype(np.intp) % _DIRECTIONS
        return pooled(picture, bins, strength, _DIRECTIONS)
