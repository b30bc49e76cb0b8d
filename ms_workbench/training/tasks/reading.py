"""Teaches the default search to read a hand, from transcribed lines and labelled words."""

import uuid
from collections.abc import Callable
from functools import partial
from itertools import groupby

import numpy as np

from ms_workbench.jobs.job import Job
from ms_workbench.model.edits.text import tokens_of
from ms_workbench.model.page import Page
from ms_workbench.recognition.layers import ENCODER_LAYERS, STRIDE
from ms_workbench.recognition.network_recognizer import NetworkRecognizer
from ms_workbench.recognition.word_frames import word_frames
from ms_workbench.search.descriptors.registry import DEFAULT
from ms_workbench.search.index.contents import IndexModel
from ms_workbench.services.kraken_model import require_built_in
from ms_workbench.services.recognizers import untaught_recognizer
from ms_workbench.services.taught_search import (
    TAUGHT_ON,
    content_of,
    page_fingerprint,
    stored_model,
    taught_on,
)
from ms_workbench.storage.project import Project, Scan
from ms_workbench.text.graphemes import graphemes
from ms_workbench.training.fine_tuning import (
    LineExample,
    fine_tuned,
    with_classes_for,
    with_own_features,
)
from ms_workbench.training.tasks import confirmed
from ms_workbench.training.tasks.base import TrainingResult
from ms_workbench.training.tasks.reading_trial import (
    BY_EXAMPLE,
    CHARACTERS,
    TYPED,
    SearchTrial,
    words_of,
)

LEAST_WORDS = 60
"""Different ones. From fewer, the recogniser would learn those words and forget the rest."""
_STEPS_A_WORD, _STEPS = 1.2, (80, 800)


def learn(project: Project, job: Job) -> TrainingResult:
    """Learn without the held-out pages and test on them; if that helps, go on with them all."""
    require_built_in(project, "Teaching search")
    names = confirmed.richest({p.name: len(tokens_of(p)) for p in confirmed.pages_of(project)})
    untaught = untaught_recognizer(project)
    cut = job.map_pages(
        "Cutting out the lines of page",
        names,
        lambda name: partial(_samples, project.scan(name), project.page(name), untaught),
    )
    samples = dict(sorted(cut))
    held, current = _held_out(project, {name: len(words_of(own)) for name, own in samples.items()})
    everything = [sample for own in samples.values() for sample in own]
    seen = [sample for name, own in samples.items() if name not in held for sample in own]
    trial = SearchTrial(project, job, samples, held)
    start = current.recognizer if current else untaught
    assert isinstance(start, NetworkRecognizer)
    before = trial.scores_of(start, current)

    # A hand that is read well already has little left to teach.
    steps = int(np.clip(_STEPS_A_WORD * len(set(words_of(seen))), *_STEPS))
    steps = round(steps * np.interp(before[CHARACTERS], [0.8, 0.97], [1.5, 0.6]))
    recognizer = with_classes_for(start, [example.text for example in everything])
    recognizer = fine_tuned(recognizer, seen, steps, _told(job, "Learning the hand, step", steps))
    recognizer = with_own_features(recognizer, [example.ink for example in seen])
    model, after = trial.taught(recognizer)

    tests = [test for test in (TYPED, BY_EXAMPLE, CHARACTERS) if test in before and test in after]
    remark = " ".join(f"{t}: {100 * before[t]:.1f}, then {100 * after[t]:.1f}." for t in tests)
    first, second = (confirmed.mean([scores[t] for t in tests]) for scores in (before, after))
    if second <= first:
        return TrainingResult(first, second, None, remark)
    steps //= 2
    told = _told(job, "Learning the held-out pages too, step", steps)
    recognizer = fine_tuned(recognizer, everything, steps, told, boldness=0.5)
    pages = [*taught_on(current), *(page_fingerprint(project, name) for name in samples)]
    arrays = model.arrays | {TAUGHT_ON: np.unique(pages)}
    final = model._replace(arrays=arrays, recognizer=recognizer, lesson=uuid.uuid4().hex)
    return TrainingResult(first, second, content_of(final, DEFAULT), remark)


def _held_out(project: Project, sizes: dict[str, int]) -> tuple[list[str], IndexModel | None]:
    """And the model in use, to go on from and to beat, if it has seen none of those pages."""
    current = stored_model(project, DEFAULT)
    # One of the first release has a weaker network than the shipped one is even untaught.
    if current and taught_on(current) and not _is_of_first_release(current):
        unseen = [
            name for name in sizes if page_fingerprint(project, name) not in taught_on(current)
        ]
        if len(unseen) < len(sizes) and sum(sizes[name] for name in unseen) >= LEAST_WORDS:
            return confirmed.held_out(sizes, unseen), current
        if len(unseen) == len(sizes):
            return confirmed.held_out(sizes), current
    return confirmed.held_out(sizes), None


def _is_of_first_release(model: IndexModel) -> bool:
    recognizer = model.recognizer
    return isinstance(recognizer, NetworkRecognizer) and recognizer.network.layers == ENCODER_LAYERS


def _told(job: Job, doing: str, steps: int) -> Callable[[int], None]:
    return lambda step: job.progress(doing, step, steps)


def _samples(scan: Scan, page: Page, recognizer: NetworkRecognizer) -> list[LineExample]:
    """Each transcribed line, and each run of labelled words in the others."""
    lines, samples = list(page.lines), []
    for line, framed in zip(lines, recognizer.framed(scan.writing(), lines), strict=True):
        if line.text.strip():
            samples.append(LineExample(framed.ink, line.text))
        elif any(word.text for word in line.words):
            words = word_frames(line, recognizer.read_framed(framed))
            for known, group in groupby(words, lambda share: bool(share[0].text)):
                run = list(group)
                ink = framed.ink[:, run[0][1].start * STRIDE : run[-1][1].stop * STRIDE]
                texts = [word.text for word, _ in run][:: -1 if line.right_to_left else 1]
                samples += [LineExample(ink, " ".join(texts))] * known
    # Text that cannot fit is not what is written there.
    return [s for s in samples if max(len(graphemes(s.text)), 1) * STRIDE <= s.ink.shape[1]]
