"""Who owns the ink where strokes cross: component tracing with junction branch association.

After E. O. Omayio (2023). A pen stroke is nearly symmetric about any point on it, so the mirror
image of a branch that enters a junction resembles the branch that continues it.
"""

import heapq
from collections import defaultdict
from itertools import permutations

import cv2
import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.skeleton import FREE, Skeleton, skeleton_of
from ms_workbench.layout.binarization.ink import Mask

Labels = NDArray[np.int32]
_End = tuple[int, int]  # a branch's number, and 0 for its first pixel or 1 for its last
_Claim = tuple[float, int]  # how far a label has come, and the label

_STEPS = np.arange(1, 9)
_CONTINUES = 0.5  # the association cost of a turn of about 50 degrees
# In stroke widths:
_LOOK = 4.0  # how much of a branch is compared
_TURNING = 50.0  # the detour that is as unlikely as leaving a stroke at a junction


def trace_owners(ink: Mask, seeds: NDArray[np.integer]) -> Labels:
    """The owner's label for all ink that is connected to a seed, and 0 elsewhere.

    Seeds are positive labels on ink, and keep them. Only components with rival seeds are traced.
    """
    count, numbered, boxes, _ = cv2.connectedComponentsWithStats(ink.astype(np.uint8))
    parts = np.asarray(numbered, np.int32)
    sown = ink & (seeds > 0)
    part, label = parts[sown], seeds[sown].astype(np.int32)
    some = np.zeros(count, np.int32)
    some[part] = label
    owners = some[parts]
    for shared in np.unique(part[some[part] != label]):
        x, y, width, height = boxes[shared, :4]
        window = np.s_[y : y + height, x : x + width]
        own = parts[window] == shared
        owners[window][own] = _traced(own, np.where(own, seeds[window], 0).astype(np.int32))[own]
    return owners


def _traced(ink: Mask, seeds: Labels) -> Labels:
    skeleton = skeleton_of(ink)
    # A seed that misses the skeleton, as a click may, still claims the stroke that it is on.
    missing = set(np.unique(seeds[seeds > 0]).tolist())
    sown = [seeds[path[:, 1], path[:, 0]] for path, _ in skeleton.branches]
    if sown and (missing := missing - set(np.concatenate(sown).tolist())):
        _sow_nearest(skeleton, seeds, sown, missing)
    claims = _claims(skeleton, sown)
    marked = np.zeros_like(seeds)
    for number, ((path, _), own) in enumerate(zip(skeleton.branches, sown, strict=True)):
        marked[path[:, 1], path[:, 0]] = _along(
            own, claims.get((number, 0)), claims.get((number, 1))
        )
    return np.where(seeds > 0, seeds, _nearest(marked if marked.any() else seeds))


def _sow_nearest(skeleton: Skeleton, seeds: Labels, sown: list[Labels], labels: set[int]) -> None:
    for label in sorted(labels):
        place = np.argwhere(seeds == label)[:, ::-1].mean(0)
        apart = [np.abs(path - place).sum(1) for path, _ in skeleton.branches]
        nearest = min(range(len(apart)), key=lambda number: apart[number].min())
        sown[nearest][apart[nearest].argmin()] = label


def _claims(skeleton: Skeleton, sown: list[Labels]) -> dict[_End, _Claim]:
    """The label that enters each branch at each end: the one with the cheapest way there."""
    turns = _turns(skeleton)
    leaving: list[tuple[float, int, _End]] = []
    seeded = set()
    for number, own in enumerate(sown):
        if len(at := own.nonzero()[0]):
            seeded.add(number)
            leaving.append((float(at[0]), int(own[at[0]]), (number, 0)))
            leaving.append((float(len(own) - 1 - at[-1]), int(own[at[-1]]), (number, 1)))
    heapq.heapify(leaving)
    claims: dict[_End, _Claim] = {}
    while leaving:
        cost, label, end = heapq.heappop(leaving)
        for (number, side), toll in turns[end]:
            if cost + toll < claims.get((number, side), (np.inf, 0))[0]:
                claims[number, side] = cost + toll, label
                if number not in seeded:
                    further = cost + toll + len(sown[number])
                    heapq.heappush(leaving, (further, label, (number, 1 - side)))
    return claims


def _turns(skeleton: Skeleton) -> dict[_End, list[tuple[_End, float]]]:
    """For each branch end at a junction, the other ends there and the cost of entering each."""
    meeting = defaultdict(list)
    ends: list[_End] = []
    arms = []
    look = _STEPS / len(_STEPS)
    for number, (path, junctions) in enumerate(skeleton.branches):
        for side, junction in enumerate(junctions):
            if junction != FREE:
                outward = path[::-1] if side else path
                reach = min(_LOOK * skeleton.stroke, len(path) - 1)
                arms.append(outward[(look * reach).astype(int)] - skeleton.junctions[junction])
                meeting[junction].append(len(ends))
                ends.append((number, side))
    turns: dict[_End, list[tuple[_End, float]]] = defaultdict(list)
    pairs = [pair for met in meeting.values() for pair in permutations(met, 2)]
    if not pairs:
        return turns
    entering, going = np.array(pairs).T
    shapes = _unit_spaced(np.array(arms))
    cost = dict(zip(pairs, _association(shapes[entering], shapes[going]).tolist(), strict=True))
    choices = np.bincount(entering).tolist()
    best = [np.inf] * len(ends)
    for (a, b), value in cost.items():
        best[a] = min(best[a], value + cost[b, a])
    for (a, b), value in cost.items():
        both = value + cost[b, a]
        continues = both <= 2 * _CONTINUES and both == best[a] == best[b]
        continues |= choices[a] == 1  # no junction at all, once its spur is gone
        toll = both if continues else _TURNING * min(0.5 + both / 2, 1.5)
        turns[ends[a]].append((ends[b], (1 + toll) * skeleton.stroke))
    return turns


def _unit_spaced(arms: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each point at its step's distance from the junction, so that only the shape is compared."""
    return arms * (_STEPS / np.maximum(np.linalg.norm(arms, axis=2), 1e-6))[..., None]


def _association(entering: NDArray[np.float64], going: NDArray[np.float64]) -> NDArray[np.float64]:
    """For pairs of arms, the warping distance from the first's mirror image to the second."""
    tangent = entering[:, :5].sum(1, keepdims=True)
    tangent /= np.maximum(np.linalg.norm(tangent, axis=2, keepdims=True), 1e-6)
    mirrored = entering - 2 * (entering * tangent).sum(2, keepdims=True) * tangent
    steps = np.abs(mirrored[:, :, None] - going[:, None]).sum(3)
    sums = steps.cumsum(2)
    row = sums[:, 0]
    for i in range(1, len(_STEPS)):
        row[:, 1:] = np.minimum(row[:, 1:], row[:, :-1])
        row = sums[:, i] + np.minimum.accumulate(row + steps[:, i] - sums[:, i], axis=1)
    return row[:, -1] / len(_STEPS) ** 2


def _along(sown: Labels, first: _Claim | None, last: _Claim | None) -> Labels | int:
    """The labels of one branch's pixels. Rivals meet where their costs are equal."""
    at = sown.nonzero()[0]
    entries = [(place, *claim) for place, claim in ((0, first), (len(sown) - 1, last)) if claim]
    rivals = {label for *_, label in entries} | set(sown[at].tolist())
    if len(rivals) < 2:
        return max(rivals, default=0)
    places, costs, labels = np.array([*entries, *((i, 0, sown[i]) for i in at.tolist())]).T
    nearest = (np.abs(np.arange(len(sown))[:, None] - places) + costs).argmin(1)
    return labels[nearest].astype(np.int32)


def _nearest(marked: Labels) -> Labels:
    """Every pixel takes the label of the nearest marked one, which gives strokes their width."""
    _, nearest = cv2.distanceTransformWithLabels(
        (marked == 0).view(np.uint8), cv2.DIST_L2, 3, labelType=cv2.DIST_LABEL_PIXEL
    )
    return marked[marked > 0][nearest - 1]
