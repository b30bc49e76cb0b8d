"""Bends one set of points onto another: thin-plate-spline robust point matching (Chui 2003)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from ms_workbench.imaging.compiled import compiled
from ms_workbench.search.rerankers.features.word_graph import Floats
from ms_workbench.search.rerankers.word_image import X_HEIGHT

_BLURS = np.geomspace(12, 2.5, 10)  # in pixels: the root of the temperature at each step
_WARPS = 17
_STIFFNESS = 0.02
_UPRIGHTNESS = 0.02
_OUTLIER = 0.02
_ALIGNMENT = 2.0
_NEAR = 3.0

Constraint = Callable[[Floats, float], Floats]
"""Adjusts the points' targets, given how much of the annealing is left, from 1 down to 0."""


@dataclass(frozen=True)
class Strokes:
    """Points evenly spread along a skeleton: at least one."""

    points: Floats
    ways: Floats
    """The unit vector at twice the stroke's angle, which is the same in both its directions."""

    @cached_property
    def spline(self) -> tuple[Floats, Floats]:
        """Columns for 1, x, y and the gentlest bends, and the bending energy of each."""
        centred = (self.points - self.points.mean(0)) / X_HEIGHT
        affine = np.column_stack([np.ones(len(centred)), centred])
        squares = ((centred[:, None] - centred) ** 2).sum(2)
        kernel = squares * np.log(squares + 1e-12) / 2
        free = scipy.linalg.null_space(affine.T)
        ease, bends = np.linalg.eigh(free.T @ kernel @ free)
        kept = np.flatnonzero(ease > 1e-6)[-_WARPS:]
        return np.hstack([affine, free @ bends[:, kept]]), np.r_[0, 0, 0, 1 / ease[kept]]


class Registration(NamedTuple):
    """How one set of points was bent onto another, and how well it fits."""

    warped: Floats
    targets: Floats
    """Where each point's partners lie; for a point without any, where it was warped to."""
    matched: float
    """The share of the points that found a partner."""
    error: float
    """Their mean squared distance from it, in x-heights."""
    shear: float
    """How far the affine part is from a plain change of size."""
    bending: float
    precision: float
    """The share of the warped points that lie on the other's strokes."""
    coverage: float
    """The share of the other's points that lie on the warped strokes."""


def register(
    moving: Strokes, fixed: Strokes, start: Floats, constraint: Constraint | None = None
) -> Registration:
    """`start` is where the moving points are first laid."""
    basis, energy = moving.spline
    # Bending costs by the point, so that long and short words are equally stiff.
    penalty = np.diag(
        _STIFFNESS * energy + np.r_[0, 1, 1, np.zeros(len(energy) - 3)] * _UPRIGHTNESS
    )
    steady = 1e-3 * np.eye(len(energy))
    agreement = np.exp(_ALIGNMENT * (moving.ways @ fixed.ways.T - 1))
    warped = start
    for blur in _BLURS:
        targets, weights = partners(warped, fixed.points, agreement, blur)
        if constraint:
            targets = constraint(targets, blur / _BLURS[0])
        weighted = basis.T * weights
        normal = weighted @ basis + blur**2 * penalty + steady
        change = np.linalg.solve(normal, weighted @ (targets - start))
        warped = start + basis @ change
    linear = change[1:3] / X_HEIGHT + np.eye(2) * _growth(moving.points, start)
    size = max(abs(np.linalg.det(linear)), 1e-6) ** 0.5
    precision, coverage = _overlap(warped, fixed.points, agreement)
    return Registration(
        warped,
        targets,
        matched=float(weights.mean()),
        error=float(weights @ ((targets - warped) ** 2).sum(1) / (weights.sum() + 1e-9))
        / X_HEIGHT**2,
        shear=float(((np.eye(2) - linear / size) ** 2).sum()),
        bending=float(energy @ (change**2).sum(1)) / X_HEIGHT**2,
        precision=precision,
        coverage=coverage,
    )


def _growth(points: Floats, start: Floats) -> Floats:
    return np.asarray((start.std(0) + 1e-6) / (points.std(0) + 1e-6))


@compiled
def _overlap(moving: Floats, fixed: Floats, agreement: Floats) -> tuple[float, float]:
    """How nearly the points of each lie on strokes of the other that run the same way."""
    mine, theirs = np.zeros(len(moving)), np.zeros(len(fixed))
    for i in range(len(moving)):
        for j in range(len(fixed)):
            x, y = moving[i, 0] - fixed[j, 0], moving[i, 1] - fixed[j, 1]
            far = (x * x + y * y) / (2 * _NEAR**2)
            if far < 5:
                nearness = np.exp(-far) * np.sqrt(agreement[i, j])
                mine[i], theirs[j] = max(mine[i], nearness), max(theirs[j], nearness)
    return mine.mean(), theirs.mean()


@compiled
def partners(
    moving: Floats, fixed: Floats, agreement: Floats, blur: float
) -> tuple[Floats, Floats]:
    """The mean of each moving point's soft partners, and how much of it found any."""
    near = np.empty((len(moving) * len(fixed), 2), np.int32)
    affinity, count = np.empty(len(near)), 0
    for i in range(len(moving)):
        for j in range(len(fixed)):
            x, y = moving[i, 0] - fixed[j, 0], moving[i, 1] - fixed[j, 1]
            far = (x * x + y * y) / (2 * blur * blur)
            if far < 5:
                near[count, 0], near[count, 1] = i, j
                affinity[count] = np.exp(-far) * agreement[i, j]
                count += 1
    # Rows and columns are normalised in turn, each with a share for having no partner.
    rows, columns = np.ones(len(moving)), np.ones(len(fixed))
    for _ in range(4):
        columns[:] = _OUTLIER
        for k in range(count):
            columns[near[k, 1]] += affinity[k] / rows[near[k, 0]]
        rows[:] = _OUTLIER
        for k in range(count):
            rows[near[k, 0]] += affinity[k] / columns[near[k, 1]]
    targets, weights = np.zeros((len(moving), 2)), np.zeros(len(moving))
    for k in range(count):
        i, j = near[k, 0], near[k, 1]
        share = affinity[k] / rows[i] / columns[j]
        weights[i] += share
        targets[i, 0] += share * (fixed[j, 0] - moving[i, 0])
        targets[i, 1] += share * (fixed[j, 1] - moving[i, 1])
    for i in range(len(moving)):
        for axis in range(2):
            targets[i, axis] = moving[i, axis] + targets[i, axis] / (weights[i] + 1e-9)
    return targets, weights
