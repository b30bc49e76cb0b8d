"""Tells lines of writing from stains, show-through, page edges, bindings and decoration."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from ms_workbench.layout.baselines.clustering import Chain
from ms_workbench.layout.baselines.profile_boxes import Run
from ms_workbench.layout.normalized_page import NormalizedPage


class _Look(NamedTuple):
    darkness: float
    paper: float
    height: float
    rhythm: float
    """Strokes a pixel."""
    crowding: float


def written(chains: Sequence[Chain], normalized: NormalizedPage) -> list[Chain]:
    """The chains that look like the bulk of the writing, without stray marks at their ends."""
    runs = [run for chain in chains for run in chain]
    strokes = [run.strokes for run in runs]
    if not any(strokes):
        return []
    looks = [_look([run]) for run in runs]
    usual = _Look(*np.quantile(looks, 0.5, axis=0, weights=strokes, method="inverted_cdf"))
    trimmed = (_trimmed(chain, usual, normalized.pitch) for chain in chains)
    return [chain for chain in trimmed if chain and _is_writing(chain, usual, normalized)]


def _look(runs: Chain) -> _Look:
    widths = [run.corners[1, 0] - run.corners[0, 0] for run in runs]
    looks = [
        (run.darkness, run.paper, run.height, run.strokes / width, run.crowding)
        for run, width in zip(runs, widths, strict=True)
    ]
    return _Look(*np.dot(widths, looks) / sum(widths))


def _trimmed(chain: Chain, usual: _Look, pitch: float) -> Chain:
    def stray(end: Run, gap: float) -> bool:
        look = _look([end])
        pale = look.darkness < 0.7 * usual.darkness
        return (
            look.darkness < 0.4 * usual.darkness
            or look.paper < 0.6 * usual.paper
            or look.rhythm < 0.25 * usual.rhythm
            or (gap > 0.6 * pitch and end.strokes < 3 and (pale or look.paper < 0.85 * usual.paper))
            or (gap > 1.3 * pitch and end.strokes < 3)
        )

    gaps = [0, *(b.centre[0, 0] - a.centre[-1, 0] for a, b in pairwise(chain)), 0]
    first, last = 0, len(chain) - 1
    while first <= last and stray(chain[first], gaps[first + 1]):
        first += 1
    while last > first and stray(chain[last], gaps[last]):
        last -= 1
    return chain[first : last + 1]


def _is_writing(chain: Chain, usual: _Look, normalized: NormalizedPage) -> bool:
    """Each deviation from the page's usual writing counts against a chain; length counts for it."""
    strokes = sum(run.strokes for run in chain)
    if strokes < 1.5 or sum(run.width for run in chain) < 0.3 * normalized.pitch:
        return False
    look = _look(chain)
    centre = np.concatenate([run.centre for run in chain])
    wobble = np.abs(np.diff(centre[:, 1])).sum() / np.ptp(centre[:, 0])
    edge = (
        shapely.LinearRing(normalized.edge).distance(shapely.Point(centre.mean(0)))
        / normalized.pitch
    )
    doubts = (
        4 * (0.95 - look.darkness / usual.darkness),
        10 * (0.95 - look.paper / max(usual.paper, 1)),
        3 * (1 - look.rhythm / usual.rhythm),
        look.height / usual.height - 1.5,
        4 * (0.7 - look.height / usual.height),
        7 * (look.crowding - usual.crowding - 0.02),
        8 * (wobble - 0.1),
        2 * (1 - edge / 3),
    )
    return np.maximum(doubts, 0).sum() < np.log(strokes / 1.5)
