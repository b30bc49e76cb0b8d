"""The answer to a query."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from types import MappingProxyType
from typing import NamedTuple

from ms_workbench.model.query import Hit, Spot
from ms_workbench.search.calibration import CUTOFF

_WORTH_JUDGING = 8
_ABSENT = 0.25  # a word is called absent if the scores of all its hits sum to less


class FormGroup(NamedTuple):
    """The hits of a typed query that are written in one way."""

    form: str
    count: int  # type: ignore[assignment]
    """Of those that are more likely right than wrong."""
    is_off: bool = False


class SearchResult(NamedTuple):
    """The answer to one query."""

    hits: list[Hit]
    """Best first. The example, the labelled words and the accepted hits lead, scoring 1."""
    warning: str = ""
    """What a person should know of the hits; often nothing."""
    is_word: bool = False
    """Whether the hits are whole words, rather than parts of words or phrases."""
    weights: tuple[float, ...] = ()
    """Those of the methods, if several were fused by weight."""
    understood: str = ""
    """What a typed query was taken to mean, as a sentence."""
    forms: Mapping[Spot, str] = MappingProxyType({})
    """How each hit of a typed query is written."""
    continues: Mapping[Spot, Spot] = MappingProxyType({})
    """The rest of each hit that runs on to another line."""
    groups: tuple[FormGroup, ...] = ()
    """Commonest first."""
    unlisted: float = 0.0
    """How many right hits are expected beyond the end of the list."""

    @property
    def is_absent(self) -> bool:
        """Whether a typed text is probably nowhere on the pages searched."""
        expected = self.unlisted + sum(hit.score for hit in self.hits)
        return bool(self.understood) and expected < _ABSENT

    def expected_below(self, cutoff: float) -> float:
        """How many right hits are expected to score less."""
        return self.unlisted + sum(hit.score for hit in self.hits if hit.score < cutoff)

    @property
    def worth_judging(self) -> tuple[Spot, ...]:
        """Doubtful hits, first one of each written form, since a verdict speaks for its form."""
        doubts = {spot: score * (1 - score) for spot, score in self.hits if 0.02 < score < 0.98}
        worth: dict[Spot, float] = {}
        shared: dict[str, float] = defaultdict(float)
        for spot in sorted(doubts, key=doubts.__getitem__):
            form = self.forms.get(spot, "")
            shared[form] += doubts[spot]
            worth[spot] = doubts[spot]
        for form, spot in {self.forms.get(spot, ""): spot for spot in worth}.items():
            worth[spot] = shared[form]
        return tuple(sorted(worth, key=lambda spot: -worth[spot])[:_WORTH_JUDGING])


def form_groups(
    hits: list[Hit], forms: Mapping[Spot, str], off: Collection[str]
) -> tuple[FormGroup, ...]:
    """The forms of the likely hits, and those that are switched off."""
    counts = Counter(forms[spot] for spot, score in hits if score >= CUTOFF and spot in forms)
    counts.update(dict.fromkeys(off, 0))
    return tuple(FormGroup(form, count, form in off) for form, count in counts.most_common())
