"""Makes one list of hits from words and stretches of lines, in which no writing stands twice."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.model.query import Hit
from ms_workbench.search.index.frame_sequence import Lines
from ms_workbench.search.index.places import IndexedPlace
from ms_workbench.search.vectors import Rows

_MOST_SHARED = 0.4


class Candidates(NamedTuple):
    """Possible hits, a row each, with the frames that each spans."""

    spans: Rows
    probabilities: NDArray[np.float64]
    rows: Rows
    """For each, its row in the index, or -1 if it is no outlined word."""


def merge_hits(
    lines: Lines,
    leading: Sequence[IndexedPlace],
    rejected: Sequence[IndexedPlace],
    found: list[Candidates],
    top: int,
) -> list[Hit]:
    """The `leading` places with a score of 1, and then the best candidates that overlap none."""
    # Frames taken by any hit, and by hits that are no word: the outlines of words may overlap.
    taken, strayed = bytearray(len(lines.letters)), bytearray(len(lines.letters))
    rows_taken = {place.row for place in rejected} - {None}
    hits: list[Hit] = []

    def take(start: int, stop: int, row: int | None) -> None:
        taken[start:stop] = b"\1" * (stop - start)
        if row is None:
            strayed[start:stop] = taken[start:stop]
        else:
            rows_taken.add(row)

    for spot, span, row, exact in dict.fromkeys(leading):
        if row not in rows_taken and all(spot != place.spot for place in rejected):
            hits.append(Hit(lines.word_spot(row) if row is not None and exact else spot, 1.0))
            take(*span or (0, 0), row)
    for _, span, _, _ in rejected:
        if span:
            # A rejected piece of a word says nothing against the whole word.
            taken[span[0] : span[1]] = b"\1" * (span[1] - span[0])
    if not found:
        return hits[:top]

    spans, probabilities, rows = (np.concatenate(column) for column in zip(*found, strict=True))
    order = np.argsort(-probabilities, kind="stable")
    for (start, stop), rng, number in zip(
        spans[order].tolist(), probabilities[order].tolist(), rows[order].tolist(), strict=True
    ):
        if len(hits) >= top:
            break
        row = number if number >= 0 else None
        shared = (taken if row is None else strayed).count(1, start, stop)
        if row not in rows_taken and shared <= _MOST_SHARED * (stop - start):
            take(start, stop, row)
            spot = lines.spot((start, stop)) if row is None else lines.word_spot(row)
            hits.append(Hit(spot, rng))
    return hits[:top]
