"""Answers queries from the index as it was when the searcher was made."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import lru_cache, partial

import numpy as np

from ms_workbench.document.query import Hit, Query, Spot
from ms_workbench.errors import InputError
from ms_workbench.imaging.pixels import Image
from ms_workbench.project.indexing import read_index
from ms_workbench.project.project import Project
from ms_workbench.spotting import feedback, methods
from ms_workbench.spotting.ranking import Ranker
from ms_workbench.spotting.vectors import Vectors


class NoExampleError(InputError):
    """The text of a query is not the label of any word yet."""


class Searcher:
    def __init__(self, project: Project, image_of: Callable[[str], Image] | None = None) -> None:
        self._project = project
        self._image_of = image_of or lru_cache(1)(lambda name: project.scan(name).writing())
        self._rankers: dict[str, Ranker] = {}
        self._described: dict[tuple[str, Spot], Vectors] = {}
        self._labels: dict[str, tuple[str, dict[str, list[Spot]]]] = {}
        ranker = self._ranker(methods.DEFAULT)
        self.pages = set(ranker.index.sheets if ranker else ())
        """The pages whose words can be found."""

    def search(self, query: Query, top: int) -> list[Hit]:
        """Best first. The example, the labelled words and the accepted hits lead, scoring 1."""
        method = query.method or methods.DEFAULT
        rule = feedback.rule_named(query.feedback or feedback.DEFAULT)
        example = [query.example] if query.example else []
        for spot in (*example, *query.accept, *query.reject):
            self._check(spot)
        ranker = self._ranker(method)
        if ranker is None:
            raise InputError("There are no words to search yet: analyse the pages first.")
        rejected = {(s.page, row) for s in query.reject for row in ranker.rows_at(s)}
        labelled = [
            spot
            for spot in self._labelled(query.text)
            if not rejected or rejected.isdisjoint((spot.page, r) for r in ranker.rows_at(spot))
        ]
        wanted = list(dict.fromkeys([*example, *labelled, *query.accept]))
        if not wanted:
            if not query.text.strip():
                raise InputError("A search needs an example or a text.")
            raise NoExampleError(
                f"No word is labelled {query.text!r} yet. Label one, or search by an example."
            )
        return ranker.rank(wanted, query.reject, rule, top, partial(self._describe, method))

    def _ranker(self, method: str) -> Ranker | None:
        if method not in self._rankers and (index := read_index(self._project, method)):
            self._rankers[method] = Ranker(index)
        return self._rankers.get(method)

    def _check(self, spot: Spot) -> None:
        page, box = self._project.entry(spot.page), spot.box
        named = f"The box [{', '.join(f'{value:g}' for value in box)}]"
        if not (np.isfinite(box).all() and box.width >= 0 and box.height >= 0):
            raise InputError(f"{named} should be left, top, right, bottom.")
        if box.x1 <= 0 or box.y1 <= 0 or box.x0 >= page.width or box.y0 >= page.height:
            size = f"{page.width} x {page.height} pixels"
            raise InputError(f"{named} lies outside page {page.name}, which is {size}.")

    def _describe(self, method: str, spot: Spot) -> Vectors:
        if (method, spot) not in self._described:
            describer, model = methods.METHODS[method], self._rankers[method].index.model
            picture = describer.cut(self._image_of(spot.page), spot.box.corners)
            self._described[method, spot] = describer.describe([picture], model.arrays)[0]
        return self._described[method, spot]

    def _labelled(self, text: str) -> list[Spot]:
        wanted, spots = folded(text), []
        for entry in self._project.entries() if wanted else ():
            if self._labels.get(entry.name, ("",))[0] != entry.revision:
                self._labels[entry.name] = entry.revision, labelled_spots(self._project, entry.name)
            spots += self._labels[entry.name][1].get(wanted, [])
        return spots


def folded(text: str) -> str:
    """A label without regard to case, Unicode form, or the punctuation around it."""
    text = unicodedata.normalize("NFC", unicodedata.normalize("NFD", text).casefold()).strip()
    return re.sub(r"""^[(\["'«“‘¿¡]+|[)\]"'»”’.,:;!?·]+$""", "", text) or text


def labelled_spots(project: Project, name: str) -> dict[str, list[Spot]]:
    """A page's words by their folded labels."""
    spots: dict[str, list[Spot]] = {}
    for word in project.page(name).words:
        if label := folded(word.text):
            spots.setdefault(label, []).append(Spot(name, word.box))
    return spots


def suggested_cutoff(hits: Sequence[Hit], query: Query) -> float:
    """In the widest gap among the better scores, where likeness gives way to chance."""
    # The example and the accepted hits score 1 by decree, which says nothing of the rest.
    scores = np.array([h.score for h in hits if h.score < 1 and h.spot not in query.accept])
    if len(scores) < 2 or scores[0] <= 0:
        return float(scores.max(initial=0.5))
    gaps = np.where(scores[:-1] >= 0.6 * scores[0], -np.diff(scores), 0)
    last = gaps.argmax()
    return float(scores[last : last + 2].mean())
