"""Answers queries from an index, as it was when the searcher was made."""

from collections.abc import Callable, Collection
from functools import lru_cache

import numpy as np

from ms_workbench.document.query import Hit, Query, Spot
from ms_workbench.errors import InputError
from ms_workbench.imaging.pixels import Image
from ms_workbench.project.indexing import read_index
from ms_workbench.project.project import Project
from ms_workbench.spotting import feedback, methods
from ms_workbench.spotting.index import Index
from ms_workbench.spotting.ranking import Ranker, Request
from ms_workbench.spotting.typed import Typed, folded
from ms_workbench.spotting.vocabulary import clusters

_MOST_EXAMPLES = 200  # of the labelled words; more would only slow the search


class UnknownTextError(InputError):
    """Nothing is labelled with the text of a query, and the encoder knows none of its letters."""


class Searcher:
    def __init__(
        self,
        project: Project,
        index: Index | None = None,
        method: str = methods.DEFAULT,
        image_of: Callable[[str], Image] | None = None,
    ) -> None:
        """Reads the method's index from the cache unless it is given."""
        self._project, self.method = project, method
        self.index = index or read_index(project, method)
        image_of = image_of or lru_cache(2)(lambda name: project.scan(name).writing())
        describer = methods.describer_named(method)
        self._ranker = Ranker(self.index, describer, image_of) if self.index else None
        self._labels: dict[str, tuple[str, dict[str, list[Spot]]]] = {}
        self.pages = set(self.index.sheets if self.index else ())
        """The pages whose words can be found."""

    @property
    def ranker(self) -> Ranker:
        if self._ranker is None:
            raise InputError("There are no words to search yet: analyse the pages first.")
        return self._ranker

    def prepare(self, earlier: "Searcher | None") -> None:
        """Do now what would otherwise delay the first query."""
        self._labels = dict(earlier._labels) if earlier else {}
        if self._ranker:
            self.labels()
            self._ranker.lines.prepare()

    def search(self, query: Query, top: int, pages: Collection[str] | None = None) -> list[Hit]:
        """Best first. The example, the labelled words and the accepted hits lead, scoring 1."""
        for name in pages or ():
            self._project.entry(name)
        request = self._request(query)
        return self.ranker.rank(request._replace(pages=frozenset(pages) if pages else None), top)

    def warning(self, query: Query) -> str:
        """What a person should know of the hits for a typed query; often nothing."""
        if named := " ".join(Typed.of(query.text).unknown):
            return f"Search cannot read {named}, so it goes by labels and the other letters."
        legible = self.index is None or self.index.model.legibility > 0
        if query.text and not (legible or query.example or query.accept):
            return "Search can hardly read this hand. Accept a right hit, or search by an example."
        return ""

    def is_word(self, query: Query) -> bool:
        """Whether the hits are whole words, rather than parts of words or phrases."""
        return self.ranker.is_word(self._request(query))

    def _request(self, query: Query) -> Request:
        rule = feedback.rule_named(query.feedback or feedback.DEFAULT)
        example = [query.example] if query.example else []
        for spot in (*example, *query.accept, *query.reject):
            self._check(spot)
        typed = Typed.of(query.text)
        labelled = [
            spot
            for labels in (self.labels() if typed.letters else ())
            for label in typed.among(labels)
            for spot in labels[label]
        ]
        rejected = {self.ranker.places.of(spot).row for spot in query.reject} - {None}
        labelled = [
            s for s in labelled if not rejected or self.ranker.places.of(s).row not in rejected
        ]
        examples = labelled[:_MOST_EXAMPLES] if typed.is_whole else []
        wanted = list(dict.fromkeys([*example, *examples, *query.accept]))
        if not wanted and not typed.letters:
            raise InputError("A search needs an example or a text.")
        if not wanted and not typed.spelling:
            raise UnknownTextError(
                f"Search cannot read {' '.join(typed.unknown or typed.letters)}, and no word is "
                f"labelled {query.text!r}. Label one, or search by an example."
            )
        spelling = () if example else typed.spelling
        return Request(wanted, query.reject, spelling, rule, labelled=labelled[len(examples) :])

    def _check(self, spot: Spot) -> None:
        page, box = self._project.entry(spot.page), spot.box
        named = f"The box [{', '.join(f'{value:g}' for value in box)}]"
        if not (np.isfinite(box).all() and box.width >= 0 and box.height >= 0):
            raise InputError(f"{named} should be left, top, right, bottom.")
        if box.x1 <= 0 or box.y1 <= 0 or box.x0 >= page.width or box.y0 >= page.height:
            size = f"{page.width} x {page.height} pixels"
            raise InputError(f"{named} lies outside page {page.name}, which is {size}.")

    def labels(self) -> list[dict[str, list[Spot]]]:
        """Each page's words by their folded labels, as they are now."""
        entries = self._project.entries()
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
