"""Mends strokes that pale ink has broken, where the strokes around vote for a way across."""

import cv2
import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.compiled import compiled
from ms_workbench.imaging.skeleton import FREE, Skeleton, skeleton_of
from ms_workbench.search.rerankers.features.word_graph import Floats

_REACH = 2.0  # of a vote, in stroke widths
_LEAST_SUPPORT = 0.3  # of the support that a stroke usually has
_ARM = 3
_SAMPLES = 5


def mended_skeleton(ink: NDArray[np.bool_]) -> Skeleton:
    skeleton = skeleton_of(ink)
    found = bridges(skeleton)
    if not found:
        return skeleton
    mended = cv2.polylines(ink.astype(np.uint8), found, False, 1, 2)
    return skeleton_of(mended > 0)


def bridges(skeleton: Skeleton) -> list[NDArray[np.int32]]:
    """Pairs of free ends to join. An end is joined at most once."""
    reach = max(_REACH * skeleton.stroke, 2)
    free = [
        (*path[-side], number)
        for number, (path, junctions) in enumerate(skeleton.branches)
        for side in (0, 1)
        if junctions[side] == FREE
    ]
    ends, owners = np.hsplit(np.array(free, np.int32).reshape(-1, 3), [2])
    apart = np.linalg.norm(ends[:, None] - ends, axis=2)
    pairs = np.argwhere(np.triu((owners != owners.T) & (apart < 2 * reach)))
    if not len(pairs):
        return []
    voters = np.concatenate([path for path, _ in skeleton.branches]).astype(float)
    sticks = np.concatenate([tangents(path.astype(float)) for path, _ in skeleton.branches])
    few = slice(None, None, len(voters) // 16 + 1)
    usual = np.median(support(voters, sticks, voters[few].copy(), sticks[few].copy(), reach))
    starts, spans = ends[pairs[:, 0]], ends[pairs[:, 1]] - ends[pairs[:, 0]]
    steps = np.linspace(0, 1, _SAMPLES)[:, None]
    places = (starts[:, None] + steps * spans[:, None]).reshape(-1, 2).astype(float)
    ways = np.repeat(spans / np.linalg.norm(spans, axis=1)[:, None], _SAMPLES, axis=0)
    weakest = support(voters, sticks, places, ways, reach).reshape(-1, _SAMPLES).min(1)
    found: list[NDArray[np.int32]] = []
    taken: set[int] = set()
    for n in np.argsort(-weakest):
        if weakest[n] > _LEAST_SUPPORT * usual and taken.isdisjoint(pairs[n]):
            taken.update(pairs[n])
            found.append(ends[pairs[n]])
    return found


@compiled
def tangents(path: Floats) -> Floats:
    """A unit vector along the path at each of its pixels; zero for a lone pixel."""
    along = np.empty((len(path), 2))
    for t in range(len(path)):
        before, after = max(t - _ARM, 0), min(t + _ARM, len(path) - 1)
        x, y = path[after, 0] - path[before, 0], path[after, 1] - path[before, 1]
        length = max(np.sqrt(x * x + y * y), 1e-9)
        along[t, 0], along[t, 1] = x / length, y / length
    return along


@compiled
def support(voters: Floats, sticks: Floats, places: Floats, ways: Floats, reach: float) -> Floats:
    """How much more the votes at each place favour its way than the way across it.

    That is the tensor's saliency, λ1 - λ2, wherever the way is the one most voted for.
    """
    stiffness = -16 * np.log(0.1) * (reach - 1) / np.pi**2
    farthest = 2.5 * reach
    sums = np.zeros(len(places))
    for i in range(len(places)):
        for j in range(len(voters)):
            x, y = places[i, 0] - voters[j, 0], places[i, 1] - voters[j, 1]
            if abs(x) > farthest:  # most voters, known without a root
                continue
            far = np.sqrt(x * x + y * y)
            along, aside = x * sticks[j, 0] + y * sticks[j, 1], y * sticks[j, 0] - x * sticks[j, 1]
            if far > farthest or abs(aside) >= abs(along):
                continue
            # The vote follows the circle that leaves the voter along its stick.
            angle = np.arctan(aside / along)
            arc = far * angle / np.sin(angle) if angle else far
            curvature = 2 * np.sin(angle) / far
            strength = np.exp(-(arc**2 + stiffness * curvature**2) / reach**2)
            arrival = np.arctan2(sticks[j, 1], sticks[j, 0]) + 2 * angle
            sums[i] += strength * np.cos(2 * (arrival - np.arctan2(ways[i, 1], ways[i, 0])))
    return sums
