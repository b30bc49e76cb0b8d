"""An index made ready to answer queries."""

from collections.abc import Callable, Sequence

import numpy as np

from ms_workbench.document.geometry import Box
from ms_workbench.document.query import Hit, Spot
from ms_workbench.spotting.feedback import Judged, Rule, Words
from ms_workbench.spotting.index import Index, column
from ms_workbench.spotting.neighbours import averaged_newcomer
from ms_workbench.spotting.vectors import Rows, Vectors, best

_SAME_WORD = 0.7
_SAME_OUTLINE = 0.85


class Ranker:
    def __init__(self, index: Index) -> None:
        self.index = index
        self._plain = index.model.mapped(column(index.sheets, "described"))
        self._words = Words.of(self._plain, index.neighbours)
        self._vectors = self._words.vectors
        self._boxes = column(index.sheets, "boxes")
        self._spans = column(index.sheets, "spans")
        self._pages = [name for name, rows in index.rows_of.items() for _ in rows]

    def rows_at(self, spot: Spot) -> Rows:
        """The candidates that are the word at a spot, the closest fit first.

        Outlines differ widely in the room they leave above and below, so width decides.
        """
        rows = self.index.rows_of.get(spot.page, np.arange(0))
        x0, y0, x1, y1 = self._boxes[rows].T
        box = spot.box
        shared = np.minimum(x1, box.x1) - np.maximum(x0, box.x0)
        spanned = np.maximum(x1, box.x1) - np.minimum(x0, box.x0)
        level = abs((y0 + y1) / 2 - box.centre[1]) <= np.maximum(y1 - y0, box.height) / 3
        found = rows[level & (shared >= _SAME_WORD * spanned)]
        return found[np.argsort([-box.overlap(self._spot(row).box) for row in found])]

    def rank(
        self,
        wanted: Sequence[Spot],
        rejected: Sequence[Spot],
        rule: Rule,
        top: int,
        describe: Callable[[Spot], Vectors],
    ) -> list[Hit]:
        """The wanted spots lead, with a score of 1. No word is part of two hits."""
        wanted_rows, rejected_rows = ([self.rows_at(s) for s in of] for of in (wanted, rejected))

        def vectors(spots: Sequence[Spot], places: list[Rows]) -> Vectors:
            found = [self._vector(s, rows, describe) for s, rows in zip(spots, places, strict=True)]
            return np.array(found, np.float32)

        judged = Judged(
            vectors(wanted, wanted_rows),
            vectors(rejected, rejected_rows),
            *(
                [int(rows[0]) for rows in places if len(rows)]
                for places in (wanted_rows, rejected_rows)
            ),
        )
        scores = rule.score(self._words, judged).clip(max=1)
        left_out = {row for rows in rejected_rows for row in rows.tolist()}
        taken: set[tuple[str, int]] = set()
        hits: list[Hit] = []

        def take(row: int, score: float) -> None:
            words = [(self._pages[row], number) for number in range(*self._spans[row].tolist())]
            if row not in left_out and taken.isdisjoint(words):
                taken.update(words)
                hits.append(Hit(self._spot(row), score))

        for spot, rows in zip(wanted, wanted_rows, strict=True):
            if len(rows):
                take(int(rows[0]), 1.0)
            elif spot not in rejected and Hit(spot, 1.0) not in hits:
                hits.append(Hit(spot, 1.0))
        # A hit hides at most four other candidates: its two words, and their other joins.
        order = best(scores, 5 * (top + len(wanted)) + len(left_out))
        for row, score in zip(order.tolist(), scores[order].tolist(), strict=True):
            if len(hits) >= top:
                break
            take(row, score)
        return hits[:top]

    def _spot(self, row: int) -> Spot:
        return Spot(self._pages[row], Box(*self._boxes[row].tolist()))

    def _vector(self, spot: Spot, rows: Rows, describe: Callable[[Spot], Vectors]) -> Vectors:
        if len(rows) and spot.box.overlap(self._spot(rows[0]).box) >= _SAME_OUTLINE:
            return self._vectors[rows[0]]
        vector = self.index.model.mapped(describe(spot))
        return averaged_newcomer(vector, self._plain, self._vectors)
