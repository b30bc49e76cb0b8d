"""The default descriptor: learned letters and stroke shapes, weighed by how legible the hand is."""

from collections.abc import Sequence

import numpy as np

from ms_workbench.imaging.pixels import Image
from ms_workbench.model.geometry import Points
from ms_workbench.search.descriptors.base import WordSample
from ms_workbench.search.descriptors.letters import LEGIBILITIES, LetterDescriptor
from ms_workbench.search.descriptors.vlad import Vlad
from ms_workbench.search.vectors import Arrays, Vectors, principal_axes, reduce, unit

_SIZE = 288
_STROKE_SHARES = (0.65, 0.2, 0.07)


class JoinedDescriptor:
    """Concatenates the letter and VLAD descriptors, and reduces them by PCA."""

    title = "Learned letters and stroke shapes"
    source = ""
    plain = False
    version = 1

    def cut(self, page: Image, boundary: Points) -> Image:
        return Vlad().cut(page, boundary)

    def fit(self, samples: Sequence[WordSample]) -> Arrays:
        return self.fit_and_describe(samples)[0]

    def fit_and_describe(self, samples: Sequence[WordSample]) -> tuple[Arrays, Vectors]:
        model, strokes = Vlad().fit_and_describe(samples)
        model |= LetterDescriptor().fit(samples)
        both = _both(strokes, samples, model)
        model["joined_axes"] = principal_axes(both, _SIZE)
        return model, unit(reduce(both, model["joined_axes"]))

    def describe(self, samples: Sequence[WordSample], model: Arrays) -> Vectors:
        strokes = Vlad().describe(samples, model)
        return unit(reduce(_both(strokes, samples, model), model["joined_axes"]))


def _both(strokes: Vectors, samples: Sequence[WordSample], model: Arrays) -> Vectors:
    share = float(np.interp(model["legibility"], LEGIBILITIES, _STROKE_SHARES))
    letters = LetterDescriptor().describe(samples, model)
    return np.hstack([share**0.5 * strokes, (1 - share) ** 0.5 * letters])
