"""Chains runs of ink into lines, each run with at most one successor and one predecessor."""

from itertools import pairwise

import numpy as np
import scipy
from numpy.typing import NDArray

from ms_workbench.layout.baselines.profile_boxes import Run
from ms_workbench.layout.binarization.ink import Mask

Chain = list[Run]
_WIDEST_GAP = 2.5  # in line spacings, like every length here


def cluster(runs: list[Run], uprights: Mask, pitch: float) -> list[Chain]:
    if not runs:
        return []
    starts = np.array([run.centre[0] for run in runs]) / pitch
    ends = np.array([run.centre[-1] for run in runs]) / pitch
    chains = []
    for chain in _link(starts, ends):
        cuts = [0]
        for at, (left, right) in enumerate(pairwise(chain), 1):
            # A verse's initial often stands apart, in a column of its own.
            initial = ends[left, 0] - starts[chain[cuts[-1]], 0] < 0.9
            if (
                _ruled_off(runs[left], runs[right], uprights, pitch)
                and _is_respected(left, right, starts, ends)
            ) or (not initial and _is_gutter(left, right, starts, ends)):
                cuts.append(at)
        chains += [[runs[i] for i in chain[a:b]] for a, b in pairwise([*cuts, len(chain)])]
    return chains


def _link(starts: NDArray, ends: NDArray) -> list[list[int]]:
    """Accept the cheapest links first."""
    squash = np.array([1, 3])
    near = scipy.spatial.KDTree(ends * squash).sparse_distance_matrix(
        scipy.spatial.KDTree(starts * squash), _WIDEST_GAP, output_type="ndarray"
    )
    left, right = near["i"], near["j"]
    gap, step = (starts[right] - ends[left]).T
    allowed = (starts[right, 0] > starts[left, 0]) & (ends[right, 0] > ends[left, 0])
    allowed &= (gap > -0.5) & (np.abs(step) < 0.25 + 0.1 * np.maximum(gap, 0))
    order = (np.abs(gap) + 4 * np.abs(step))[allowed].argsort()
    successor: dict[int, int] = {}
    followers: set[int] = set()
    for a, b in np.c_[left, right][allowed][order].tolist():
        if a not in successor and b not in followers:
            successor[a] = b
            followers.add(b)
    chains = [[first] for first in range(len(starts)) if first not in followers]
    for chain in chains:
        while chain[-1] in successor:
            chain.append(successor[chain[-1]])
    return chains


def _ruled_off(left: Run, right: Run, uprights: Mask, pitch: float) -> bool:
    x0, y = left.centre[-1].astype(int)
    x1 = int(right.centre[0, 0])
    return x1 - x0 > 0.2 * pitch and bool(uprights[y, x0 : x1 + 1].any())


def _is_respected(left: int, right: int, starts: NDArray, ends: NDArray) -> bool:
    """Whether nearby lines keep off the gap, as they do at a table's rule but not a margin's."""
    near = np.abs(starts[:, 1] - starts[right, 1]) < 6
    across = (starts[:, 0] < ends[left, 0]) & (ends[:, 0] > starts[right, 0])
    return (near & across).sum() < 2


def _is_gutter(left: int, right: int, starts: NDArray, ends: NDArray) -> bool:
    """Whether the gap belongs to a white channel along which many lines start or end."""
    x0, x1, y = ends[left, 0], starts[right, 0], starts[right, 1]
    if x1 - x0 < 0.45:
        return False
    rows = starts[:, 1] - y
    for x in np.arange(x0 + 0.17, x1 - 0.16, 0.15):
        blocking = rows[(starts[:, 0] < x + 0.15) & (ends[:, 0] > x - 0.15)]
        above = blocking[blocking < 0].max(initial=-12) + 0.5
        below = blocking[blocking >= 0].min(initial=12) - 0.5
        if below - above < 5:
            continue
        beside = (rows > above) & (rows < below)
        for stop in (np.abs(starts[:, 0] - x1) < 0.4, np.abs(ends[:, 0] - x0) < 0.4):
            if len(np.unique(rows[beside & stop].round())) > 5:
                return True
    return False
