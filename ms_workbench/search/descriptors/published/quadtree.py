"""How a word's ink falls into its own grid."""

import numpy as np

from ms_workbench.imaging.pixels import Image
from ms_workbench.search.descriptors.published.grid import cells, centroid
from ms_workbench.search.descriptors.published.pictures import PictureDescriptor
from ms_workbench.search.vectors import Vectors


class Quadtree(PictureDescriptor):
    """Describes a word by how a quadtree divides its ink."""

    title = "Ink by quarters (quad-tree)"
    source = "Nikolaou 2020"
    standardised = True

    def features(self, picture: Image) -> Vectors:
        total = max(int(picture.sum()), 1)
        parts = (picture[cell] for cell in cells(picture))
        found = [(p.sum() / total, p.sum() / max(255 * p.size, 1), *centroid(p)) for p in parts]
        return np.array(found, np.float32).ravel()
