"""Shape contexts: log-polar histograms of where a shape lies as seen from one of its points."""

import cv2
import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.compiled import compiled
from ms_workbench.search.rerankers.features.word_graph import Floats, WordGraph

RINGS, SECTORS = 5, 12
Histograms = NDArray[np.float32]

_SAMPLED = 48
_MOST_POINTS = 300
_LOCAL = 24.0  # pixels


def outer_contour(ink: NDArray[np.bool_]) -> Floats:
    contours, _ = cv2.findContours(ink.astype(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)
    points = np.concatenate([np.empty((0, 2)), *(contour[:, 0] for contour in contours)])
    return np.asarray(points[:: max(len(points) // _MOST_POINTS, 3)], float)


def shape_contexts(points: Floats, shape: Floats, size: float = 0) -> Histograms:
    """A row that sums to 1 for each point. The rings are fitted to `size`.

    By default that is the mean distance between the points of the shape.
    """
    if not size and len(shape):
        few = shape[:: -(-len(shape) // _SAMPLED)] @ (1, 1j)
        size = np.abs(few[:, None] - few).mean()
    return _contexts(np.ascontiguousarray(points), np.ascontiguousarray(shape), max(size, 1.0))


def local_contexts(graph: WordGraph) -> Histograms:
    """Of the strokes near each vertex alone, so that they do not depend on where a word is cut."""
    pixels = graph.pixels[::2]
    pixels = pixels[pixels[:, 0].argsort()]
    return _local_contexts(graph.points, pixels, pixels[:, 0].copy())


@compiled
def _local_contexts(points: Floats, shape: Floats, xs: Floats) -> Histograms:
    counts = np.zeros((len(points), RINGS * SECTORS), np.float32)
    for i in range(len(points)):
        x, y = points[i]
        near = shape[np.searchsorted(xs, x - _LOCAL) : np.searchsorted(xs, x + _LOCAL)]
        near = near[(near[:, 0] - x) ** 2 + (near[:, 1] - y) ** 2 < _LOCAL**2]
        counts[i] = _contexts(points[i : i + 1], near, _LOCAL * 0.7)[0]
    return counts


@compiled
def _contexts(points: Floats, shape: Floats, size: float) -> Histograms:
    counts = np.zeros((len(points), RINGS * SECTORS), np.float32)
    rings = np.empty(RINGS)
    for i in range(len(points)):
        rings[:] = 1e-9
        for j in range(len(shape)):
            x, y = shape[j, 0] - points[i, 0], shape[j, 1] - points[i, 1]
            # Each ring is twice as wide as the last. A point is shared among its four bins.
            out = np.log2((x * x + y * y + 1e-9) / (2 * size * size)) / 2 + RINGS - 1
            out = min(max(out, 0.0), RINGS - 1.001)
            around = (np.arctan2(y, x) / np.pi + 2) * SECTORS / 2
            for ring in range(int(out), int(out) + 2):
                rings[ring] += 1 - abs(out - ring)
                for sector in range(int(around), int(around) + 2):
                    share = (1 - abs(out - ring)) * (1 - abs(around - sector))
                    counts[i, ring * SECTORS + sector % SECTORS] += share
        # Left alone, the wide outer rings would drown what lies near the point.
        whole = np.sqrt(rings).sum()
        for k in range(RINGS * SECTORS):
            counts[i, k] /= np.sqrt(rings[k // SECTORS]) * whole
    return counts


@compiled
def chi_squared(first: Histograms, second: Histograms) -> Floats:
    """Between each row and each other: from 0 to 1 where rows sum to 1."""
    costs = np.zeros((len(first), len(second)))
    for i in range(len(first)):
        for j in range(len(second)):
            total = 0.0
            for k in range(first.shape[1]):
                a, b = first[i, k], second[j, k]
                total += (a - b) * (a - b) / (a + b + 1e-12)
            costs[i, j] = total / 2
    return costs


def context_distance(costs: Floats) -> float:
    """The mean cost of each point's best match, there and back: from 0 to 2."""
    if not costs.size:
        return 2.0 if any(costs.shape) else 0.0
    return float(costs.min(0).mean() + costs.min(1).mean())
