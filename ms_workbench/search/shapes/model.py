"""A word's mean skeleton, and the ways in which its examples depart from it (Giotis 2021)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ms_workbench.search.rerankers.contour import Outline, best_fit, misfit
from ms_workbench.search.rerankers.features.registration import Strokes
from ms_workbench.search.rerankers.features.segments import described
from ms_workbench.search.rerankers.features.word_graph import Floats
from ms_workbench.search.vectors import Rows

_ROUNDS = 2
_MOST_MODES, _EXPLAINED = 14, 0.95
_TRIED_AS_FIRST = 6
_FURTHEST = 3  # standard deviations


@dataclass(frozen=True)
class ShapeModel:
    """A point distribution model: a mean shape and its principal modes of variation."""

    points: Floats
    ways: Floats
    breaks: Rows
    adjacent: Floats
    modes: Floats
    """Modes x points x 2: the shift of each point at one standard deviation, largest first."""

    @classmethod
    def of(cls, examples: Sequence[Outline]) -> "ShapeModel":
        """The most typical example is bent onto the others, and moved to their mean."""
        first = _typical(examples)
        mean = first.strokes.points
        for _ in range(_ROUNDS):
            shape = first._replace(strokes=Strokes(mean, first.strokes.ways))
            bent = np.array([_aligned(best_fit(shape, one).warped, mean)[0] for one in examples])
            mean = bent.mean(0)
        _, sizes, axes = np.linalg.svd((bent - mean).reshape(len(bent), -1), full_matrices=False)
        explained = np.cumsum(sizes**2) / max((sizes**2).sum(), 1e-9)
        count = min(int(np.searchsorted(explained, _EXPLAINED)) + 1, _MOST_MODES)
        modes = (axes * sizes[:, None] / len(bent) ** 0.5)[:count].reshape(-1, *mean.shape)
        return cls(mean, first.strokes.ways, first.breaks, first.adjacent, modes)

    @cached_property
    def outline(self) -> Outline:
        strokes = Strokes(self.points, self.ways)
        return Outline(strokes, self.breaks, self.adjacent, described(self.adjacent))

    def varied(self, mode: int, deviations: float) -> list[Floats]:
        """The strokes, so far along one mode."""
        return self.outline.drawn(self.points + deviations * self.modes[mode])

    def misfit(self, word: Outline) -> float:
        return misfit(best_fit(self.outline, word, self._likely))

    def _likely(self, targets: Floats, heat: float) -> Floats:
        """Early in the annealing, the points are drawn towards a shape that the examples allow."""
        aligned, scale = _aligned(targets, self.points)
        spread = (self.modes**2).sum((1, 2)) + 1e-9
        amounts = np.tensordot(self.modes, aligned - self.points, 2) / spread
        allowed = self.points + np.tensordot(amounts.clip(-_FURTHEST, _FURTHEST), self.modes, 1)
        return np.asarray(targets + heat * (allowed - aligned) / scale)


def _aligned(points: Floats, onto: Floats) -> tuple[Floats, Floats]:
    """In place, width and height; and the scale that this took."""
    scale = (onto.std(0) + 1) / (points.std(0) + 1)
    return (points - points.mean(0)) * scale + onto.mean(0), scale


def _typical(examples: Sequence[Outline]) -> Outline:
    """Of those of usual size, the one that fits the others best."""
    sizes = np.log([(len(e.strokes.points), e.strokes.points[:, 0].std() + 1) for e in examples])
    order = np.argsort(np.abs(sizes - np.median(sizes, 0)).sum(1))
    tried = [examples[number] for number in order[:_TRIED_AS_FIRST]]
    others = examples[:: len(examples) // 12 + 1]
    return min(tried, key=lambda one: sum(misfit(best_fit(one, other)) for other in others))
