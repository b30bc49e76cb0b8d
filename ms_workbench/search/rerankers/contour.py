"""Lays the example's skeleton on a word, bends it to fit, and measures what is left over."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ms_workbench.search.rerankers.base import Explanation
from ms_workbench.search.rerankers.features.registration import (
    Constraint,
    Registration,
    Strokes,
    register,
)
from ms_workbench.search.rerankers.features.segments import (
    Pairs,
    adjacent_segments,
    chains,
    described,
    placements,
)
from ms_workbench.search.rerankers.features.tensor_voting import mended_skeleton, tangents
from ms_workbench.search.rerankers.features.word_graph import Floats
from ms_workbench.search.rerankers.word_image import WordImage
from ms_workbench.search.vectors import Arrays, Rows

_MOST_POINTS = 150
_SPACING = 4  # pixels between points, unless they would be too many
_STARTS = 1  # by voting, beside the one by extent
_PRUNED = 2.0  # the ratio of widths, or of numbers of pairs, that rules a word out
_UNRELATED = 2.0


class Outline(NamedTuple):
    """A word's strokes and pairs of adjacent segments, as the contour reranker needs them."""

    strokes: Strokes
    breaks: Rows
    """The points at which a new stroke begins."""
    adjacent: Floats
    pairs: Pairs

    def drawn(self, points: Floats) -> list[Floats]:
        """Its strokes, with the points in other places."""
        return np.split(points, self.breaks)


def outline_of(word_image: WordImage) -> Outline:
    """A word image without ink is one point in its corner."""
    skeleton = mended_skeleton(word_image.ink)
    adjacent = adjacent_segments(skeleton)
    return Outline(*sampled(chains(skeleton)), adjacent, described(adjacent))


def sampled(paths: Sequence[Floats]) -> tuple[Strokes, Rows]:
    """Points along paths of pixels, and where each path but the first begins among them."""
    spacing = max(sum(map(len, paths)) / _MOST_POINTS, _SPACING)
    points, ways = [], []
    for path in sorted(paths, key=len)[-_MOST_POINTS:] or [np.zeros((1, 2))]:
        count = max(round(len(path) / spacing), 1)
        chosen = ((np.arange(count) + 0.5) * len(path) / count).astype(int)
        points.append(path[chosen])
        ways.append(tangents(path)[chosen])
    doubled = (np.concatenate(ways) @ (1, 1j)) ** 2
    strokes = Strokes(np.concatenate(points), np.column_stack([doubled.real, doubled.imag]))
    return strokes, np.cumsum([len(some) for some in points])[:-1]


def misfit(fit: Registration) -> float:
    """The five terms of the score, as a distance."""
    found = 0.2 * fit.matched + 0.8 * (fit.precision + fit.coverage) / 2
    return min(1 - found + fit.error + 0.1 * fit.shear + 0.1 * fit.bending, _UNRELATED)


def starts(example: Outline, candidate: Outline) -> list[Floats]:
    points, others = example.strokes.points, candidate.strokes.points
    centre = points.mean(0)
    # Votes place a word within more ink. Between two whole words, their extents do it better.
    stretch = ((others.std(0) + 4) / (points.std(0) + 4)) ** (1, 0.5)
    voted = placements(example.pairs, centre, candidate.pairs, _STARTS)
    return [at + scale * (points - centre) for at, scale in [(others.mean(0), stretch), *voted]]


def best_fit(
    example: Outline, candidate: Outline, constraint: Constraint | None = None
) -> Registration:
    fits = (
        register(example.strokes, candidate.strokes, start, constraint)
        for start in starts(example, candidate)
    )
    return min(fits, key=misfit)


def ruled_out(example: Outline, candidate: Outline) -> bool:
    sizes = np.array(
        [
            (np.ptp(word.strokes.points[:, 0]) + 24, len(word.pairs) + 10)
            for word in (example, candidate)
        ]
    )
    return bool((sizes.max(0) > _PRUNED * sizes.min(0)).any())


class Contour:
    """A reranker that registers the example's strokes on each candidate."""

    title = "Contour matching"
    source = "Giotis 2021"
    terms: Mapping[str, float] = {"Misfit of the bent skeleton": 1.0}
    refitted = False

    def fit(self, word_images: Sequence[WordImage]) -> Arrays:
        return {}

    def shape(self, word_image: WordImage, model: Arrays) -> Outline:
        return outline_of(word_image)

    def distances(self, example: Outline, candidate: Outline) -> Sequence[float]:
        if ruled_out(example, candidate):
            return [_UNRELATED]
        return [misfit(best_fit(example, candidate))]

    def explain(self, example: Outline, hit: Outline) -> Explanation:
        fit = best_fit(example, hit)
        caption = (
            f"The example's strokes are laid on the hit and bent to fit. {fit.precision:.0%} of"
            f" them then lie on its strokes, and they cover {fit.coverage:.0%} of it."
        )
        on_example = example.drawn(example.strokes.points)
        return Explanation(caption, on_example, warped=example.drawn(fit.warped))
