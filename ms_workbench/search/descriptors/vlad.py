"""The descriptor that needs no training: patches of stroke directions, pooled by zone as VLAD.

VLAD (Jégou and others, 2010) sums how each patch differs from the nearest entry of a codebook.
"""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ms_workbench.imaging.pixels import Image
from ms_workbench.model.geometry import Points
from ms_workbench.search.descriptors.base import WordSample
from ms_workbench.search.descriptors.cutout import HEIGHT, MARGIN, cut_out
from ms_workbench.search.vectors import Arrays, Vectors, principal_axes, reduce, unit

_DIRECTIONS = 8
_CELL, _CELLS, _STRIDE = 4, 4, 3
_CODEBOOK, _CODEBOOK_SAMPLE = 24, 12_000
_COLUMNS, _ROWS = 8, 3
_PATCH_SIZE, _ZONE_SIZE, _WORD_SIZE = 48, 96, 256
_WHITENING = 0.2  # more than this drowns the word in the accidents of the pen


class _Patches(NamedTuple):
    shapes: Vectors
    zones: NDArray[np.float32]
    """How much each patch belongs to each zone."""


class Vlad:
    """Describes a word by the shapes of its strokes, in any script."""

    title = "Stroke shapes (VLAD)"
    source = ""
    plain = False
    version = 1

    def cut(self, page: Image, boundary: Points) -> Image:
        return cut_out(page, boundary)

    def fit(self, samples: Sequence[WordSample]) -> Arrays:
        return self.fit_and_describe(samples)[0]

    def fit_and_describe(self, samples: Sequence[WordSample]) -> tuple[Arrays, Vectors]:
        pictures = [sample.picture for sample in samples]
        rng = np.random.default_rng(0)
        each = _CODEBOOK_SAMPLE // len(pictures) + 1
        shapes = np.vstack([rng.permutation(_patches(p).shapes)[:each] for p in pictures])
        model: Arrays = {"patch_axes": principal_axes(shapes, _PATCH_SIZE)}
        shapes = reduce(shapes, model["patch_axes"])
        start = rng.choice(shapes, _CODEBOOK)
        model["codebook"] = scipy.cluster.vq.kmeans(shapes, start, thresh=1e-4)[0]
        zones = np.array([_pooled(picture, model) for picture in pictures])
        model["zone_axes"] = principal_axes(np.concatenate(zones[:500]), _ZONE_SIZE)
        words = np.array([_joined(word, model) for word in zones])
        model["word_axes"] = principal_axes(words, _WORD_SIZE, _WHITENING)
        return model, unit(reduce(words, model["word_axes"]))

    def describe(self, samples: Sequence[WordSample], model: Arrays) -> Vectors:
        words = np.array([_joined(_pooled(s.picture, model), model) for s in samples])
        return unit(reduce(words, model["word_axes"]))


def directions(picture: Image) -> NDArray[np.float32]:
    """The gradient at each pixel, shared between the two nearest directions."""
    smooth = cv2.GaussianBlur(picture.astype(np.float32), (0, 0), 1.2)
    strength, angle = cv2.cartToPolar(
        cv2.Sobel(smooth, -1, 1, 0, ksize=1).ravel(), cv2.Sobel(smooth, -1, 0, 1, ksize=1).ravel()
    )
    share, lower = np.modf(angle.ravel() * (_DIRECTIONS / (2 * np.pi)))
    pixels, bins = np.arange(picture.size), lower.astype(int)
    directions = np.zeros((picture.size, _DIRECTIONS), np.float32)
    directions[pixels, bins % _DIRECTIONS] = strength.ravel() * (1 - share)
    directions[pixels, (bins + 1) % _DIRECTIONS] = strength.ravel() * share
    return directions.reshape(*picture.shape, _DIRECTIONS)


def _patches(picture: Image) -> _Patches:
    span = _CELL * (_CELLS - 1) + 1
    edge = span // 2
    padded = cv2.copyMakeBorder(directions(picture), edge, edge, edge, edge, cv2.BORDER_CONSTANT)
    cells = np.sqrt(cv2.GaussianBlur(padded, (0, 0), 0.42 * _CELL))
    windows = sliding_window_view(cells, (span, span), (0, 1))
    y, x = np.mgrid[0:HEIGHT:_STRIDE, 0 : picture.shape[1] : _STRIDE].reshape(2, -1)
    shapes = windows[::_STRIDE, ::_STRIDE, :, ::_CELL, ::_CELL].reshape(len(x), -1)
    strength = np.linalg.norm(shapes, axis=1)
    inked = strength >= strength.max() / 4

    columns = _nearness((x[inked] - MARGIN) / (picture.shape[1] - 2 * MARGIN), _COLUMNS, 0.6)
    # The rows divide the middle half, where the x-height lies; the outer two take all beyond it.
    rows = _nearness(2 * y[inked] / HEIGHT - 0.5, _ROWS, 0.7)
    rows /= rows.sum(1, keepdims=True)
    zones = (columns[:, :, None] * rows[:, None]).reshape(len(rows), -1)
    return _Patches(unit(shapes[inked]), zones)


def _nearness(places: NDArray, count: int, softness: float) -> NDArray[np.float32]:
    """Of places from 0 to 1 to `count` equal zones, which overlap so that a shift matters less."""
    apart = places[:, None] * count - (np.arange(count) + 0.5)
    return np.exp(-0.5 * (apart / softness) ** 2).astype(np.float32)


def _pooled(picture: Image, model: Arrays) -> Vectors:
    """A VLAD for each zone."""
    shapes, zones = _patches(picture)
    shapes, codebook = reduce(shapes, model["patch_axes"]), model["codebook"]
    nearest = (shapes @ codebook.T - (codebook**2).sum(1) / 2).argmax(1)
    shares = np.zeros((*zones.shape, len(codebook)), np.float32)
    shares[np.arange(len(zones)), :, nearest] = zones
    sums = shares.reshape(len(zones), -1).T @ unit(shapes - codebook[nearest])
    # Evening out keeps a row of minims from outweighing the one stroke that tells words apart.
    return unit(unit(sums, 0.75).reshape(zones.shape[1], -1), 0.5)


def _joined(zones: Vectors, model: Arrays) -> Vectors:
    return unit(reduce(zones, model["zone_axes"]).ravel())
