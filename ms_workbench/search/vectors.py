"""Rows of unit length, whose dot products are similarities."""

import numpy as np
import scipy
from numpy.typing import NDArray

Vectors = NDArray[np.float32]
Scores = NDArray[np.float32]
Rows = NDArray[np.intp]
Arrays = dict[str, NDArray]


def unit(vectors: NDArray, power: float = 1) -> Vectors:
    """A `power` below 1 only evens the lengths out. Zero stays zero."""
    lengths = np.sqrt(np.einsum("...i,...i->...", vectors, vectors))[..., None]
    return (vectors / np.maximum(lengths, 1e-6) ** power).astype(np.float32, copy=False)


def best(scores: Scores, count: int) -> Rows:
    """The positions of the highest scores along the last axis, highest first."""
    count = min(count, scores.shape[-1])
    chosen = np.sort(np.argpartition(-scores, count - 1)[..., :count])
    order = np.argsort(-np.take_along_axis(scores, chosen, -1), kind="stable")
    return np.take_along_axis(chosen, order, -1)


def principal_axes(samples: Vectors, count: int, whitening: float = 0) -> Vectors:
    """A matrix for `reduce`: a column an axis, with the place of the mean on it in the first row.

    A `whitening` of 0.5 would give every axis the same spread. However few the samples, there are
    `count` axes; those that the samples do not span are zero.
    """
    # As if a zero were among the samples, so that even a single one spans an axis.
    mean = samples.sum(0) / (len(samples) + 1)
    centred = samples - mean
    wide = len(centred) < centred.shape[1]
    scatter = centred @ centred.T if wide else centred.T @ centred
    spread, axes = scipy.linalg.eigh(scatter, driver="evd")
    spanned = np.flatnonzero(spread > max(spread[-1] * 1e-5, 1e-9))[::-1][:count]
    spread, axes = spread[spanned], axes[:, spanned]
    if wide:
        axes = centred.T @ axes / np.sqrt(spread)
    matrix = np.zeros((samples.shape[1] + 1, count), np.float32)
    matrix[1:, : len(spanned)] = axes * (spread / spread[:1]) ** -whitening
    matrix[0] = mean @ matrix[1:]
    return matrix


def reduce(vectors: Vectors, axes: Vectors) -> Vectors:
    return vectors @ axes[1:] - axes[0]
