"""IHOD, which once taught ranks by the last hidden layer of a classifier of the labelled words."""

from collections.abc import Sequence

import numpy as np

from ms_workbench.search.descriptors.base import WordSample
from ms_workbench.search.descriptors.published.ihod import Ihod
from ms_workbench.search.vectors import Arrays, Vectors, reduce, unit

LAYERS = {"first": 512, "second": 256}


class TeachableIhod(Ihod):
    """Plain IHOD, or a taught classifier's hidden layer over it."""

    def describe(self, samples: Sequence[WordSample], model: Arrays) -> Vectors:
        plain = super().describe(samples, model)
        return unit(hidden(plain, model) - model["usual"]) if "usual" in model else plain


def hidden(vectors: Vectors, model: Arrays) -> Vectors:
    for name in LAYERS:
        vectors = np.maximum(reduce(vectors, model[name]), 0)
    return vectors
