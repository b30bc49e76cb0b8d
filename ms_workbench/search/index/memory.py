"""The index of a collection that fits in memory, and how it ranks."""

from collections.abc import Collection, Iterable, Sequence
from functools import cached_property, partial
from typing import Protocol

import numpy as np

from ms_workbench.imaging.pixels import Image
from ms_workbench.model.query import Hit, Spot
from ms_workbench.recognition.alphabet import SPACE
from ms_workbench.search.calibration import (
    ILLEGIBLE_WORDS,
    JUDGED_WORDS,
    SPELLINGS,
    STRETCHES,
    TYPED_WORDS,
    WORDS,
    Curve,
)
from ms_workbench.search.descriptors.base import Descriptor
from ms_workbench.search.feedback.rules import Judged, WordVectors
from ms_workbench.search.index.contents import IndexContents, plain_vectors
from ms_workbench.search.index.frame_sequence import Lines, Stretch, reading_of
from ms_workbench.search.index.hit_merging import Candidates, merge_hits
from ms_workbench.search.index.matches import Matches, judged_trace, trace_example, trace_spelling
from ms_workbench.search.index.places import IndexedPlace, Places
from ms_workbench.search.lines.matching import Trace
from ms_workbench.search.lru import LruCache
from ms_workbench.search.neighbours import averaged_newcomer
from ms_workbench.search.request import Request
from ms_workbench.search.typed import Typed
from ms_workbench.search.vectors import Scores, Vectors, best, unit
from ms_workbench.search.vocabulary import clusters

_SAME_WORD = 0.7  # the fit at which a match along a line is an outlined word
_MOST_TRACED = 4  # accepted hits, and as many rejected, that are matched along the lines
_DOUBT_AUTOMATIC, _DOUBT_OTHER = 0.11, 0.25  # of a match that contradicts the outlines
_HOPELESS, _FEW = 0.55, 60  # so many are kept, however poor
_DOUBT_GAP = 0.15  # for each end of a match that lies at no gap
_SHARPNESS = 0.3  # in nats a letter: readings so much worse count e times less
_SPELLING, _WORST_SPELLING = 0.15, -3.5
_LOOK, _USUAL_LOOK = 0.8, 0.7
_DOUBT_TYPED = 0.2  # times those above: a spelling has its spaces, so outlines matter less

Asked = Spot | tuple[int, ...]
"""An example, or a spelling."""


class PageSource(Protocol):
    """What an index needs to know of the pages as they are now."""

    def image(self, name: str) -> Image:
        """Dark writing on a light ground."""

    def labels(self, names: Iterable[str] | None = None) -> list[dict[str, list[Spot]]]:
        """For each page, by default all of them, its words by their folded labels."""


class MemoryIndex:
    """An `Index` held in memory. Whole words are ranked by vectors, all else along the lines."""

    def __init__(self, contents: IndexContents, descriptor: Descriptor, source: PageSource) -> None:
        self.contents, self.descriptor, self.source = contents, descriptor, source
        self.model = contents.model
        self.pages: Collection[str] = contents.pages.keys()
        self.lines = Lines(contents)
        self.places = Places(contents, self.lines, descriptor, source.image)
        plain = self.model.mapped(plain_vectors(contents.pages))
        self.plain = descriptor.plain
        self.words = WordVectors.of(plain, contents.graph.neighbours, average=not self.plain)
        # Each verdict repeats the query with one more example, so recent results are kept.
        self._stretches: LruCache[Stretch] = LruCache(2)
        self._traces: LruCache[Trace] = LruCache(2 * _MOST_TRACED + 4)
        self._vectors: LruCache[Vectors] = LruCache(1024)

    @property
    def resident(self) -> "MemoryIndex":
        return self

    def prepare(self) -> None:
        self.source.labels()
        self.lines.prepare()

    def excerpt(self, request: Request) -> "MemoryIndex":
        return self

    def labelled(self, typed: Typed) -> list[Spot]:
        pages = self.source.labels()
        return [spot for page in pages for label in typed.among(page) for spot in page[label]]

    def labels(self) -> list[dict[str, list[Spot]]]:
        """For each indexed page, its words by their folded labels."""
        return self.source.labels(self.pages)

    def vocabulary(self) -> list[list[Spot]]:
        """Groups of words that look alike, largest first."""
        groups = (rows[~self.lines.undivided[rows]] for rows in clusters(self.words))
        return [list(map(self.lines.word_spot, rows)) for rows in groups if len(rows) > 1]

    def is_word(self, request: Request) -> bool:
        if spelling := request.spelling:
            return spelling[0] == spelling[-1] == SPACE and spelling.count(SPACE) == 2
        return self.places.is_word(request.wanted[0])

    def rank(self, request: Request, top: int) -> list[Hit]:
        if request.pages and request.pages.isdisjoint(self.lines.names):
            return []
        if self.is_word(request) and self.plain and not request.is_spelled:
            return self.hits(
                request, [self.best_words(request, *self.word_scores(request), top)], top
            )
        stretch = self._stretch(request.spelling or request.wanted[0], request.pages)
        if not self.is_word(request):
            spans, scores, rows, fits = self._along(request, stretch, _MOST_TRACED)
            found = Candidates(
                spans, STRETCHES.probabilities(scores), np.where(fits > 0.9, rows, -1)
            )
            return self.hits(request, [found], top)
        words = self.best_words(request, *self.word_scores(request), top)
        return self.hits(request, [words, self._miscut(request, stretch)], top)

    def hits(self, request: Request, found: list[Candidates], top: int) -> list[Hit]:
        """The sure hits and then the best candidates, with no place listed twice."""
        pages = request.pages
        leading = [s for s in (*request.wanted, *request.labelled) if not pages or s.page in pages]
        return merge_hits(
            self.lines, self._places(leading), self._places(request.rejected), found, top
        )

    def best_words(self, request: Request, scores: Scores, curve: Curve, top: int) -> Candidates:
        """Enough of them to fill a list of `top` hits."""
        lines = self.lines
        open_rows = ~lines.undivided
        if request.pages:
            open_rows &= np.isin(lines.names, list(request.pages))[lines.word_pages]
        spare = top + len(request.wanted) + 2 * len(request.rejected)
        rows = best(np.where(open_rows, scores, -np.inf), top + spare)
        rows = rows[open_rows[rows]]
        return Candidates(lines.spans[rows], curve.probabilities(scores[rows]), rows)

    def _places(self, spots: Sequence[Spot]) -> list[IndexedPlace]:
        return [self.places.of(spot) for spot in spots]

    def word_scores(self, request: Request) -> tuple[Scores, Curve]:
        """For every row of the index, when a whole word is asked for."""
        wanted, rejected = self._places(request.wanted), self._places(request.rejected)
        vectors = [np.array(list(map(self._vector, of))) for of in (wanted, rejected)]
        rows = [[p.row for p in of if p.row is not None] for of in (wanted, rejected)]
        judged = Judged(vectors[0], vectors[1], rows[0], rows[1])
        if request.embedded is not None:
            judged = judged._replace(wanted=np.vstack([request.embedded, *judged.wanted]))
        if not request.is_spelled:
            alone = len(judged.wanted) + len(rejected) == 1
            scores = self.words.scores(request.rule, judged)
            if alone:
                return scores, self.first_curve
            return scores, Curve.of(scores) if self.plain else JUDGED_WORDS
        # How well each word reads as typed, and how like it looks to those that read best.
        read = self._read_as(request.spelling, self._stretch(request.spelling, request.pages))
        read[judged.rejected_rows] = _WORST_SPELLING
        if not wanted:
            likely = best(read, 50)
            guess = unit(
                np.exp((read[likely] - read.max()) / _SHARPNESS) @ self.words.vectors[likely]
            )
            judged = judged._replace(wanted=guess[None])
        look = self.words.scores(request.rule, judged)
        if wanted or rejected:
            return look + _SPELLING * read, TYPED_WORDS
        # Most words that are typed are rare, so the look of the best readings counts for little.
        return read + _LOOK * (look - _USUAL_LOOK), SPELLINGS

    @cached_property
    def first_curve(self) -> Curve:
        """For one example, before any verdict."""
        if not self.plain:
            return WORDS if self.model.legibility > 0.5 else ILLEGIBLE_WORDS
        some = self.words.plain[:: len(self.words.plain) // 400 + 1]
        return Curve.of((some @ some.T)[~np.eye(len(some), dtype=bool) | (len(some) == 1)])

    def _read_as(self, spelling: tuple[int, ...], stretch: Stretch) -> Scores:
        matches = Matches.of(self.lines, stretch, self._trace(spelling, stretch))
        read = np.full(len(self.words.plain), _WORST_SPELLING, np.float32)
        outlined = matches.fits >= _SAME_WORD
        np.maximum.at(read, matches.words[outlined], matches.scores[outlined])
        return read

    def _miscut(self, request: Request, stretch: Stretch) -> Candidates:
        """Matches of a whole word that is not outlined as one."""
        lines, matches = self.lines, self._along(request, stretch, 0)
        stray = (matches.fits < _SAME_WORD) | lines.undivided[matches.words]
        stray &= (matches.scores > _HOPELESS) | (stray.cumsum() <= _FEW)
        spans, scores, rows = matches.spans[stray], matches.scores[stray], matches.words[stray]
        doubt = (
            np.where(lines.automatic[rows], _DOUBT_AUTOMATIC, _DOUBT_OTHER) * ~lines.undivided[rows]
        )
        if request.spelling:
            doubt *= _DOUBT_TYPED
        else:
            doubt += _DOUBT_GAP * (1 - lines.gap_near(spans - (0, 1))).sum(1)
        return Candidates(spans, STRETCHES.probabilities(scores - doubt), np.full(len(rows), -1))

    def _along(self, request: Request, stretch: Stretch, judgements: int) -> Matches:
        """Matches of the query, with a say for so many of the latest accepted and rejected hits."""
        accepted = request.wanted if request.spelling else request.wanted[1:]
        wanted, rejected = (
            [self._trace(spot, stretch) for spot in spots[::-1][:judgements]]
            for spots in (accepted, request.rejected)
        )
        scores, starts = self._trace(request.spelling or request.wanted[0], stretch)
        wanted.append(
            Trace(STRETCHES.like(SPELLINGS, scores) if request.spelling else scores, starts)
        )
        return Matches.of(self.lines, stretch, judged_trace(wanted, rejected))

    def _stretch(self, asked: Asked, pages: frozenset[str] | None) -> Stretch:
        reading = (
            reading_of(self.places.frames(asked)) if isinstance(asked, Spot) else np.array(asked)
        )
        return self._stretches.get((asked, pages), partial(self.lines.stretch, reading, pages))

    def _trace(self, asked: Asked, stretch: Stretch) -> Trace:
        def trace() -> Trace:
            if isinstance(asked, Spot):
                return trace_example(self.places.frames(asked), stretch)
            return trace_spelling(asked, self.lines, stretch)

        return self._traces.get((asked, stretch.lines.tobytes()), trace)

    def _vector(self, place: IndexedPlace) -> Vectors:
        def newcomer() -> Vectors:
            vector = self.model.mapped(self.places.described(place.spot))
            if self.plain:
                return vector
            return averaged_newcomer(vector, self.words.plain, self.words.vectors)

        if place.row is not None and place.exact:
            return self.words.vectors[place.row]
        return self._vectors.get(place.spot, newcomer)
