"""The words that two hands both wrote, to be looked at side by side."""

from collections.abc import Sequence
from typing import NamedTuple

from ms_workbench.hands.writing import spread_over
from ms_workbench.jobs.job import Job
from ms_workbench.model.query import Query, Spot
from ms_workbench.search.index.base import Index
from ms_workbench.services.search.parsing import parse
from ms_workbench.storage.project import Project
from ms_workbench.text.folding import fold

_MOST_PAGES, _TRIED, _SHOWN = 12, 120, 40
_LEAST_SCORE = 0.4


class SharedWord(NamedTuple):
    """The same word on two pages."""

    left: Spot
    right: Spot
    text: str = ""
    """What both are transcribed as."""
    score: float = 1.0


def shared_words(
    project: Project, job: Job, index: Index | None, left: Sequence[str], right: Sequence[str]
) -> list[SharedWord]:
    """First those transcribed alike on both sides' pages, then those that search finds alike."""
    ours, theirs = (
        [
            (Spot(name, word.box), word.text)
            for name in spread_over(side, _MOST_PAGES)
            for word in project.page(name).searchable_words
        ]
        for side in (left, right)
    )
    labelled = [
        {fold(text): (spot, text) for spot, text in side if text} for side in (ours, theirs)
    ]
    both = sorted(filter(labelled[1].get, labelled[0]), key=len, reverse=True)
    pairs = [
        SharedWord(labelled[0][k][0], labelled[1][k][0], labelled[0][k][1]) for k in both[:_SHOWN]
    ]
    searched = [name for name in right if index and name in index.pages]
    if not index or not searched or len(pairs) == _SHOWN:
        return pairs
    # Very short words match anything, and very long ones seldom stand twice.
    open_words = [s for s, text in ours if fold(text) not in both and s.page in index.pages]
    open_words.sort(key=lambda spot: spot.box.width)
    tried = spread_over(open_words[len(open_words) // 5 :], _TRIED)
    found = []
    for done, spot in enumerate(tried):
        job.progress("Looking for word", done, len(tried))
        hits = index.rank(parse(project, index, Query(example=spot), searched), 2)
        found += [
            SharedWord(spot, hit.spot, "", hit.score) for hit in hits if hit.spot.page != spot.page
        ][:1]
    for pair in sorted(found, key=lambda pair: -pair.score):
        if pair.score >= _LEAST_SCORE and not any(pair.right.is_at(other.right) for other in pairs):
            pairs.append(pair)
    return pairs[:_SHOWN]
