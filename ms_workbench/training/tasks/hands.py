"""The two networks that learn from the catalogue: Frag-LSTM for language, BiD-FragNet for date."""

from collections import defaultdict
from functools import partial

import numpy as np

from ms_workbench.errors import InputError
from ms_workbench.hands import language
from ms_workbench.hands.tiles import STEP, TileDater
from ms_workbench.jobs.job import Job
from ms_workbench.model.catalogue import Field, Years
from ms_workbench.services.catalogue.values import confirmed
from ms_workbench.services.hands.classifiers import FRAG_LSTM, by_class, transcribed
from ms_workbench.services.hands.dating import BID_FRAGNET, dated
from ms_workbench.services.hands.features import TILES, HandFeatures
from ms_workbench.storage.project import Project
from ms_workbench.training.tasks.base import TrainingResult, TrainingTask

_HELD_OUT = 5  # one in so many
_FEWEST_WORDS = 25  # of a language


def _long_words(project: Project) -> dict[str, list[str]]:
    """Each once, for the languages that have enough."""
    words: dict[str, list[str]] = defaultdict(list)
    for name, label in by_class(confirmed(project, Field.LANGUAGE)).items():
        words[label] += [w for w in transcribed(project.page(name)) if len(w) >= language.LONG]
    types = {label: list(dict.fromkeys(own)) for label, own in words.items()}
    return {label: own for label, own in types.items() if len(own) >= _FEWEST_WORDS}


def _learn_language(project: Project, job: Job) -> TrainingResult:
    from ms_workbench.training.networks import frag_lstm

    words = _long_words(project)
    if len(words) < 2:
        raise InputError("Frag-LSTM needs transcribed pages in at least two confirmed languages.")
    held, truth = language.vocabulary({label: own[::_HELD_OUT] for label, own in words.items()})
    taught = {k: [w for n, w in enumerate(own) if n % _HELD_OUT] for k, own in words.items()}
    model = frag_lstm.train(taught, partial(job.progress, "Teaching Frag-LSTM, step"))
    ours, grams = (
        float(np.mean(each.log_probabilities(held).argmax(1) == truth))
        for each in (model, language.Grams(taught))
    )
    use = "Frag-LSTM is now the default" if ours > grams else "they stay the default"
    remark = (
        f"Untaught is the commonest language. Character n-grams score {100 * grams:.1f}: {use}."
    )
    content = model._replace(better=ours > grams).dump()
    return TrainingResult(np.bincount(truth).max() / len(truth), ours, content, remark)


def _dates(project: Project) -> dict[str, Years]:
    return dated(confirmed(project, Field.DATE))


def _learn_dates(project: Project, job: Job) -> TrainingResult:
    from ms_workbench.training.networks import bid_fragnet

    years = _dates(project)
    tiles = {
        n: own["tiles"] for n, own in HandFeatures(project).of_pages(TILES, job, years).items()
    }
    shelfmarks = confirmed(project, Field.SHELFMARK)
    books = defaultdict(list)
    for name in sorted(tiles, key=years.__getitem__):
        books[shelfmarks.get(name) or (name,)].append(name)
    held = [name for book in list(books.values())[2::_HELD_OUT] for name in book]
    taught = [name for name in tiles if name not in held]
    if not held or len({years[name].middle // STEP for name in taught}) < 2:
        raise InputError(
            "BiD-FragNet needs written pages of at least three manuscripts, with dates that lie "
            f"more than {STEP} years apart."
        )
    progress = partial(job.progress, "Teaching BiD-FragNet, step")
    model = bid_fragnet.train([tiles[n] for n in taught], [years[n] for n in taught], progress)
    first, last = np.array([years[name] for name in held]).T
    guesses = (
        np.median([years[n].middle for n in taught]),
        [model.estimate(tiles[n]).year for n in held],
    )
    misses = [np.abs(np.clip(guess, first, last) - guess) for guess in map(np.array, guesses)]
    remark = (
        f"Untaught is always the median date, which is out by {misses[0].mean():.0f} years on "
        f"average; the network by {misses[1].mean():.0f}. Once it is kept, choose it under "
        "Advanced in the Hands tab."
    )
    before, after = (float(np.mean(miss <= STEP)) for miss in misses)
    return TrainingResult(before, after, model.dump(), remark)


TASKS = (
    TrainingTask(
        name=FRAG_LSTM,
        title="Language of words (Frag-LSTM)",
        about="Learns from the transcriptions of pages whose language is confirmed in the "
        "catalogue. The Hands tab uses it if it beats the character n-grams.",
        measure="Share of words given their language",
        examples="long words on pages of a confirmed language",
        needed=100,
        count=lambda project: sum(map(len, _long_words(project).values())),
        learn=_learn_language,
        check=language.FragLstm.load,
        needs_torch=True,
    ),
    TrainingTask(
        name=BID_FRAGNET,
        title="Dating (BiD-FragNet)",
        about="Learns from pages whose date is confirmed in the catalogue, and becomes a second "
        "method of dating in the Hands tab. Pages of one shelfmark are held out together.",
        measure=f"Share of pages dated within {STEP} years",
        examples="dated pages",
        needed=8,
        count=lambda project: len(_dates(project)),
        learn=_learn_dates,
        check=TileDater.load,
        needs_torch=True,
    ),
)
