"""What a spotting method must offer for the index, feedback and the window to work with it."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from ms_workbench.document.geometry import Points
from ms_workbench.imaging.pixels import Image
from ms_workbench.spotting.frames import Frames
from ms_workbench.spotting.vectors import Arrays, Vectors


class Specimen(NamedTuple):
    picture: Image
    """As the describer cut it."""
    frames: Frames
    """The stretch of the line that it lies on: at least one frame."""


class Describer(Protocol):
    """Holds no state, so that it can be sent to a worker. What it learns is a model of arrays."""

    title: str
    version: int
    """Raise it whenever vectors change: indexes and taught models of other versions are ignored."""

    def cut(self, page: Image, boundary: Points) -> Image:
        """The picture to describe, for any outline at all. The page is grey or RGB."""

    def fit(self, specimens: Sequence[Specimen]) -> Arrays:
        """Learn what can be learned without labels from one or more words of the collection."""

    def describe(self, specimens: Sequence[Specimen], model: Arrays) -> Vectors:
        """A unit row for each of one or more specimens, which depends on no other specimen."""
