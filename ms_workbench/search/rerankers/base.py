"""What a reranker and a coarse filter must offer for search, the window and the bench to use it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.pixels import Image
from ms_workbench.model.page import Line
from ms_workbench.model.query import Spot
from ms_workbench.search.rerankers.word_image import WordImage
from ms_workbench.search.vectors import Arrays

Shape = TypeVar("Shape")
Survey = TypeVar("Survey")
Polyline = NDArray[np.floating]
"""Rows of x and y, in the pixels of a word image. A single row is a point."""


class Explanation(NamedTuple):
    """What to draw over an example and a hit, to show how a reranker compared them."""

    caption: str
    """A sentence or two that tell a scholar what is drawn."""
    on_example: Sequence[Polyline] = ()
    on_hit: Sequence[Polyline] = ()
    warped: Sequence[Polyline] = ()
    """The example's strokes, laid on the hit."""
    links: Sequence[Sequence[float]] = ()
    """x and y on the example, x and y on the hit, and a cost from 0 to 1."""


class Reranker(Protocol[Shape]):
    """Holds no state. Every method takes any word image, even one without ink."""

    title: str
    source: str
    """Whom to cite, as author and year."""
    terms: Mapping[str, float]
    """The weight of each distance, by its name in the window. They sum to 1.

    Several terms are each scaled to 0..1 over the shortlist before they are added.
    """
    refitted: bool
    """Whether accepted and rejected hits change the weights."""

    def fit(self, word_images: Sequence[WordImage]) -> Arrays:
        """Learn what can be learned without labels from one or more words of the collection."""

    def shape(self, word_image: WordImage, model: Arrays) -> Shape:
        """All that depends on one word alone. It is kept from one query to the next."""

    def distances(self, example: Shape, candidate: Shape) -> Sequence[float]:
        """A finite number for each term; less is more alike."""

    def explain(self, example: Shape, hit: Shape) -> Explanation: ...


class CoarseFilter(Protocol[Survey]):
    """Proposes regions along lines, whatever words they were cut into. Holds no state."""

    title: str
    version: int
    """Raise it whenever readings change, since they are kept in the cache."""

    def read(self, image: Image, lines: Sequence[Line], x_height: float) -> Arrays:
        """What the filter needs of one page with one or more lines. It runs in a worker."""

    def survey(self, pages: Mapping[str, Arrays]) -> Survey:
        """Those readings by page, made ready for queries."""

    def propose(self, example: WordImage, survey: Survey, count: int) -> list[tuple[Spot, float]]:
        """At most so many regions that hardly overlap, nearest first, each with its distance."""
