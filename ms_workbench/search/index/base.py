"""The interface that the index in memory and the index on disk share."""

from collections.abc import Collection
from typing import Protocol

from ms_workbench.model.query import Hit, Spot
from ms_workbench.search.index.contents import IndexModel
from ms_workbench.search.index.memory import MemoryIndex
from ms_workbench.search.request import Request
from ms_workbench.search.typed import Typed


class Index(Protocol):
    """One descriptor's view of a collection at one moment. Several threads may query it."""

    model: IndexModel
    pages: Collection[str]
    """The names of the pages whose words can be found."""

    @property
    def resident(self) -> MemoryIndex:
        """The pages held in memory, for teaching and evaluating: all of them, or a sample."""

    def prepare(self) -> None:
        """Do now what would otherwise delay the first query."""

    def labelled(self, typed: Typed) -> list[Spot]:
        """The words whose labels match a typed query."""

    def is_word(self, request: Request) -> bool:
        """Whether one whole word is asked for, rather than a part of one or a phrase."""

    def rank(self, request: Request, top: int) -> list[Hit]:
        """Best first. The example, the labelled words and the accepted hits lead, scoring 1."""

    def excerpt(self, request: Request) -> MemoryIndex:
        """The lines likeliest to hold the hits, for methods that need a score for every word."""
