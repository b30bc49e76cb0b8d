"""What a search asks for and what it finds."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import NamedTuple

from ms_workbench.model.geometry import Box
from ms_workbench.model.ids import new_id

SAME_PLACE = 0.6
"""The overlap at which two boxes mean the same word."""


class Spot(NamedTuple):
    """A place on a page. Boxes outlive the words in them, so judgements survive edits."""

    page: str
    box: Box

    def is_at(self, other: "Spot") -> bool:
        return self.page == other.page and self.box.overlap(other.box) >= SAME_PLACE


class Hit(NamedTuple):
    """A place that a search found."""

    spot: Spot
    score: float
    """Higher is more alike, and 1 is the most."""


class Verdict(StrEnum):
    """What a person has said of a hit."""

    EXAMPLE = "example"
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    OPEN = "not judged"


@dataclass(frozen=True, slots=True, kw_only=True)
class Query:
    """An example or a typed text, with the hits that a person has judged."""

    example: Spot | None = None
    text: str = ""
    accept: tuple[Spot, ...] = ()
    reject: tuple[Spot, ...] = ()
    method: str = ""
    """A spotting method's name, or several joined by +; empty for the project's default."""
    fusion: str = ""
    """The rule that fuses several methods; empty for the default."""
    regions: str = ""
    """The coarse filter that proposes a reranker's candidates; empty for the outlined words."""
    feedback: str = ""
    """A feedback rule's name; empty for the default."""

    def verdict(self, spot: Spot) -> Verdict:
        """A judgement holds for a box that has since been corrected a little."""
        example = (self.example,) if self.example else ()
        judged = {Verdict.EXAMPLE: example, Verdict.ACCEPTED: self.accept}
        judged[Verdict.REJECTED] = self.reject
        return next(
            (verdict for verdict, spots in judged.items() if any(map(spot.is_at, spots))),
            Verdict.OPEN,
        )

    def with_spots(self, change: Callable[[Spot], Spot]) -> "Query":
        """With its example and its judged hits changed."""
        return replace(
            self,
            example=self.example and change(self.example),
            accept=tuple(map(change, self.accept)),
            reject=tuple(map(change, self.reject)),
        )

    def judged(self, spot: Spot, verdict: Verdict) -> "Query":
        def kept(spots: tuple[Spot, ...], kind: Verdict) -> tuple[Spot, ...]:
            return tuple(s for s in spots if not spot.is_at(s)) + (spot,) * (verdict is kind)

        return replace(
            self,
            accept=kept(self.accept, Verdict.ACCEPTED),
            reject=kept(self.reject, Verdict.REJECTED),
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class SavedSearch:
    """A query that is kept in the project."""

    id: str = field(default_factory=new_id)
    name: str = ""
    query: Query
    cutoff: float | None = None
    """The lowest score that counts as a match, once a person has set it."""

    def with_spots(self, change: Callable[[Spot], Spot]) -> "SavedSearch":
        return replace(self, query=self.query.with_spots(change))

    def renamed(self, name_for: Callable[[str], str]) -> "SavedSearch":
        """With other names for its pages."""
        return self.with_spots(lambda spot: Spot(name_for(spot.page), spot.box))

    @property
    def title(self) -> str:
        example = self.query.example
        return self.name or self.query.text or f"A word on {example.page if example else '?'}"
