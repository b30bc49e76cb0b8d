"""What the Hands tab can be asked of a page."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from ms_workbench.hands import likeness
from ms_workbench.jobs.job import Job
from ms_workbench.model.catalogue import Field, value_of
from ms_workbench.services.catalogue.values import catalogue_of
from ms_workbench.services.hands import predictions
from ms_workbench.services.hands.analyzer import HandAnalyzer
from ms_workbench.services.hands.classifiers import Candidate, Prediction
from ms_workbench.services.hands.features import Passage
from ms_workbench.services.hands.fragments import partners, reasons

_SHOWN = 30
SIMILAR, FRAGMENTS = "Similar", "Fragments"


class Question(NamedTuple):
    """Something that the Hands tab can ask, and the methods that can answer it."""

    wording: str
    answer: Callable[[HandAnalyzer, Job, Passage, str], Prediction]
    methods: Mapping[str, str]
    """Their titles, the default first."""
    figure: str
    """The format of a score."""
    field: Field | None = None


def _similar(analyzer: HandAnalyzer, job: Job, passage: Passage, method: str) -> Prediction:
    alike = analyzer.similar(job, passage, method, _SHOWN)
    catalogue, candidates = catalogue_of(analyzer.project, [page for page, _ in alike]), []
    for page, score in alike:
        hand = value_of(catalogue[page], Field.HAND)
        candidates.append(Candidate(page, score, page, hand.text + "?" * hand.predicted))
    return Prediction(
        "The pages most like it come first. Likeness is not proof of one scribe.", candidates
    )


def _fragments(analyzer: HandAnalyzer, job: Job, passage: Passage, method: str) -> Prediction:
    found = partners(analyzer, job, passage.page, _SHOWN)
    candidates = [Candidate(p.page, p.score, p.page, reasons(p)) for p in found]
    return Prediction("Above 0, more speaks for a pair than against it.", candidates)


def _examine(
    field: Field, analyzer: HandAnalyzer, job: Job, passage: Passage, method: str
) -> Prediction:
    return predictions.examine(analyzer, job, field, passage, method)


def _about(field: Field, wording: str, figure: str = "{:.0%}") -> Question:
    methods = {name: method.title for name, method in predictions.METHODS[field].items()}
    return Question(wording, partial(_examine, field), methods, figure, field)


QUESTIONS = {
    SIMILAR: Question(
        "Which Pages Are in a &Similar Hand?",
        _similar,
        {name: method.title for name, method in likeness.METHODS.items()},
        "{:.2f}",
    ),
    "Hand": _about(Field.HAND, "&Who Wrote It?"),
    "Date": _about(Field.DATE, "W&hen Was It Written?", "{:.2f}"),
    "Script": _about(Field.SCRIPT, "In What Sc&ript?"),
    "Language": _about(Field.LANGUAGE, "In What &Language?"),
    FRAGMENTS: Question("Which &Fragments Belong with It?", _fragments, {}, "{:+.0f}"),
}
