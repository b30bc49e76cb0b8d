"""The skeleton of some ink as a graph: branches that run between junctions and free ends."""

import math
from collections import defaultdict
from typing import NamedTuple

import cv2
import numpy as np
import skimage
from numpy.typing import NDArray

FREE = -1
"""In place of a junction's number, where a branch just ends."""
_LONGEST_CROSSING = 3.0  # in stroke widths
_RING = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]], np.float32)
_SQUARE = np.ones((3, 3), np.uint8)


class Branch(NamedTuple):
    """A stroke of a skeleton, from one junction or free end to the next."""

    path: NDArray[np.int32]
    """Its pixels in order, as x and y. They stop about half a stroke short of a junction."""
    ends: tuple[int, int]
    """The junctions at its first and last pixel. A ring that meets nothing has two free ends."""


class Skeleton(NamedTuple):
    """The branches and junctions of some ink."""

    branches: list[Branch]
    junctions: NDArray[np.float64]
    """The x and y of each."""
    stroke: float
    """The usual width of the strokes."""


def skeleton_of(ink: NDArray[np.bool_]) -> Skeleton:
    """A crossing is one junction, and the spurs that a rough edge grows are left out."""
    padded = cv2.copyMakeBorder(ink.astype(np.uint8), 1, 1, 1, 1, cv2.BORDER_CONSTANT, value=0)
    spine = skimage.morphology.skeletonize(padded.view(bool))
    if not spine.any():
        return Skeleton([], np.empty((0, 2)), 0.0)
    stroke = max(float(np.count_nonzero(padded) / np.count_nonzero(spine)) / 1.1, 1.0)
    forks = spine & (cv2.filter2D(spine.view(np.uint8), -1, _RING) > 2)
    zone = cv2.dilate(forks.view(np.uint8), _SQUARE, iterations=max(round(stroke / 2.5), 1))
    # Only along the skeleton, or forks of strokes that pass close by would run together.
    _, zones = cv2.connectedComponents(zone & spine.view(np.uint8))
    beside = cv2.dilate(zones.astype(np.float32), _SQUARE) - 1
    branches = []
    for path in _paths(spine & (zone == 0)):
        (x0, y0), (x1, y1) = path[0].tolist(), path[-1].tolist()
        ends = int(beside[y0, x0]), int(beside[y1, x1])
        if len(path) == 1:  # both its neighbours are in one window
            near = zones[y0 - 1 : y0 + 2, x0 - 1 : x0 + 2]
            others = near[(near > 0) & (near != ends[0] + 1)]
            ends = ends[0], int(others[0]) - 1 if len(others) else FREE
        if ends.count(FREE) != 1 or len(path) > stroke / 2:
            branches.append(Branch(path - 1, ends))
    return _with_crossings(Skeleton(branches, _centres(zones) - 1, stroke))


def _centres(zones: NDArray) -> NDArray[np.float64]:
    """OpenCV's own statistics would spend most of their time on the background."""
    ys, xs = np.divmod(np.flatnonzero(zones > 0), zones.shape[1])
    numbers = zones[ys, xs] - 1
    sums = np.column_stack([np.bincount(numbers, xs), np.bincount(numbers, ys)])
    return np.asarray(sums / np.bincount(numbers)[:, None], np.float64)


def _paths(lines: NDArray[np.bool_]) -> list[NDArray[np.int32]]:
    """The pixels, in order, of curves one pixel wide that do not fork."""
    contours, nesting = cv2.findContours(
        lines.view(np.uint8), cv2.RETR_CCOMP, cv2.CHAIN_APPROX_NONE
    )
    paths = []
    for contour, (*_, parent) in zip(contours, nesting[0] if contours else (), strict=True):
        if parent >= 0:
            continue
        path = np.asarray(contour[:, 0], np.int32)
        # The contour of an open curve runs out and back, turning at the curve's two ends.
        ring = np.concatenate([path[-1:], path, path[:1]])
        turns = np.flatnonzero((ring[:-2] == ring[2:]).all(1))
        paths.append(path[turns[0] : turns[1] + 1] if len(turns) > 1 else path)
    return paths


def _with_crossings(skeleton: Skeleton) -> Skeleton:
    """Thinning turns a flat X into two Ys, foot to foot: make each such pair one junction."""
    places = skeleton.junctions.copy()
    arms = defaultdict(list)
    for number, (path, ends) in enumerate(skeleton.branches):
        step = min(int(2 * skeleton.stroke), len(path) - 1)
        arms[ends[0]].append((number, path[step]))
        arms[ends[1]].append((number, path[-1 - step]))

    def forks_away(foot: int, junction: int, other: int) -> bool:
        away = places[junction] - places[other]
        prongs = [tip - places[junction] for number, tip in arms[junction] if number != foot]
        return len(prongs) == 2 and all(
            prong @ away > 0.6 * math.hypot(*prong) * math.hypot(*away) for prong in prongs
        )

    merged: dict[int, int] = {}
    kept = []
    for foot, branch in enumerate(skeleton.branches):
        a, b = branch.ends
        short = len(branch.path) <= _LONGEST_CROSSING * skeleton.stroke
        apart = a != b and all(end != FREE and end not in merged for end in (a, b))
        if short and apart and forks_away(foot, a, b) and forks_away(foot, b, a):
            merged[a] = merged[b] = a
            places[a] = (places[a] + places[b]) / 2
        else:
            kept.append(branch)
    used = sorted({merged.get(end, end) for branch in kept for end in branch.ends} - {FREE})
    renamed = {old: new for new, old in enumerate(used)} | {FREE: FREE}
    branches = [
        Branch(path, (renamed[merged.get(a, a)], renamed[merged.get(b, b)]))
        for path, (a, b) in kept
    ]
    return Skeleton(branches, places[used], skeleton.stroke)
