"""Finds an example or a spelling anywhere along lines, whatever words they were cut into.

Both searches take one step for each frame or letter of the query, over all frames at once.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.recognition.alphabet import BLANK, SPACE
from ms_workbench.search.lines.frames import COST_UNIT
from ms_workbench.search.vectors import Rows, Scores, Vectors

_WARP = 0.1  # the price of stretching or squeezing by a frame
_WORST_LETTER = 9 * COST_UNIT  # however sure the encoder is, it may have misread
_BARRED = 500 * COST_UNIT


class Trace(NamedTuple):
    """For each frame, the best match that ends there."""

    scores: Scores
    starts: Rows


def warped(example: Vectors, frames: Vectors, opens_line: NDArray[np.bool_]) -> Trace:
    """Subsequence time warping. A score is the mean similarity of the example's frames, up to 1."""
    openings = np.flatnonzero(opens_line)
    barred = np.r_[openings, openings + 1].clip(max=len(frames) - 1)
    totals = example @ frames.T
    totals[:, barred] = -len(example)
    for before, total in pairwise(totals):
        reached = before - np.float32(_WARP)
        np.maximum(reached[2:], reached[:-2].copy(), out=reached[2:])
        np.maximum(reached[1:], before[:-1], out=reached[1:])
        total += reached
    scores = totals[-1] / len(example)
    ends = peaks(scores)
    at, steps = ends, np.array([1, 0, 2])
    for before in totals[-2::-1]:
        ways = before[(at[:, None] - steps).clip(0)] - _WARP * (steps != 1)
        at = (at - steps[ways.argmax(1)]).clip(0)
    # Only the peaks are traced back; the rest are taken to be as long as the example.
    starts = (np.arange(len(frames)) - len(example) + 1).clip(0)
    starts[ends] = at
    return Trace(scores, starts)


def spelled(
    classes: Sequence[int],
    costs: NDArray[np.uint8],
    opens_line: NDArray[np.bool_],
    at_edge: NDArray[np.bool_],
) -> Trace:
    """The best CTC path for a spelling, in nats a letter below the encoder's own reading.

    A space may also be matched, at no cost, by a frame `at_edge` of a line or an outline.
    """
    cost = {c: costs[:, c].clip(max=_WORST_LETTER).astype(np.int64) for c in {*classes, BLANK}}
    # Between letters the path rests on nothing, or on a stop or a hyphen that nobody would type.
    rest = np.minimum(cost[BLANK], costs[:, SPACE + 1 : SPACE + 4].min(1))
    if SPACE in cost:
        cost[SPACE][at_edge] = 0
    frames = np.arange(len(costs))
    total, starts = cost[classes[0]], frames
    for before, letter in pairwise(classes):
        waited = (np.minimum(rest, cost[before]) + _BARRED * opens_line).cumsum()
        offers = total - waited
        cheapest = np.minimum.accumulate(offers)
        source = np.maximum.accumulate(np.where(offers == cheapest, frames, 0))
        # A doubled letter needs a frame between its halves.
        gap = 1 + (before == letter)
        earlier = (frames - gap).clip(0)
        total = (cheapest + waited)[earlier] + cost[letter] + _BARRED * opens_line
        if gap == 2:
            total += np.roll(rest + _BARRED * opens_line, 1)
        starts = starts[source[earlier]]
    letters = sum(c != SPACE for c in classes)
    return Trace((total / (-COST_UNIT * (letters + 1))).astype(np.float32), starts)


def peaks(scores: Scores, most: int = 1200) -> Rows:
    """The frames that score best within two of themselves, best first."""
    padded = np.pad(scores, 2, constant_values=-np.inf)
    found = np.flatnonzero(
        (scores > np.maximum(padded[:-4], padded[1:-3]))
        & (scores >= np.maximum(padded[3:-1], padded[4:]))
    )
    if len(found) > most:
        found = np.sort(found[np.argpartition(-scores[found], most)[:most]])
    return found[np.argsort(-scores[found], kind="stable")]
