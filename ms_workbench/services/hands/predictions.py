"""Answers who wrote a passage, in what script and language, and when; and predicts it for many."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from typing import NamedTuple

from ms_workbench.errors import InputError
from ms_workbench.hands.likeness import DEFAULT
from ms_workbench.jobs.job import Job
from ms_workbench.model.catalogue import Field, Value
from ms_workbench.services.catalogue.values import confirmed
from ms_workbench.services.hands import classifiers, dating
from ms_workbench.services.hands.analyzer import HandAnalyzer
from ms_workbench.services.hands.classifiers import FRAG_LSTM, Judge, Labels, Prediction, Untaught
from ms_workbench.services.hands.dating import BID_FRAGNET
from ms_workbench.services.hands.features import (
    CONTOURS,
    LETTERS,
    TILES,
    ZONES,
    HandFeatures,
    Passage,
)


class PredictionMethod(NamedTuple):
    """A named way of learning a catalogue field from confirmed pages."""

    title: str
    learn: Callable[[HandFeatures, Job, Labels, str], Judge]
    kinds: tuple[str, ...] = ()
    """The traits that it asks of each page."""


def _language(traits: HandFeatures, job: Job, labels: Labels, method: str) -> Judge:
    learned: dict[Callable, Judge | Untaught] = {}

    def ask(learn: Callable, job: Job, passage: Passage) -> Prediction:
        if learn not in learned:
            try:
                learned[learn] = learn(traits, job, labels, "")
            except Untaught as error:
                learned[learn] = error
        if isinstance(known := learned[learn], Untaught):
            raise known
        return known(job, passage)

    def judge(job: Job, passage: Passage) -> Prediction:
        with suppress(Untaught):
            found = ask(classifiers.language_read, job, passage)
            # Words cannot speak for a language of which nothing is transcribed.
            if len(found.candidates) >= len(set(labels.values())):
                return found
        return ask(classifiers.language_seen, job, passage)

    classifiers.need_two(labels, "language")
    return judge


METHODS = {
    Field.HAND: {
        "both": PredictionMethod(
            "Ensemble and nearest pages", classifiers.hand, (DEFAULT, CONTOURS)
        ),
        "ensemble": PredictionMethod(
            "Funnelling ensemble (FEM-WI)", classifiers.hand, (DEFAULT, CONTOURS)
        ),
        "nearest": PredictionMethod("Nearest pages", classifiers.hand, (DEFAULT,)),
    },
    Field.SCRIPT: {
        "svm": PredictionMethod("Texture, support vectors", classifiers.script, (DEFAULT, ZONES)),
        "network": PredictionMethod(
            "Texture, learned metric", classifiers.script, (DEFAULT, ZONES)
        ),
    },
    Field.LANGUAGE: {
        "best": PredictionMethod(
            "Words if transcribed, else letters", _language, (DEFAULT, LETTERS)
        ),
        "letters": PredictionMethod(
            "Appearance: pairs of letters", classifiers.language_seen, (DEFAULT, LETTERS)
        ),
        "texture": PredictionMethod(
            "Appearance: texture", classifiers.language_seen, (DEFAULT, "srs-lbp")
        ),
        "n-grams": PredictionMethod("Words: character n-grams", classifiers.language_read),
        FRAG_LSTM: PredictionMethod("Words: Frag-LSTM", classifiers.language_read),
    },
    Field.DATE: {
        "reference": PredictionMethod("Reference and dated pages", dating.date, (DEFAULT, LETTERS)),
        BID_FRAGNET: PredictionMethod("BiD-FragNet", dating.date, (DEFAULT, LETTERS, TILES)),
    },
}
"""The first of each field is its default."""


def _judge(analyzer: HandAnalyzer, job: Job, field: Field, method: str, labels: Labels) -> Judge:
    method = method or next(iter(METHODS[field]))
    revisions, project = analyzer.traits.revisions(), analyzer.project
    taught = [project.model(name) for name in (FRAG_LSTM, BID_FRAGNET)]
    grounds = method, [(name, revisions[name]) for name in labels], taught
    learn = METHODS[field][method].learn
    return analyzer.remembered(field, grounds, lambda: learn(analyzer.traits, job, labels, method))


def examine(
    analyzer: HandAnalyzer, job: Job, field: Field, passage: Passage, method: str = ""
) -> Prediction:
    """A page's own confirmed value is left out of the evidence, so that it can be checked."""
    labels = confirmed(analyzer.project, field)
    own = labels.pop(passage.page, "")
    if own and field is not Field.DATE and own not in labels.values():
        if not passage.lines:
            return Prediction(
                f"No other page has the {field} “{own}” to compare this one with.", []
            )
        labels[passage.page] = own
    return _judge(analyzer, job, field, method, labels)(job, passage)


def predictions(
    analyzer: HandAnalyzer,
    job: Job,
    fields: Sequence[Field],
    names: Collection[str],
    method: str = "",
) -> dict[str, list[Value]]:
    """For the pages that lack a confirmed value. An empty one takes back an earlier prediction."""
    values: dict[str, list[Value]] = {name: [] for name in names}
    for field in fields:
        labels = confirmed(analyzer.project, field)
        open_pages = [name for name in names if name not in labels]
        try:
            judge = _judge(analyzer, job, field, method, labels)
        except Untaught as error:
            job.on_message(f"No {field} was predicted. {error}")
            continue
        for kind in METHODS[field][method or next(iter(METHODS[field]))].kinds:
            analyzer.traits.prepare(kind, job, open_pages)
        for done, name in enumerate(open_pages):
            job.progress(f"Predicting the {field} of page", done, len(open_pages))
            text = ""
            with suppress(InputError):  # too little to go by, or a scan already complained of
                text = judge(Job(cancel=job.cancel), Passage(name)).value
            values[name].append(Value(field, text, predicted=True))
    return values
