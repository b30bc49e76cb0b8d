"""Ranks the words on disk. Feedback and the averaging of neighbours work on a shortlist."""

from collections.abc import Mapping, Sequence

import numpy as np

from ms_workbench.model.query import Hit, Spot
from ms_workbench.search.calibration import JUDGED_WORDS, Curve
from ms_workbench.search.feedback.rules import Judged, WordVectors
from ms_workbench.search.index.disk.store import DiskStore
from ms_workbench.search.neighbours import find_neighbours
from ms_workbench.search.request import Request
from ms_workbench.search.vectors import Vectors, best, unit

SHORTLIST = 700


def ranked(
    store: DiskStore,
    request: Request,
    vectors: Mapping[Spot, Vectors],
    first_curve: Curve,
    top: int,
    *,
    plain: bool,
) -> list[Hit]:
    """`vectors` holds those of the judged spots, which join the shortlist wherever they lie."""
    wanted = [vectors[spot] for spot in request.wanted]
    wanted = wanted if request.embedded is None else [request.embedded, *wanted]
    known = np.array([*wanted, *(vectors[spot] for spot in request.rejected)])
    judged = [*request.wanted, *request.rejected]
    count = max(SHORTLIST, top) + len(judged)
    rows = store.nearest(unit(np.mean(wanted, 0)), count, request.pages)
    records = store.words.read(rows)
    spots = store.spots(rows, records["box"])
    taken = _by_page([*judged, *request.labelled])
    free = [n for n, spot in enumerate(spots) if not any(map(spot.is_at, taken.get(spot.page, ())))]
    shortlist = np.vstack([known, records["vector"][free].astype(np.float32)])
    words = WordVectors.of(shortlist, find_neighbours(shortlist), average=not plain)
    right, wrong = list(range(len(wanted))), list(range(len(wanted), len(known)))
    verdicts = Judged(words.vectors[right], words.vectors[wrong], right, wrong)
    scores = words.scores(request.rule, verdicts)[len(known) :]
    hits = [
        Hit(spot, 1.0)
        for spot in dict.fromkeys([*request.wanted, *request.labelled])
        if spot not in request.rejected and (not request.pages or spot.page in request.pages)
    ]
    if free:
        curve = first_curve if len(known) == 1 or plain else JUDGED_WORDS
        order = best(scores, top)
        hits += map(
            Hit, (spots[free[n]] for n in order), curve.probabilities(scores[order]).tolist()
        )
    return hits[:top]


def _by_page(spots: Sequence[Spot]) -> dict[str, list[Spot]]:
    pages: dict[str, list[Spot]] = {}
    for spot in spots:
        pages.setdefault(spot.page, []).append(spot)
    return pages
