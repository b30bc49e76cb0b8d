"""Cuts words from their pages for the rerankers."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import numpy as np

from ms_workbench.errors import InputError
from ms_workbench.imaging.pixels import Image
from ms_workbench.model.geometry import Box
from ms_workbench.model.query import Spot
from ms_workbench.search.index.contents import IndexContents
from ms_workbench.search.rerankers.comparing import WordImageOf
from ms_workbench.search.rerankers.word_image import WordImage, word_image_of
from ms_workbench.storage.project import Project

_X_HEIGHT = 0.86  # of a line's reach
_SAMPLE_PAGES, _SAMPLE_WORDS = 2, 60


class WordImages:
    """Cuts words out at the scale of their page's script. `index` may be replaced by a newer."""

    def __init__(self, project: Project, index: IndexContents) -> None:
        self._project, self.index = project, index

    def image(self, page: str) -> Image:
        return self._project.scan(page).grey_writing()

    def x_height(self, page: str) -> float:
        """That of the first indexed page, for one without lines."""
        pages = self.index.pages
        indexed = pages.get(page) or next(iter(pages.values()))
        return _X_HEIGHT * float(np.median(indexed.frames.reach))

    def of(self, spot: Spot) -> WordImage:
        """By its outline, if the spot is a word."""
        words = self._project.page(spot.page).words
        first = spot.box.x0
        outlines = (w.boundary for w in words if min(w.boundary)[0] == first and w.box == spot.box)
        boundary = next(outlines, spot.box.corners)
        return word_image_of(self.image(spot.page), boundary, self.x_height(spot.page))

    @contextmanager
    def ahead(self, spots: Sequence[Spot]) -> Iterator[WordImageOf]:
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
        pages, found = self.index.pages, []
        for page in sorted(pages, key=lambda page: -len(pages[page].keys)):
            boxes = pages[page].boxes[:: len(pages[page].keys) // _SAMPLE_WORDS + 1].tolist()
            with suppress(InputError):
                found.append([self.of(Spot(page, Box(*box))) for box in boxes])
            if len(found) == _SAMPLE_PAGES:
                break
        if not found:
            raise InputError("A matcher needs the scans, and none of them can be read.")
        return [word_image for word_images in found for word_image in word_images]
