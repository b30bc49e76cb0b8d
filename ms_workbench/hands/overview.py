"""A collection's hands at a glance: where they change along it, and a map of its pages."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.hands.likeness import principal
from ms_workbench.hands.writing import Vector, spread_over, unit

_SURELY_ANOTHER = 0.6
_LEAST_FOR_TSNE, _MOST_FOR_TSNE = 16, 1200


class Changes(NamedTuple):
    """The distances between consecutive pages' hands, and the threshold for a change."""

    steps: Vector
    """How far each page's hand is from that of the page before; NaN for the first."""
    bar: float
    """A longer step is likely a change of hand."""


def changes(pages: Vector) -> Changes:
    """For two or more vectors of the standard measure, in the manuscript's order."""
    steps = 1 - np.einsum("ij,ij->i", pages[:-1], pages[1:])
    usual = float(np.quantile(steps, 0.25))
    bar = min(max(1.7 * usual, usual + 0.15), _SURELY_ANOTHER)
    return Changes(np.r_[np.nan, steps].astype(np.float32), bar)


def mapped(pages: Vector) -> NDArray[np.float64]:
    """A point in the unit square for each page, near those in a like hand."""
    mean, axes, _ = principal(pages, 60)
    placed = np.pad(pages @ axes.T - mean @ axes.T, ((0, 0), (0, 2)))
    points = placed[:, :2].astype(float)
    if len(pages) >= _LEAST_FOR_TSNE and len(axes) > 2:
        from sklearn.manifold import TSNE

        rows = spread_over(range(len(pages)), _MOST_FOR_TSNE)
        embedding = TSNE(perplexity=min(len(rows) / 4, 20), max_iter=500, random_state=0)
        known = embedding.fit_transform(placed[rows])
        # Pages outside the embedded sample are placed between their three nearest pages in it.
        nearest = np.argpartition(-unit(placed) @ unit(placed[rows]).T, 3, axis=1)[:, :3]
        points = np.median(known[nearest], axis=1).astype(float)
        points += np.random.default_rng(0).normal(0, np.ptp(known) / 300, points.shape)
        points[rows] = known
    middle = (points.min(0) + points.max(0)) / 2
    return 0.5 + (points - middle) / max(np.ptp(points, axis=0).max(), 1e-6)
