"""What a spotting method must offer for the index, feedback and the window to work with it."""

from collections.abc import Sequence
from typing import Protocol

from ms_workbench.document.geometry import Points
from ms_workbench.imaging.pixels import Image
from ms_workbench.spotting.vectors import Arrays, Vectors


class Describer(Protocol):
    """Holds no state, so that it can be sent to a worker. What it learns is a model of arrays."""

    title: str
    version: int
    """Raise it whenever vectors change: indexes and taught models of other versions are ignored."""

    def cut(self, page: Image, boundary: Points) -> Image:
        """The picture to describe, for any outline at all. The page is grey or RGB."""

    def fit(self, pictures: Sequence[Image]) -> Arrays:
        """Learn what can be learned without labels from one or more pictures of the collection."""

    def describe(self, pictures: Sequence[Image], model: Arrays) -> Vectors:
        """A unit row for each of one or more pictures, which depends on no other picture."""
