"""Words: a line's letter bodies, parted where the gaps and the encoder's reading suggest."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from ms_workbench.layout.baselines.bands import Band
from ms_workbench.layout.normalized_page import Path
from ms_workbench.layout.words.bodies import (
    bodies_and_marks,
    find_slant,
    halves,
    is_stop,
    spans_of,
    upright,
)
from ms_workbench.layout.words.spaces import ReadSpace

Floats = NDArray[np.float64]
_ENOUGH_GAPS = 12
# In log odds. A wide gap is a space whatever is read there, but words may well touch.
_WIDTH_SAYS = -3, 8
_READING_BIAS = 0.3


class InkPieces(NamedTuple):
    """A line's ink, in the pieces that words are put together from."""

    band: Band
    slant: float
    bodies: list[Path]
    marks: list[Path]
    odds: Floats
    """For each gap between bodies, the log odds that it parts two words."""

    def cuts(self, spacing: float = 0) -> tuple[int, ...]:
        """The bodies that start a further word. `spacing` runs from -1 (many) to 1 (few)."""
        least = spacing * (12.5 if spacing > 0 else 7)
        return tuple((np.flatnonzero(self.odds > least) + 1).tolist())

    def words(self, cuts: Sequence[int]) -> list[Path]:
        """The pixels of each word, from left to right."""
        edges = pairwise([0, *cuts, len(self.bodies)]) if self.bodies else ()
        words = [np.concatenate(self.bodies[a:b]) for a, b in edges]
        return _with_marks(words, self.marks, self.band, self.slant)


def find_pieces(bands: Sequence[Band], readings: Sequence[Sequence[ReadSpace]]) -> list[InkPieces]:
    slant = find_slant(bands)
    inks, widths, probabilities = [], [np.empty(0)], [np.empty(0)]
    for band, spaces in zip(bands, readings, strict=True):
        bodies, marks = bodies_and_marks(band, slant)
        bodies = _parted(bodies, spaces, band, slant)
        spans = spans_of(bodies, band, slant)
        inks.append((bodies, marks))
        widths.append(_widths(bodies, spans) / band.pitch)
        probabilities.append(_probabilities(spans, spaces))
    odds = _odds(np.concatenate(widths), np.concatenate(probabilities))
    starts = np.cumsum([len(own) for own in widths])
    return [
        InkPieces(band, slant, *inks[n], odds[starts[n] : starts[n + 1]])
        for n, band in enumerate(bands)
    ]


def _parted(
    bodies: list[Path], spaces: Sequence[ReadSpace], band: Band, slant: float
) -> list[Path]:
    """The bodies, cut where a space is read well inside one."""
    bodies, spans = list(bodies), spans_of(bodies, band, slant)
    for column, letter, probability in spaces:
        within = (spans[:, 0] + 0.7 * letter < column) & (column < spans[:, 1] - 0.7 * letter)
        if probability > 0.3 and within.any():
            n = int(within.argmax())
            parts = halves(bodies[n], column, 0.7 * letter, band, slant)
            bodies[n : n + 1] = parts
            spans = np.concatenate([spans[:n], spans_of(parts, band, slant), spans[n + 1 :]])
    return bodies


def _widths(bodies: list[Path], spans: Floats) -> Floats:
    """Of each gap: mostly across the x-height band, partly at its narrowest."""
    narrowest = [
        np.linalg.norm(_flank(left, 1)[:, None] - _flank(right, -1), axis=2).min()
        for left, right in pairwise(bodies)
    ]
    return 0.7 * (spans[1:, 0] - spans[:-1, 1]).clip(0) + 0.3 * np.array(narrowest)


def _flank(pixels: Path, side: int) -> Path:
    """The outermost pixel of each row, on the right (1) or the left (-1)."""
    rows = pixels[:, 1].astype(int)
    outermost = np.full(rows.max() + 1, -np.inf)
    np.maximum.at(outermost, rows, side * pixels[:, 0])
    inked = np.flatnonzero(np.isfinite(outermost))
    return np.column_stack([side * outermost[inked], inked])


def _probabilities(spans: Floats, spaces: Sequence[ReadSpace]) -> Floats:
    """Each space that is read goes to one gap: the nearest, or a wider one nearly as near."""
    starts, ends = spans[:-1, 1], spans[1:, 0]
    probabilities = np.zeros(len(starts))
    for column, letter, probability in spaces if len(starts) else ():
        apart = np.maximum(starts - column, column - ends).clip(0) / letter
        gap = np.argmin(apart - (2 * (ends - starts) / letter).clip(0, 1))
        probabilities[gap] += probability * (apart[gap] <= 1.3)
    return probabilities


def _odds(gaps: Floats, probabilities: Floats) -> Floats:
    """Log odds of a space: a two-part Gaussian mixture over the page's gaps, led by the reading.

    The Gaussians share a variance, so wider is always likelier.
    """
    widths = np.sqrt(np.minimum(gaps, 0.8))
    read = scipy.special.logit(probabilities.clip(0.01, 0.99)) + _READING_BIAS
    odds, probability = 20 * (widths - np.sqrt(0.12)), scipy.special.expit(read)
    for _ in range(3 if len(gaps) >= _ENOUGH_GAPS else 0):
        wide = np.average(widths, weights=probability + 1e-9)
        narrow = np.average(widths, weights=1 - probability + 1e-9)
        variance = np.mean(
            probability * (widths - wide) ** 2 + (1 - probability) * (widths - narrow) ** 2
        )
        odds = max(wide - narrow, 0) * (widths - (wide + narrow) / 2) / (variance + 1e-4)
        odds += scipy.special.logit(np.clip(probability.mean(), 0.02, 0.98))
        probability = scipy.special.expit(read + odds)
    return read + odds.clip(*_WIDTH_SAYS)


def _with_marks(words: list[Path], marks: list[Path], band: Band, slant: float) -> list[Path]:
    if not words:
        return [np.concatenate(marks)] if marks else []
    starts, ends = spans_of(words, band, slant).T
    parts = [[word] for word in words]
    for mark in marks:
        x = upright(mark, band, slant).mean()
        apart = np.maximum(starts - x, x - ends)
        if is_stop(mark, band):  # it belongs to the word before, however near the next
            apart = np.where(starts < x, apart / 2, np.inf)
        if apart.min() < 0.3 * band.pitch:
            parts[apart.argmin()].append(mark)
    return [np.concatenate(part) for part in parts]
