"""Answers queries from an index, as it was when the searcher was made."""

from collections.abc import Callable, Collection
from functools import lru_cache, partial

import numpy as np

from ms_workbench.errors import InputError
from ms_workbench.imaging.pixels import Image
from ms_workbench.model.query import Hit, Query, Spot
from ms_workbench.recognition.alphabet import ALPHABET, SPACE
from ms_workbench.search.descriptors import registry as methods
from ms_workbench.search.descriptors.base import Embedder
from ms_workbench.search.feedback import rules as feedback
from ms_workbench.search.index.memory import MemoryIndex
from ms_workbench.search.ranking import Ranker, Request
from ms_workbench.search.typed import Typed, folded
from ms_workbench.search.vectors import Vectors
from ms_workbench.search.vocabulary import clusters
from ms_workbench.services.indexing.builder import read_index
from ms_workbench.services.indexing.index_files import IndexFiles
from ms_workbench.services.search.excerpts import Excerpts
from ms_workbench.storage.project import Project

_MOST_EXAMPLES = 200  # of the labelled words; more would only slow the search


class UnknownTextError(InputError):
    """Nothing is labelled with the text of a query, and the encoder knows none of its letters."""


class Searcher:
    def __init__(
        self,
        project: Project,
        index: MemoryIndex | None = None,
        method: str = methods.DEFAULT,
        image_of: Callable[[str], Image] | None = None,
    ) -> None:
        """Reads the method's index from the cache unless it is given."""
        self._project, self.method = project, method
        self.index = index or read_index(project, method)
        image_of = image_of or lru_cache(2)(lambda name: project.scan(name).writing())
        self._describer = describer = methods.describer_named(method)
        rank = partial(Ranker, describer=describer, image_of=image_of)
        self._ranker = rank(self.index) if self.index else None
        archive = self.index.archive if self.index else None
        files = IndexFiles(project, method)
        self._excerpts = archive and Excerpts(archive, files, self.ranker, rank)
        self._labels: dict[str, tuple[str, dict[str, list[Spot]]]] = {}
        self.pages = set(archive.pages if archive else self.index.sheets if self.index else ())
        """The pages whose words can be found."""

    @property
    def ranker(self) -> Ranker:
        if self._ranker is None:
            raise InputError("There are no words to search yet: analyse the pages first.")
        return self._ranker

    def ranker_for(self, request: Request) -> Ranker:
        """In an archive, one that knows only the lines likeliest to hold the hits."""
        return self._excerpts.ranker(request) if self._excerpts else self.ranker

    def prepare(self, earlier: "Searcher | None") -> None:
        """Do now what would otherwise delay the first query."""
        self._labels = dict(earlier._labels) if earlier else {}
        if self._excerpts:
            self._excerpts.archive.prepare()
        elif self._ranker:
            self.labels()
            self._ranker.lines.prepare()

    def search(self, query: Query, top: int, pages: Collection[str] | None = None) -> list[Hit]:
        """Best first. The example, the labelled words and the accepted hits lead, scoring 1."""
        for name in pages or ():
            self._project.entry(name)
        request = self.request(query)._replace(pages=frozenset(pages) if pages else None)
        return (self._excerpts or self.ranker).rank(request, top)

    def warning(self, query: Query) -> str:
        """What a person should know of the hits for a typed query; often nothing."""
        if self._embedded(query) is not None:
            return ""
        if named := " ".join(self._typed(query).unknown):
            return f"Search cannot read {named}, so it goes by labels and the other letters."
        legible = self.index is None or self.index.model.legibility > 0
        if query.text and not (legible or query.example or query.accept):
            return "Search can hardly read this hand. Accept a right hit, or search by an example."
        return ""

    def is_word(self, query: Query) -> bool:
        """Whether the hits are whole words, rather than parts of words or phrases."""
        return (self._excerpts or self.ranker).is_word(self.request(query))

    def request(self, query: Query) -> Request:
        rule = feedback.rule_named(query.feedback or feedback.DEFAULT)
        example = [query.example] if query.example else []
        for spot in (*example, *query.accept, *query.reject):
            self._check(spot)
        typed = self._typed(query)
        labelled = [s for s in self._labelled(typed) if not any(map(s.is_at, query.reject))]
        examples = labelled[:_MOST_EXAMPLES] if typed.is_whole else []
        wanted = list(dict.fromkeys([*example, *examples, *query.accept]))
        if not wanted and not typed.letters:
            raise InputError("A search needs an example or a text.")
        if (embedded := self._embedded(query)) is not None:
            return Request(wanted, query.reject, (SPACE, SPACE), rule, embedded=embedded)
        if not wanted and not typed.spelling:
            raise UnknownTextError(
                f"Search cannot read {' '.join(typed.unknown or typed.letters)}, and no word is "
                f"labelled {query.text!r}. Label one, teach search, or search by an example."
            )
        spelling = () if example else typed.spelling
        return Request(wanted, query.reject, spelling, rule, labelled=labelled[len(examples) :])

    def _labelled(self, typed: Typed) -> list[Spot]:
        if not typed.letters:
            return []
        if self._excerpts:
            return self._excerpts.archive.ledger.labelled(typed.letters, typed.begins, typed.ends)
        return [s for page in self.labels() for label in typed.among(page) for s in page[label]]

    def _typed(self, query: Query) -> Typed:
        return Typed.of(query.text, self.index.model.alphabet if self.index else ALPHABET)

    def _embedded(self, query: Query) -> Vectors | None:
        is_word = len(query.text.split()) == 1 and "*" not in query.text and not query.example
        if is_word and self.index and isinstance(self._describer, Embedder):
            return self._describer.embed(query.text, self.index.model.arrays)
        return None

    def _check(self, spot: Spot) -> None:
        page, box = self._project.entry(spot.page), spot.box
        named = f"The box [{', '.join(f'{value:g}' for value in box)}]"
        if not (np.isfinite(box).all() and box.width >= 0 and box.height >= 0):
            raise InputError(f"{named} should be left, top, right, bottom.")
        if box.x1 <= 0 or box.y1 <= 0 or box.x0 >= page.width or box.y0 >= page.height:
            size = f"{page.width} x {page.height} pixels"
            raise InputError(f"{named} lies outside page {page.name}, which is {size}.")

    def labels(self) -> list[dict[str, list[Spot]]]:
        """Each page's words by their folded labels, as they are now. Of an archive, a sample."""
        project, sample = self._project, self.ranker.index.sheets if self._excerpts else None
        entries = list(map(project.entry, sample)) if sample else project.entries()
        for entry in entries:
            if self._labels.get(entry.name, ("",))[0] != entry.revision:
                spots: dict[str, list[Spot]] = {}
                for word in self._project.page(entry.name).words:
                    if label := folded(word.text):
                        spots.setdefault(label, []).append(Spot(entry.name, word.box))
                self._labels[entry.name] = entry.revision, spots
        return [self._labels[entry.name][1] for entry in entries]

    def vocabulary(self) -> list[list[Spot]]:
        """Groups of words that look alike, largest first."""
        if self._ranker is None:
            return []
        lines = self._ranker.lines
        groups = (rows[~lines.undivided[rows]] for rows in clusters(self._ranker.words))
        return [list(map(lines.word_spot, rows)) for rows in groups if len(rows) > 1]
