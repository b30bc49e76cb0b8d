"""Looks up words and lines in the files of the index on disk."""

from collections.abc import Collection
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ms_workbench.model.geometry import Box
from ms_workbench.model.query import Spot
from ms_workbench.search.index.disk.manifest import IndexManifest
from ms_workbench.search.index.disk.reading_file import nearest_lines
from ms_workbench.search.index.disk.word_file import LEAST_VOLUME, WordFile
from ms_workbench.search.lru import LruCache
from ms_workbench.search.vectors import Rows, Vectors

Pages = frozenset[str] | None
_SAME_OUTLINE = 0.85


class DiskStore:
    """The files as they were when it was made: which words and lines are nearest to a query."""

    def __init__(self, manifest: IndexManifest, folder: Path, size: int) -> None:
        """`folder` is named for the model, whose vectors have `size` numbers."""
        self.manifest, self._folder = manifest, folder
        extents = manifest.extents(folder.name)
        self.words = WordFile(folder, size)
        self.words.open_volumes()
        self.pages = {name: number for number, name in enumerate(extents)}
        self._names = list(extents)
        places = np.array([page[3:] for page in extents.values()], np.intp).reshape(-1, 4)
        self._rows, self._letters = places[:, :2], places[:, 2:]
        self._allowed: LruCache[NDArray[np.uint8]] = LruCache(2)

    @property
    def state(self) -> tuple[str, int, int]:
        """Changes when any word does."""
        return self._folder.name, self.words.count, len(self.pages)

    def prepare(self) -> None:
        self._allowed.get(None, lambda: self._bits(None))

    def _numbers(self, pages: Collection[str] | None) -> Rows:
        if pages is None:
            return np.arange(len(self.pages))
        return np.array(sorted(self.pages[name] for name in pages if name in self.pages), np.intp)

    def _rows_on(self, pages: Collection[str]) -> Rows:
        firsts, counts = self._rows[self._numbers(pages)].T
        return np.repeat(firsts - (counts.cumsum() - counts), counts) + np.arange(counts.sum())

    def row_at(self, spot: Spot) -> int | None:
        """The word that has this outline, give or take a little."""
        rows = self._rows_on([spot.page])
        fits = [spot.box.overlap(Box(*box)) for box in self.words.read(rows)["box"].tolist()]
        return int(rows[np.argmax(fits)]) if max(fits, default=0) >= _SAME_OUTLINE else None

    def spots(self, rows: Rows, boxes: NDArray) -> list[Spot]:
        pages = np.searchsorted(self._rows[:, 0], rows, "right") - 1
        pairs = zip(pages.tolist(), boxes.tolist(), strict=True)
        return [Spot(self._names[page], Box(*box)) for page, box in pairs]

    def nearest(self, vector: Vectors, count: int, pages: Pages) -> Rows:
        """Best first, by the exact vectors of what the compressed ones propose."""
        if pages and self._rows[self._numbers(pages), 1].sum() <= LEAST_VOLUME:
            rows = self._rows_on(pages)
        else:
            allowed = self._allowed.get(pages, lambda: self._bits(pages))
            rows = np.sort(self.words.nearest(vector, count, allowed))
        return self.words.exactly(vector, count, rows)[0]

    def _bits(self, pages: Pages) -> NDArray[np.uint8]:
        """A bit for each row, set if it is on one of the pages and not outdated by an edit."""
        allowed = np.zeros(self.words.count, bool)
        for first, count in self._rows[self._numbers(pages)].tolist():
            allowed[first : first + count] = True
        return np.packbits(allowed, bitorder="little")

    def lines_like(self, reading: Rows, count: int, pages: Pages) -> list[tuple[str, int]]:
        numbers = self._numbers(pages)
        found = nearest_lines(self._folder, self._letters[numbers], reading, count)
        return [(self._names[numbers[page]], line) for page, line in found.tolist()]
