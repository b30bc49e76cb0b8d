"""How search suffers from badly cut words, and what that foretells for a segmentation."""

import itertools
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.evaluation.labelled import LabelledWords
from ms_workbench.evaluation.retrieval import Right, average_precision
from ms_workbench.evaluation.segmentation import Segmented, f_measure
from ms_workbench.jobs.job import Job
from ms_workbench.model.geometry import Box
from ms_workbench.model.query import Spot
from ms_workbench.search.index.memory import MemoryIndex

OVERLAPS = np.linspace(0.1, 1, 10)
HIT = 0.5
"""The overlap from which a found box counts as the true word."""

# For each axis, the point that stays fixed during scaling, from 0 to 1; None leaves it unscaled.
_ONE_SIDED = [pins for pins in itertools.product((0, 1, None), repeat=2) if pins != (None, None)]
_PINS = [*_ONE_SIDED, (0.5, None), (None, 0.5), (0.5, 0.5)]
VARIANTS = list(itertools.product(_PINS, (False, True)))


def distorted(box: Box, overlap: float, variant: int) -> Box:
    """A box within or around the given one, with that intersection over union."""
    pins, grown = VARIANTS[variant]
    factor = (1 / overlap if grown else overlap) ** (1 / (2 - pins.count(None)))
    (x0, x1), (y0, y1) = (
        (start, stop) if pin is None else (at + (start - at) * factor, at + (stop - at) * factor)
        for start, stop, pin in zip(box[:2], box[2:], pins, strict=True)
        for at in [start + (pin or 0) * (stop - start)]
    )
    return Box(x0, y0, x1, y1)


class Prober:
    """Searches by exactly the given box, without snapping it to an indexed word as search does."""

    def __init__(self, index: MemoryIndex, labelled: LabelledWords) -> None:
        self._index, self.labelled = index, labelled
        self._vectors = self._index.words.plain[labelled.rows_in(index)]

    def right(self, spot: Spot, word: int) -> Right:
        """Which of the ranked other words are right, when a box is used as an example of `word`."""
        vector = self._index.model.mapped(self._index.places.described(spot))
        order, labels = np.argsort(-(self._vectors @ vector), kind="stable"), self.labelled.labels
        return labels[order[order != word]] == labels[word]


class Curves(NamedTuple):
    """At each of `OVERLAPS`."""

    first_right: NDArray[np.float64]
    mean_precision: NDArray[np.float64]

    def accuracy(self, overlaps: NDArray | float) -> NDArray[np.float64]:
        return np.asarray(np.interp(overlaps, np.r_[0, OVERLAPS], np.r_[0, self.first_right]))


def distortion_curves(prober: Prober, job: Job, doing: str) -> Curves:
    labelled, rng = prober.labelled, np.random.default_rng(0)
    found = np.zeros((len(labelled.queries), len(OVERLAPS), 2))
    for number, word in enumerate(labelled.queries):
        job.progress(doing, number, len(labelled.queries))
        page, box = labelled.spots[word]
        for level, overlap in enumerate(OVERLAPS):
            variant = int(rng.integers(len(VARIANTS)))
            right = prober.right(Spot(page, distorted(box, overlap, variant)), word)
            found[number, level] = right[0], average_precision(right)
    return Curves(*found.mean(0).T)


class EndToEnd(NamedTuple):
    """F-measures of finding a word and then retrieving its label."""

    naive: float
    conditional: float
    measured: float


def predicted(curves: Curves, of_true: NDArray, of_found: NDArray) -> tuple[float, float]:
    """Naive and conditional, from each true and each found box's best overlap."""
    naive = (float(curves.accuracy(best.mean())) for best in (of_true, of_found))
    conditional = (np.mean(curves.accuracy(best) * (best >= HIT)) for best in (of_true, of_found))
    return f_measure(*naive), f_measure(*map(float, conditional))


def end_to_end(
    prober: Prober, curves: Curves, pages: Iterable[Segmented], job: Job, doing: str
) -> EndToEnd | None:
    """Over the words that could be queries, and the boxes found at them or at no word at all."""
    labelled = prober.labelled
    askable = {labelled.spots[word]: word for word in labelled.askable.tolist()}
    pages = [page for page in pages if page.overlaps.size]
    of_true, of_found, right = [], [], []
    for number, page in enumerate(pages):
        job.progress(doing, number, len(pages))
        words = [askable.get(Spot(page.name, box)) for box in page.true_boxes]
        of_true += [row.max() for row, w in zip(page.overlaps, words, strict=True) if w is not None]
        for box, column in zip(page.found_boxes, page.overlaps.T, strict=True):
            word, overlap = words[column.argmax()], column.max()
            if word is not None or not overlap:
                of_found.append(overlap)
            if word is not None and overlap >= HIT and prober.right(Spot(page.name, box), word)[0]:
                right.append(word)
    if not (of_true and of_found):
        return None
    measured = f_measure(len(set(right)) / len(of_true), len(set(right)) / len(of_found))
    return EndToEnd(*predicted(curves, np.array(of_true), np.array(of_found)), measured)
