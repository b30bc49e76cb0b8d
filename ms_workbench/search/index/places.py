"""What the index holds at a box that somebody names: a word, a stretch of a line, or nothing."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ms_workbench.imaging.pixels import Image
from ms_workbench.model.query import Spot
from ms_workbench.search.descriptors.base import Descriptor, WordSample
from ms_workbench.search.index.contents import IndexContents
from ms_workbench.search.index.frame_sequence import Lines
from ms_workbench.search.lines.frames import Frames, Span, frames_alone
from ms_workbench.search.lru import LruCache
from ms_workbench.search.vectors import Vectors

_SAME_OUTLINE = 0.85
_SAME_WIDTH = 0.7
_SAME_LETTERS = 0.88


class IndexedPlace(NamedTuple):
    """What the index holds at a spot: the frames there, and perhaps a word."""

    spot: Spot
    span: Span | None
    row: int | None
    """The indexed word that it is, give or take a correction."""
    exact: bool = False
    """Whether the spot matches that word closely enough to use the word's vector."""


class Places:
    """Looks spots up in an index, and reads from the scan those that it lacks."""

    def __init__(
        self,
        index: IndexContents,
        lines: Lines,
        descriptor: Descriptor,
        image_of: Callable[[str], Image],
    ) -> None:
        self._index, self._lines = index, lines
        self._descriptor, self._image_of = descriptor, image_of
        self._places: LruCache[IndexedPlace] = LruCache(4096)
        self._read: LruCache[Frames] = LruCache(64)

    def of(self, spot: Spot) -> IndexedPlace:
        return self._places.get(spot, partial(self._find, spot))

    def _find(self, spot: Spot) -> IndexedPlace:
        lines, box = self._lines, spot.box
        rows = self._index.rows_of.get(spot.page, np.arange(0))
        x0, y0, x1, y1 = lines.boxes[rows].T
        # Outlines differ widely in the room they leave above and below, so width decides.
        shared = np.minimum(x1, box.x1) - np.maximum(x0, box.x0)
        spanned = np.maximum(x1, box.x1) - np.minimum(x0, box.x0)
        level = abs((y0 + y1) / 2 - box.centre[1]) <= np.maximum(y1 - y0, box.height) / 3
        found = rows[level & (shared >= _SAME_WIDTH * spanned)].tolist()
        row = max(found, key=lambda row: box.overlap(lines.word_spot(row).box), default=None)
        if row is not None and box.overlap(lines.word_spot(row).box) >= _SAME_OUTLINE:
            return IndexedPlace(spot, tuple(lines.spans[row].tolist()), row, exact=True)
        if span := lines.span_at(spot):
            (nearest,), (fit,) = lines.words_at(np.array([span]))
            if fit >= _SAME_LETTERS:
                return IndexedPlace(spot, span, int(nearest), exact=True)
        return IndexedPlace(spot, span, row)

    def is_word(self, spot: Spot) -> bool:
        """An outlined word, or writing between two gaps with no sure gap inside, or on no line."""
        place, lines = self.of(spot), self._lines
        if place.exact or place.span is None:
            return True
        start, stop = lines.trimmed(place.span)
        inner = np.arange(start + 3, stop - 3)
        parted = (lines.gaps[inner] > 0.5) & lines.at_edge[inner[:, None] + np.arange(-2, 3)].any(1)
        return bool(lines.gap_near(np.array([start, stop - 1])).min() > 0.25 and not parted.any())

    def frames(self, spot: Spot) -> Frames:
        if span := self.of(spot).span:
            return self._lines.part(self._lines.trimmed(span))
        recognizer = self._index.model.recognizer
        return self._read.get(
            spot, lambda: frames_alone(recognizer, self._image_of(spot.page), spot.box.corners)
        )

    def described(self, spot: Spot) -> Vectors:
        picture = self._descriptor.cut(self._image_of(spot.page), spot.box.corners)
        sample = WordSample(picture, self.frames(spot))
        vector = self._descriptor.describe([sample], self._index.model.arrays)[0]
        indexed = self._index.pages.get(spot.page)
        return indexed.plain(vector) if indexed else vector
