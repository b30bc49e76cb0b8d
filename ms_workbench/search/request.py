"""A parsed query, which is what the engine and the indexes work on."""

from collections.abc import Sequence
from typing import NamedTuple

from ms_workbench.model.query import Spot
from ms_workbench.search.feedback.rules import FeedbackRule
from ms_workbench.search.fusion import DEFAULT, FUSIONS, Fusion
from ms_workbench.search.vectors import Vectors


class Request(NamedTuple):
    """A `Query` with its text spelled in the index's alphabet, and its names looked up."""

    wanted: Sequence[Spot]
    """The example first, then labelled words and accepted hits. They head the list of hits."""
    rejected: Sequence[Spot]
    spelling: tuple[int, ...]
    """The classes of a typed query, with a space at each end where a word must begin or end."""
    rule: FeedbackRule
    pages: frozenset[str] | None = None
    labelled: Sequence[Spot] = ()
    """Words whose labels contain a typed part of a word: sure hits, but not used as examples."""
    embedded: Vectors | None = None
    """The descriptor's own vector for a typed word, which is used instead of the spelling."""
    fusion: Fusion = FUSIONS[DEFAULT]
    regions: str = ""
    """The coarse filter that proposes a reranker's candidates, if any."""
    warning: str = ""
    """Why the hits for this text may be poor."""
    judged: "Request | None" = None
    """In a request made by `unjudged`: the original, whose candidate lines it shares."""

    @property
    def is_spelled(self) -> bool:
        return bool(self.spelling) and self.embedded is None

    def unjudged(self) -> "Request":
        """The request as it was before any hit was accepted or rejected."""
        return self._replace(wanted=self.wanted[: not self.spelling], rejected=(), judged=self)
