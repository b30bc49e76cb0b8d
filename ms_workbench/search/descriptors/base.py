"""What a spotting method must offer for the index, feedback and the window to work with it."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol, runtime_checkable

from ms_workbench.imaging.pixels import Image
from ms_workbench.model.geometry import Points
from ms_workbench.search.lines.frames import Frames
from ms_workbench.search.vectors import Arrays, Vectors


class WordSample(NamedTuple):
    """One word as a descriptor sees it."""

    picture: Image
    """As the descriptor cut it."""
    frames: Frames
    """The stretch of the line that it lies on: at least one frame."""


class Descriptor(Protocol):
    """Holds no state, so that it can be sent to a worker. What it learns is a model of arrays."""

    title: str
    source: str
    """Whom to cite, as author and year; empty for a method of this project's own."""
    plain: bool
    """Whether words are ranked by their own vectors alone, as a published method's must be.

    If not, each loses its page's mean, is averaged with its neighbours, and lines are searched too.
    """
    version: int
    """Raise it whenever vectors change: indexes and taught models of other versions are ignored."""

    def cut(self, page: Image, boundary: Points) -> Image:
        """The picture to describe, for any outline at all. The page is grey or RGB."""

    def fit(self, samples: Sequence[WordSample]) -> Arrays:
        """Learn what can be learned without labels from one or more words of the collection."""

    def describe(self, samples: Sequence[WordSample], model: Arrays) -> Vectors:
        """A unit row for each of one or more samples, which depends on no other sample."""


@runtime_checkable
class DescribesWhileFitting(Protocol):
    """A descriptor whose fitting yields the samples' vectors, which need not be made again."""

    def fit_and_describe(self, samples: Sequence[WordSample]) -> tuple[Arrays, Vectors]: ...


@runtime_checkable
class Embedder(Protocol):
    """A descriptor that can learn to place a string among its vectors."""

    def embed(self, text: str, model: Arrays) -> Vectors | None:
        """A unit vector; None if it is untaught, or knows none of the letters."""
