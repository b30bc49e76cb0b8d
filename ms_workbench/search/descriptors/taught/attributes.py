"""Fisher vectors of dense SIFT, which teaching maps to a space shared with strings."""

import warnings
from collections.abc import Sequence

import cv2
import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from ms_workbench.imaging.pixels import Image
from ms_workbench.model.geometry import Points
from ms_workbench.search.descriptors.base import WordSample
from ms_workbench.search.descriptors.cutout import cut_out
from ms_workbench.search.descriptors.taught.phoc import Phoc
from ms_workbench.search.descriptors.vlad import directions
from ms_workbench.search.vectors import Arrays, Vectors, principal_axes, reduce, unit

_CELLS, _STRIDE = (3, 5, 7), 3  # in pixels of a cut-out, whose ink is about as high as at 64 rows
_SHAPE_SIZE, _GAUSSIANS, _SAMPLE = 62, 64, 24_000
_WORD_SIZE = 256


class Attributes:
    """Describes a word by Fisher vectors; once taught, it embeds typed words too."""

    title = "Attributes (Fisher vectors, PHOC)"
    source = "Almazán and others 2014"
    plain = True
    version = 1

    def cut(self, page: Image, boundary: Points) -> Image:
        return cut_out(page, boundary)

    def fit(self, samples: Sequence[WordSample]) -> Arrays:
        pictures = [sample.picture for sample in samples[:800]]
        model = mixture(pictures)
        return model | {"axes": untaught_axes(fisher_vectors(pictures, model))}

    def describe(self, samples: Sequence[WordSample], model: Arrays) -> Vectors:
        return unit(reduce(fisher_vectors([s.picture for s in samples], model), model["axes"]))

    def embed(self, text: str, model: Arrays) -> Vectors | None:
        if "string_axes" in model and (bits := Phoc.among(model).bits([text])).any():
            return unit(reduce(unit(bits), model["string_axes"]))[0]
        return None


def untaught_axes(vectors: Vectors) -> Vectors:
    return principal_axes(vectors, _WORD_SIZE)


def mixture(pictures: Sequence[Image]) -> Arrays:
    from sklearn.mixture import GaussianMixture

    rng, each = np.random.default_rng(0), _SAMPLE // len(pictures) + 1
    sample = np.vstack([rng.permutation(_sift(picture))[:each] for picture in pictures])
    axes = principal_axes(sample[:, :-2], _SHAPE_SIZE)
    count = min(_GAUSSIANS, len(sample))
    found = GaussianMixture(
        count, covariance_type="diag", reg_covar=2e-4, max_iter=15, random_state=0
    )
    with warnings.catch_warnings(action="ignore"):  # it need not converge
        found.fit(_reduced(sample, axes).astype(float))
    parts = {"weights": found.weights_, "means": found.means_, "variances": found.covariances_}
    return {"sift_axes": axes} | {name: part.astype(np.float32) for name, part in parts.items()}


def fisher_vectors(pictures: Sequence[Image], model: Arrays) -> Vectors:
    return np.array([_fisher_vector(picture, model) for picture in pictures])


def _fisher_vector(picture: Image, model: Arrays) -> Vectors:
    points = _reduced(_sift(picture), model["sift_axes"])
    weights, means, variances = model["weights"] + 1e-6, model["means"], model["variances"]
    both = np.hstack([points, points**2])
    offsets = np.log(weights) - (means**2 / variances + np.log(variances)).sum(1) / 2
    logits = both @ np.hstack([means / variances, -0.5 / variances]).T + offsets
    shares = scipy.special.softmax(np.maximum(logits - logits.max(1, keepdims=True), -30), axis=1)
    mass, (first, second) = shares.sum(0)[:, None], np.hsplit(shares.T @ both, 2)
    by_mean = (first - mass * means) / np.sqrt(variances)
    by_spread = ((second - 2 * means * first + mass * means**2) / variances - mass) / 2**0.5
    slopes = (np.hstack([by_mean, by_spread]) / np.sqrt(weights)[:, None]).ravel()
    return unit(np.sign(slopes) * np.sqrt(np.abs(slopes)))


def _reduced(descriptors: Vectors, axes: Vectors) -> Vectors:
    return np.hstack([reduce(descriptors[:, :-2], axes), descriptors[:, -2:]])


def _sift(picture: Image) -> Vectors:
    """A row for each inked place and size: 4 x 4 cells of 8 directions, then x and y."""
    gradients, (height, width) = directions(picture), picture.shape
    places = np.mgrid[0:height:_STRIDE, 0:width:_STRIDE].reshape(2, -1).T / picture.shape - 0.5
    found = []
    for cell in _CELLS:
        before, after = 3 * cell // 2, 3 * cell - 3 * cell // 2
        padded = np.pad(gradients, ((before, after), (before, after), (0, 0)))
        cells = np.sqrt(cv2.GaussianBlur(padded, (0, 0), 0.42 * cell))
        windows = sliding_window_view(cells, (3 * cell + 1,) * 2, (0, 1))
        shapes = windows[::_STRIDE, ::_STRIDE, :, ::cell, ::cell].reshape(len(places), -1)
        strength = np.einsum("ij,ij->i", shapes, shapes)
        inked = strength >= strength.max() / 6
        # The word is wide, and where a stroke lies along it matters most.
        found.append(np.hstack([unit(shapes[inked]), places[inked] * (1, 3)], dtype=np.float32))
    return np.vstack(found)
