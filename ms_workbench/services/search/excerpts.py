"""Search in an archive: whole words by their vectors, and all else in an excerpt of its lines."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import partial

import numpy as np

from ms_workbench.model.query import Hit, Spot
from ms_workbench.search.index.disk import DiskIndex
from ms_workbench.search.index.disk_ranking import ranked
from ms_workbench.search.index.memory import MemoryIndex
from ms_workbench.search.index.page_index import PageIndex
from ms_workbench.search.lines.frame_sequence import reading_of
from ms_workbench.search.lru import LruCache
from ms_workbench.search.ranking import Ranker, Request
from ms_workbench.search.vectors import Vectors, unit
from ms_workbench.services.indexing.index_files import IndexFiles

MOST_LINES = 300


class Excerpts:
    def __init__(
        self,
        archive: DiskIndex,
        files: IndexFiles,
        usual: Ranker,
        rank: Callable[[MemoryIndex], Ranker],
    ) -> None:
        """`usual` is that of the pages in memory, and `rank` makes another like it."""
        self.archive, self._files, self._usual, self._rank = archive, files, usual, rank
        self._pages: LruCache[Ranker] = LruCache(2)
        self._excerpts: LruCache[Ranker] = LruCache(2)
        self._rows: LruCache[int | None] = LruCache(4096)
        self._vectors: LruCache[Vectors] = LruCache(1024)

    def is_word(self, request: Request) -> bool:
        if request.spelling:
            return self._usual.is_word(request)
        example = request.wanted[0]
        return self._row(example) is not None or self._of_page(example.page).is_word(request)

    def rank(self, request: Request, top: int) -> list[Hit]:
        if request.pages and request.pages.isdisjoint(self.archive.pages):
            return []
        if request.is_spelled or not self.is_word(request):
            return self.ranker(request).rank(request, top)
        vectors = {spot: self._vector(spot) for spot in (*request.wanted, *request.rejected)}
        usual = self._usual
        return ranked(self.archive, request, vectors, usual.first_curve, top, plain=usual.plain)

    def ranker(self, request: Request) -> Ranker:
        """On the likeliest lines. They are chosen again only when the examples have doubled."""
        request = request.whole or request
        asked = request.spelling or request.wanted[0]
        embedded = None if request.embedded is None else request.embedded.tobytes()
        examples = len(request.wanted).bit_length() if request.spelling else 0
        key = asked, embedded, examples, request.pages
        return self._excerpts.get(key, partial(self._excerpt, request))

    def _excerpt(self, request: Request) -> Ranker:
        lines: dict[str, list[int | Spot]] = defaultdict(list)
        vectors = [self._vector(spot) for spot in request.wanted] if self.is_word(request) else []
        vectors += [] if request.embedded is None else [request.embedded]
        near: list[Spot] = []
        if vectors:
            count = MOST_LINES // 2 if request.is_spelled else MOST_LINES
            rows = self.archive.nearest(unit(np.mean(vectors, 0)), count, request.pages)
            near = self.archive.spots(rows, self.archive.words.read(rows)["box"])
        if request.is_spelled or not vectors:
            count = MOST_LINES - len(near)
            for page, line in self.archive.lines_like(self._reading(request), count, request.pages):
                lines[page].append(line)
        for spot in (*request.wanted[:MOST_LINES], *near):
            lines[spot.page].append(spot)
        sheets = {n: _only(sheet, lines[n]) for n in lines if (sheet := self._sheet(n))}
        return self._of({name: sheet for name, sheet in sheets.items() if len(sheet.keys)})

    def _reading(self, request: Request) -> np.ndarray:
        if request.spelling:
            return np.array(request.spelling)
        example = request.wanted[0]
        return reading_of(self._of_page(example.page).places.frames(example))

    def _sheet(self, page: str) -> PageIndex | None:
        sheet = self._files.sheet(page)
        return sheet if sheet and sheet.fitting == self._usual.index.model.fitting else None

    def _of(self, sheets: Mapping[str, PageIndex]) -> Ranker:
        model = self._usual.index.model
        return self._rank(MemoryIndex.linked(model, sheets, None)) if sheets else self._usual

    def _of_page(self, page: str) -> Ranker:
        return self._pages.get(
            page, lambda: self._of({page: s} if (s := self._sheet(page)) else {})
        )

    def _row(self, spot: Spot) -> int | None:
        return self._rows.get(spot, partial(self.archive.row_at, spot))

    def _vector(self, spot: Spot) -> Vectors:
        def vector() -> Vectors:
            if (row := self._row(spot)) is not None:
                return self.archive.words.vectors(np.array([row]))[0]
            ranker = self._of_page(spot.page)
            return ranker.index.model.mapped(ranker.places.described(spot))

        return self._vectors.get(spot, vector)


def _only(sheet: PageIndex, places: Iterable[int | Spot]) -> PageIndex:
    """Lines by their numbers, or by a spot on them."""
    lines = []
    for place in places:
        if not isinstance(place, Spot):
            lines.append(place)
        elif span := sheet.frames.span_at(place.box):
            lines.append(int(sheet.frames.line[span[0]]))
    return sheet.only(lines)
