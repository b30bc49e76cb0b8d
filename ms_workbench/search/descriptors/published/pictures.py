"""What the published descriptors share: each sees one picture, and is centred on the collection."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from ms_workbench.imaging.pixels import Image
from ms_workbench.model.geometry import Points
from ms_workbench.search.descriptors.base import WordSample
from ms_workbench.search.descriptors.cutout import cut_out
from ms_workbench.search.vectors import Arrays, Vectors, unit


class PictureDescriptor(ABC):
    """Base of the descriptors that need only a word's picture. Subclasses give `features`."""

    title: str
    source: str
    version = 1
    plain = True
    standardised = False
    """Whether every value is given the same spread."""

    @abstractmethod
    def features(self, picture: Image) -> Vectors:
        """Of light ink on black."""

    def cut(self, page: Image, boundary: Points) -> Image:
        return cut_out(page, boundary)

    def fit(self, samples: Sequence[WordSample]) -> Arrays:
        features = self._features(samples)
        # As if a zero were among them, so that a lone word is not centred to nothing.
        mean = features.sum(0) / (len(features) + 1)
        spread = np.sqrt(((features - mean) ** 2).mean(0)) if self.standardised else 1
        return {"mean": mean, "spread": np.ones_like(mean) * spread + 1e-6}

    def describe(self, samples: Sequence[WordSample], model: Arrays) -> Vectors:
        return unit((self._features(samples) - model["mean"]) / model["spread"])

    def _features(self, samples: Sequence[WordSample]) -> Vectors:
        return np.array([self.features(sample.picture) for sample in samples], np.float32)
