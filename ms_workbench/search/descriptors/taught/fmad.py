"""A reduced PHOCNet, whose pooled deep features describe a word. FMAD adapts it to few labels.

The first five convolutions are shipped and frozen. The sixth, which teaching changes, is in the
model, and runs in numpy.
"""

from collections.abc import Sequence
from functools import cache

import cv2
import numpy as np

from ms_workbench.bundled import resource
from ms_workbench.imaging.networks import run_network
from ms_workbench.imaging.packing import unpack
from ms_workbench.imaging.pixels import Image
from ms_workbench.model.geometry import Points
from ms_workbench.recognition import network
from ms_workbench.recognition.layers import Layer
from ms_workbench.search.descriptors.base import WordSample
from ms_workbench.search.descriptors.cutout import HEIGHT, cut_out
from ms_workbench.search.vectors import Arrays, Vectors, principal_axes, reduce, unit

WIDTH = 160
GRIDS = ((1, 1), (1, 4), (2, 5))
"""The rows and columns of the pyramid, over a map of 6 x 20."""
_SIZE = 400
_AT_ONCE = 32


class Fmad:
    """Describes a word by the pooled features of a small convolutional network."""

    title = "Deep features (reduced FMAD)"
    source = "Giotis 2021"
    plain = True
    version = 1

    def cut(self, page: Image, boundary: Points) -> Image:
        return np.asarray(cv2.resize(cut_out(page, boundary), (WIDTH, HEIGHT)))

    def fit(self, samples: Sequence[WordSample]) -> Arrays:
        return fitted(frozen([sample.picture for sample in samples]), pretrained())

    def describe(self, samples: Sequence[WordSample], model: Arrays) -> Vectors:
        return described(frozen([sample.picture for sample in samples]), model)


@cache
def pretrained() -> Arrays:
    """The layers that teaching changes, as fonts left them, and the symbols of their PHOC."""
    return unpack(resource("models/fmad.npz").read_bytes())


def frozen(pictures: Sequence[Image]) -> Vectors:
    """Words x channels x rows x columns."""
    batches = np.array_split(np.array(pictures)[:, None], len(pictures) // _AT_ONCE + 1)
    return np.vstack([run_network("fmad", batch / np.float32(255))[0] for batch in batches])


def fitted(maps: Vectors, weights: Arrays) -> Arrays:
    model = {name: weights[name].astype(np.float32) for name in ("last.weight", "last.bias")}
    return model | {"axes": principal_axes(_pooled(maps, model), _SIZE, whitening=0.15)}


def described(maps: Vectors, model: Arrays) -> Vectors:
    return unit(reduce(_pooled(maps, model), model["axes"]))


def _pooled(maps: Vectors, model: Arrays) -> Vectors:
    kernel = model["last.weight"].T.reshape(-1, len(model["last.bias"]))
    pooled = []
    for one in maps:
        patches = network.patches(Layer(kernel.shape[1], (3, 3)), one.T)
        made = np.maximum(patches.reshape(-1, len(kernel)) @ kernel + model["last.bias"], 0)
        width, height = patches.shape[:2]
        cells = (made.reshape(x, width // x, y, height // y, -1).max((1, 3)) for y, x in GRIDS)
        pooled.append(np.concatenate([cell.ravel() for cell in cells]))
    return unit(np.array(pooled))
