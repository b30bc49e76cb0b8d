"""Pairs of adjacent segments (Ferrari 2006), and their votes for where a shape lies."""

import cv2
import numpy as np
import scipy

from ms_workbench.imaging.compiled import compiled
from ms_workbench.imaging.skeleton import FREE, Skeleton
from ms_workbench.search.rerankers.features.word_graph import Floats
from ms_workbench.search.rerankers.word_image import X_HEIGHT

Pairs = Floats
"""A row for each: x, y, size, two orientations, two log lengths, and a unit vector between them."""
UNLIKE = 3.0
"""The dissimilarity from which two pairs have nothing in common."""

_STRAIGHT = 2.0  # pixels by which a segment may stray
_LINK = 8  # pixels ahead of a free end in which it finds a neighbour
_BIN = X_HEIGHT / 4
_SCALES = np.geomspace(0.7, 1.4, 5)


def chains(skeleton: Skeleton) -> list[Floats]:
    """Each branch's pixels, carried on to its junctions."""
    places = skeleton.junctions
    return [
        np.concatenate([places[max(first, 0) : first + 1], path, places[max(last, 0) : last + 1]])
        for path, (first, last) in skeleton.branches
    ]


def adjacent_segments(skeleton: Skeleton) -> Floats:
    """Four points for each pair: the two ends of one segment, and of the other."""
    corners, free = [], []
    for chain, (_, ends) in zip(chains(skeleton), skeleton.branches, strict=True):
        line = cv2.approxPolyDP(chain.astype(np.float32), _STRAIGHT, False)[:, 0].astype(float)
        if len(line) > 1:
            corners.append(np.stack([line[:-1], line[1:]], 1))
            free += [line[[1, 0]]] * (ends[0] == FREE) + [line[-2:]] * (ends[1] == FREE)
    if not corners:
        return np.empty((0, 4, 2))
    segments = np.concatenate(corners)
    ends = segments @ (1, 1j)
    adjacent = (ends[:, None, :, None] == ends[None, :, None, :]).any((2, 3))
    # A free end is linked to what lies in a trapezium that widens ahead of it.
    along = ends[:, :1] + np.linspace(0, 1, 7) * np.diff(ends)
    for before, tip in np.reshape(free, (-1, 2, 2)) @ (1, 1j):
        ahead = (along - tip) * np.exp(-1j * np.angle(tip - before))
        seen = (ahead.real > 0) & (ahead.real <= _LINK) & (abs(ahead.imag) <= 1 + ahead.real / 2)
        adjacent[(ends == tip).any(1).argmax()] |= seen.any(1)
    first, second = np.nonzero(np.triu(adjacent | adjacent.T, 1))
    return np.concatenate([segments[first], segments[second]], 1)


def described(adjacent: Floats) -> Pairs:
    ends = (adjacent @ (1, 1j)).reshape(-1, 2, 2)
    between = np.diff(ends.mean(2))[:, 0]
    backwards = (between.real < 0) | ((between.real == 0) & (between.imag < 0))
    ends = np.where(backwards[:, None, None], ends[:, ::-1], ends)
    size = np.maximum(abs(between), 1)
    between = np.where(backwards, -between, between) / size
    place, spans = ends.mean((1, 2)), np.diff(ends)[..., 0]
    lengths = np.log(np.maximum(abs(spans), 1) / size[:, None])
    columns = place.real, place.imag, size, np.angle(spans) % np.pi, lengths
    return np.column_stack([*columns, between.real, between.imag])


@compiled
def dissimilarities(first: Pairs, second: Pairs) -> Floats:
    apart = np.empty((len(first), len(second)))
    for i in range(len(first)):
        for j in range(len(second)):
            # Of two segments one above the other, either may be the leftmost.
            swapped = int(first[i, 7] * second[j, 7] + first[i, 8] * second[j, 8] < 0)
            sign = 1 - 2 * swapped
            x, y = first[i, 7] - sign * second[j, 7], first[i, 8] - sign * second[j, 8]
            total = 4 * np.sqrt(x * x + y * y)
            for mine in range(2):
                theirs = mine ^ swapped
                turn = abs(first[i, 3 + mine] - second[j, 3 + theirs])
                total += 2 * min(turn, np.pi - turn)
                total += abs(first[i, 5 + mine] - second[j, 5 + theirs])
            apart[i, j] = total
    return apart


def placements(
    example: Pairs, centre: Floats, candidate: Pairs, count: int
) -> list[tuple[Floats, float]]:
    """The likeliest centres and scales of the example in the candidate, by Hough voting."""
    apart = dissimilarities(example, candidate)
    mine, theirs = np.nonzero(apart < UNLIKE)
    # The size of a single pair is too unsteady to fix the scale, so it only favours one.
    misfit = np.log(candidate[theirs, 2] / example[mine, 2] / _SCALES[:, None])
    weights = (1 - apart[mine, theirs] / UNLIKE) * np.exp(-2 * misfit**2)
    centres = candidate[theirs, :2] + _SCALES[:, None, None] * (centre - example[mine, :2])
    if not centres.size:
        return []
    low = centres.min((0, 1))
    x, y = ((centres - low) / _BIN + 0.5).astype(int).transpose(2, 0, 1)
    shape = len(_SCALES), x.max() + 1, y.max() + 1
    cells = np.ravel_multi_index((np.arange(len(_SCALES))[:, None], x, y), shape)
    votes = np.bincount(cells.ravel(), weights.ravel(), np.prod(shape)).reshape(shape)
    votes = scipy.ndimage.gaussian_filter(votes, (0, 1.3, 0.8), mode="constant", truncate=2.5)
    peaks = np.argwhere((votes == scipy.ndimage.maximum_filter(votes, 3)) & (votes > 0))
    strongest = peaks[np.argsort(-votes[tuple(peaks.T)])[:count]]
    return [(low + _BIN * peak[1:], float(_SCALES[peak[0]])) for peak in strongest]
