"""Learns hand, script and language from the pages on which a person has confirmed them."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.errors import InputError
from ms_workbench.hands import language, likeness
from ms_workbench.hands.attribution import Ensemble, NamedHands
from ms_workbench.hands.classes import Classifier, LearnedMetric, Margins
from ms_workbench.hands.writing import Vector, spread_over
from ms_workbench.jobs.job import Job
from ms_workbench.model.edits.text import tokens_of
from ms_workbench.model.page import Page
from ms_workbench.services.hands.features import (
    CONTOURS,
    LETTERS,
    ZONES,
    Arrays,
    HandFeatures,
    Passage,
)

FRAG_LSTM = "frag-lstm"
"""The name of the taught model."""
UNKNOWN_HAND = "unknown hand"
_MOST_PAGES, _MOST_FOR_ENSEMBLE = 40, 6  # of a class


class Candidate(NamedTuple):
    """One possible answer, with the page that speaks for it."""

    title: str
    score: float | None
    page: str = ""
    """A page of the project that shows it, if there is one."""
    remark: str = ""
    value: str = ""
    """What confirming it would put in the catalogue."""


class Prediction(NamedTuple):
    """The answer to a question about some writing, with its ranked candidates."""

    summary: str
    candidates: list[Candidate]
    value: str = ""
    """The prediction, if there is one."""
    warning: str = ""


Labels = Mapping[str, str]
Judge = Callable[[Job, Passage], Prediction]


class Untaught(InputError):
    """Too little is confirmed to learn from."""


def by_class(labels: Labels, most: int = _MOST_PAGES) -> dict[str, str]:
    """No more than so many pages of each class."""
    pages = defaultdict(list)
    for name, label in labels.items():
        pages[label].append(name)
    return {name: label for label, names in pages.items() for name in spread_over(names, most)}


class _Examples:
    """The labelled pages that have enough writing, and which of each class is most alike."""

    def __init__(self, traits: HandFeatures, job: Job, labels: Labels) -> None:
        self._traits = traits
        pages = traits.of_pages(likeness.DEFAULT, job, by_class(labels))
        self.labels = {name: labels[name] for name in pages}
        if not pages:
            raise Untaught("None of the pages on which this is confirmed has enough writing.")
        vectors = likeness.standard()(np.array([page["vector"] for page in pages.values()]))
        amounts = [float(page["amount"][0]) for page in pages.values()]
        self.named = NamedHands(vectors, list(self.labels.values()), amounts)

    def placed(self, job: Job, passage: Passage) -> tuple[Vector, float]:
        own = self._traits.of(likeness.DEFAULT, job, passage)
        return likeness.standard()(own["vector"][None])[0], float(own["amount"][0])

    def ranked(self, vector: Vector, support: Mapping[str, float]) -> list[Candidate]:
        names, (rows, alike) = list(self.labels), self.named.nearest(vector)
        candidates = [
            Candidate(
                label, support[label], names[row], f"{names[row]}, likeness {value:.2f}", label
            )
            for label, row, value in zip(self.named.hands, rows, alike, strict=True)
            if label in support
        ]
        return sorted(candidates, key=lambda candidate: -support[candidate.title])


def hand(traits: HandFeatures, job: Job, labels: Labels, method: str) -> Judge:
    if not labels:
        raise Untaught("Name the hand of a page or two, and the others are compared with them.")
    examples = _Examples(traits, job, labels)
    named, ensemble = examples.named, None
    if method != "nearest":
        pages = traits.of_pages(CONTOURS, job, by_class(examples.labels, _MOST_FOR_ENSEMBLE))
        ensemble = Ensemble(
            [page["lines"] for page in pages.values()],
            [labels[name] for name in pages],
            lambda done, total: job.progress("Learning the hands, step", done, total),
        )

    def judge(job: Job, passage: Passage) -> Prediction:
        vector, amount = examples.placed(job, passage)
        opinions = [] if method == "ensemble" else [named.support(vector)]
        if ensemble:
            opinions.append(ensemble.support(traits.of(CONTOURS, job, passage)["lines"]))
        support = np.mean(opinions, axis=0)
        candidates = examples.ranked(vector, dict(zip(named.hands, support.tolist(), strict=True)))
        if named.nearest(vector)[1].max() >= named.bar(amount):
            return _likeliest(candidates, "Most like the hand")
        summary = (
            "Unknown hand: it is less like each named hand than pages of one hand usually are."
        )
        return Prediction(summary, [c._replace(score=None) for c in candidates], UNKNOWN_HAND)

    return judge


def _likeliest(candidates: list[Candidate], words: str) -> Prediction:
    best, *others = candidates
    close = others and (others[0].score or 0) > (best.score or 0) / 2
    warning = f"“{others[0].title}” comes close." if close else ""
    return Prediction(f"{words} “{best.title}”.", candidates, best.value, warning)


def need_two(labels: Labels, what: str, pages: str = "pages") -> None:
    if len(set(labels.values())) < 2:
        raise Untaught(f"Confirm the {what} of {pages} in at least two {what}s, to learn from.")


def _by_appearance(
    traits: HandFeatures,
    job: Job,
    labels: Labels,
    what: str,
    kind: str,
    samples_of: Callable[[Arrays], NDArray],
    learner: Callable[[Vector, list[str]], Classifier] = Margins,
) -> Judge:
    need_two(labels, what)
    examples = _Examples(traits, job, labels)
    pages = {n: samples_of(t) for n, t in traits.of_pages(kind, job, examples.labels).items()}
    need_two({name: labels[name] for name in pages}, what, "well-filled pages")
    job.progress(f"Learning the {what}s, step", 0, 1)
    samples = np.concatenate(list(pages.values()), dtype=np.float32)
    classifier = learner(samples, [labels[name] for name, own in pages.items() for _ in own])

    def judge(job: Job, passage: Passage) -> Prediction:
        support = classifier.support(samples_of(traits.of(kind, job, passage))).mean(0)
        shares = dict(zip(classifier.classes, support.tolist(), strict=True))
        candidates = examples.ranked(examples.placed(job, passage)[0], shares)
        return _likeliest(candidates, f"Of the confirmed {what}s, it looks most like")

    return judge


def script(traits: HandFeatures, job: Job, labels: Labels, method: str) -> Judge:
    learner = LearnedMetric if method == "network" else Margins
    return _by_appearance(traits, job, labels, "script", ZONES, lambda t: t["lines"], learner)


def transcribed(page: Page) -> list[str]:
    return language.words_of(tokens_of(page))


def language_seen(traits: HandFeatures, job: Job, labels: Labels, method: str) -> Judge:
    kind, key = ("srs-lbp", "vector") if method == "texture" else (LETTERS, "pairs")
    power = 0.5 if method == "texture" else 1
    return _by_appearance(traits, job, labels, "language", kind, lambda t: t[key][None] ** power)


def language_read(traits: HandFeatures, job: Job, labels: Labels, method: str) -> Judge:
    """With no method, by Frag-LSTM only if it knows these languages and did the better."""
    project, words, shown = traits.project, defaultdict[str, list[str]](list), dict[str, str]()
    for name, label in by_class(labels).items():
        job.progress("Reading page", len(shown), len(set(labels.values())))
        if len(own := transcribed(project.page(name))) >= language.FEWEST_WORDS:
            words[label] += own
            shown[label] = name
    content = project.model(FRAG_LSTM)
    taught = language.FragLstm.load(content) if content else None
    if method == FRAG_LSTM and not taught:
        raise Untaught("Frag-LSTM has not been taught yet. Teach it in the Teach tab.")
    model: language.FragLstm | language.Grams
    if taught and (
        method == FRAG_LSTM or (not method and taught.better and {*words} <= {*taught.classes})
    ):
        model = taught
    else:
        need_two({name: label for label, name in shown.items()}, "language", "transcribed pages")
        model = language.Grams(words)

    def judge(job: Job, passage: Passage) -> Prediction:
        own = transcribed(passage.within(project.page(passage.page)))
        if len(own) < language.FEWEST_WORDS:
            raise Untaught("Too few words are transcribed here to judge by.")
        support = language.pooled(model.log_probabilities(own))
        ranked = sorted(zip(support.tolist(), model.classes, strict=True), reverse=True)
        candidates = [Candidate(c, s, shown.get(c, ""), shown.get(c, ""), c) for s, c in ranked]
        return _likeliest(candidates, f"Its {len(own)} transcribed words are most like")

    return judge
