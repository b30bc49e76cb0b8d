"""What a search asks for and what it finds."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ms_workbench.document.geometry import Box
from ms_workbench.document.model import new_id


class Spot(NamedTuple):
    """A place on a page. Boxes outlive the words in them, so judgements survive edits."""

    page: str
    box: Box


class Hit(NamedTuple):
    spot: Spot
    score: float
    """Higher is more alike, and 1 is the most."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Query:
    example: Spot | None = None
    text: str = ""
    accept: tuple[Spot, ...] = ()
    reject: tuple[Spot, ...] = ()
    method: str = ""
    """A spotting method's name; empty for the default."""
    feedback: str = ""
    """A feedback rule's name; empty for the default."""


@dataclass(frozen=True, slots=True, kw_only=True)
class SavedSearch:
    id: str = field(default_factory=new_id)
    name: str = ""
    query: Query
    cutoff: float | None = None
    """The lowest score that counts as a match, once a person has set it."""
