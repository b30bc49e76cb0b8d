"""The index on disk: whole words by their vectors, and all else in an excerpt of its lines."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import partial

import numpy as np

from ms_workbench.model.query import Hit, Spot
from ms_workbench.search.index.contents import IndexContents
from ms_workbench.search.index.disk.ranking import ranked
from ms_workbench.search.index.disk.store import DiskStore
from ms_workbench.search.index.frame_sequence import reading_of
from ms_workbench.search.index.memory import MemoryIndex
from ms_workbench.search.index.page_index import PageIndex
from ms_workbench.search.lru import LruCache
from ms_workbench.search.request import Request
from ms_workbench.search.typed import Typed
from ms_workbench.search.vectors import Vectors, unit

MOST_LINES = 300


class DiskIndex:
    """An `Index` whose memory use does not grow with the collection."""

    def __init__(
        self, store: DiskStore, resident: MemoryIndex, read_page: Callable[[str], PageIndex | None]
    ) -> None:
        self.store, self.resident, self._read_page = store, resident, read_page
        self.model = resident.model
        self.pages: Collection[str] = store.pages.keys()
        self._pages: LruCache[MemoryIndex] = LruCache(2)
        self._excerpts: LruCache[MemoryIndex] = LruCache(2)
        self._rows: LruCache[int | None] = LruCache(4096)
        self._vectors: LruCache[Vectors] = LruCache(1024)

    def prepare(self) -> None:
        self.store.prepare()

    def labelled(self, typed: Typed) -> list[Spot]:
        return self.store.manifest.labelled(typed.letters, typed.begins, typed.ends)

    def is_word(self, request: Request) -> bool:
        if request.spelling:
            return self.resident.is_word(request)
        example = request.wanted[0]
        return self._row(example) is not None or self._of_page(example.page).is_word(request)

    def rank(self, request: Request, top: int) -> list[Hit]:
        if request.pages and request.pages.isdisjoint(self.store.pages):
            return []
        if request.is_spelled or not self.is_word(request):
            return self.excerpt(request).rank(request, top)
        vectors = {spot: self._vector(spot) for spot in (*request.wanted, *request.rejected)}
        resident = self.resident
        return ranked(self.store, request, vectors, resident.first_curve, top, plain=resident.plain)

    def excerpt(self, request: Request) -> MemoryIndex:
        """The lines are chosen again only when the examples have doubled."""
        request = request.judged or request
        asked = request.spelling or request.wanted[0]
        embedded = None if request.embedded is None else request.embedded.tobytes()
        examples = len(request.wanted).bit_length() if request.spelling else 0
        key = asked, embedded, examples, request.pages
        return self._excerpts.get(key, partial(self._excerpt, request))

    def _excerpt(self, request: Request) -> MemoryIndex:
        lines: dict[str, list[int | Spot]] = defaultdict(list)
        vectors = [self._vector(spot) for spot in request.wanted] if self.is_word(request) else []
        vectors += [] if request.embedded is None else [request.embedded]
        near: list[Spot] = []
        if vectors:
            count = MOST_LINES // 2 if request.is_spelled else MOST_LINES
            rows = self.store.nearest(unit(np.mean(vectors, 0)), count, request.pages)
            near = self.store.spots(rows, self.store.words.read(rows)["box"])
        if request.is_spelled or not vectors:
            count = MOST_LINES - len(near)
            for page, line in self.store.lines_like(self._reading(request), count, request.pages):
                lines[page].append(line)
        for spot in (*request.wanted[:MOST_LINES], *near):
            lines[spot.page].append(spot)
        pages = {n: _only(indexed, lines[n]) for n in lines if (indexed := self._page(n))}
        return self._of({name: indexed for name, indexed in pages.items() if len(indexed.keys)})

    def _reading(self, request: Request) -> np.ndarray:
        if request.spelling:
            return np.array(request.spelling)
        example = request.wanted[0]
        return reading_of(self._of_page(example.page).places.frames(example))

    def _page(self, name: str) -> PageIndex | None:
        page = self._read_page(name)
        return page if page and page.fitting == self.model.fitting else None

    def _of(self, pages: Mapping[str, PageIndex]) -> MemoryIndex:
        if not pages:
            return self.resident
        contents = IndexContents.linked(self.model, pages, None)
        return MemoryIndex(contents, self.resident.descriptor, self.resident.source)

    def _of_page(self, page: str) -> MemoryIndex:
        return self._pages.get(page, lambda: self._of({page: s} if (s := self._page(page)) else {}))

    def _row(self, spot: Spot) -> int | None:
        return self._rows.get(spot, partial(self.store.row_at, spot))

    def _vector(self, spot: Spot) -> Vectors:
        def vector() -> Vectors:
            if (row := self._row(spot)) is not None:
                return self.store.words.vectors(np.array([row]))[0]
            index = self._of_page(spot.page)
            return self.model.mapped(index.places.described(spot))

        return self._vectors.get(spot, vector)


def _only(indexed: PageIndex, places: Iterable[int | Spot]) -> PageIndex:
    """Lines by their numbers, or by a spot on them."""
    lines = []
    for place in places:
        if not isinstance(place, Spot):
            lines.append(place)
        elif span := indexed.frames.span_at(place.box):
            lines.append(int(indexed.frames.line[span[0]]))
    return indexed.only(lines)
