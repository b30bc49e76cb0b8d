"""Cuts words from their pages for the matchers."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import numpy as np

from ms_workbench.errors import InputError
from ms_workbench.imaging.pixels import Image, grey
from ms_workbench.model.geometry import Box
from ms_workbench.model.query import Spot
from ms_workbench.search.index.memory import MemoryIndex
from ms_workbench.search.lru import LruCache
from ms_workbench.search.rerankers.comparing import FigureOf
from ms_workbench.search.rerankers.word_image import WordImage, figure_of
from ms_workbench.storage.project import Project

_BUDGET = 300 * 2**20  # pixels of pages kept in memory
_X_HEIGHT = 0.86  # of a line's reach
_SAMPLE_PAGES, _SAMPLE_WORDS = 2, 60


class WordImages:
    """For one thread at a time. `index` may be replaced by a newer one."""

    def __init__(self, project: Project, index: MemoryIndex) -> None:
        self._project, self.index = project, index
        largest = max(entry.width * entry.height for entry in map(project.entry, index.sheets))
        self._images: LruCache[Image] = LruCache(max(_BUDGET // largest, 2))

    def image(self, page: str) -> Image:
        return self._images.get(page, lambda: grey(self._project.scan(page).writing()))

    def x_height(self, page: str) -> float:
        """That of the first indexed page, for one without lines."""
        sheets = self.index.sheets
        sheet = sheets.get(page) or next(iter(sheets.values()))
        return _X_HEIGHT * float(np.median(sheet.frames.reach))

    def of(self, spot: Spot) -> WordImage:
        """By its outline, if the spot is a word."""
        words = self._project.page(spot.page).words
        first = spot.box.x0
        outlines = (w.boundary for w in words if min(w.boundary)[0] == first and w.box == spot.box)
        boundary = next(outlines, spot.box.corners)
        return figure_of(self.image(spot.page), boundary, self.x_height(spot.page))

    @contextmanager
    def ahead(self, spots: Sequence[Spot]) -> Iterator[FigureOf]:
        """Stands in for `of` while another thread cuts these out, which is half of the work."""
        cutter, unreadable = ThreadPoolExecutor(1), dict[str, InputError]()

        def cut(spot: Spot) -> WordImage:
            if spot.page not in unreadable:
                try:
                    return self.of(spot)
                except InputError as error:
                    unreadable[spot.page] = error
            raise unreadable[spot.page]

        coming = {spot: cutter.submit(cut, spot) for spot in spots}
        try:
            yield lambda spot: (coming.pop(spot, None) or cutter.submit(cut, spot)).result()
        finally:
            cutter.shutdown(cancel_futures=True)

    def sample(self) -> list[WordImage]:
        """Some words of the fullest pages that can be read, always the same."""
        sheets, found = self.index.sheets, []
        for page in sorted(sheets, key=lambda page: -len(sheets[page].keys)):
            boxes = sheets[page].boxes[:: len(sheets[page].keys) // _SAMPLE_WORDS + 1].tolist()
            with suppress(InputError):
                found.append([self.of(Spot(page, Box(*box))) for box in boxes])
            if len(found) == _SAMPLE_PAGES:
                break
        if not found:
            raise InputError("A matcher needs the scans, and none of them can be read.")
        return [figure for figures in found for figure in figures]
