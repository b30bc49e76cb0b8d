"""Histograms of uniform local binary patterns, pooled in the ink's own grid."""

import cv2
import numpy as np

from ms_workbench.imaging.lbp import codes, uniform_bins
from ms_workbench.imaging.pixels import Image
from ms_workbench.search.descriptors.published.grid import pooled
from ms_workbench.search.descriptors.published.pictures import PictureDescriptor
from ms_workbench.search.vectors import Vectors

_RADIUS = 2
_BINS = uniform_bins()


class Lbp(PictureDescriptor):
    """Describes a word by its local binary patterns in each cell of an adaptive grid."""

    title = "Texture (LBP)"
    source = "Dey and others 2016"

    def features(self, picture: Image) -> Vectors:
        found = codes(np.asarray(cv2.medianBlur(255 - picture, 3)), _RADIUS)
        # Code 0 is bare parchment.
        return pooled(picture, _BINS[found], found > 0, _BINS.max() + 1)
