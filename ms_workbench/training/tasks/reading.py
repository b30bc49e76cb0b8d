"""Teaches the default search to read a hand, from transcribed lines and labelled words."""

import uuid
import zlib
from collections.abc import Callable
from functools import partial
from itertools import groupby

import numpy as np

from ms_workbench.jobs.job import Job
from ms_workbench.model.edits.text import tokens_of
from ms_workbench.model.page import Page
from ms_workbench.recognition.alphabet import spell
from ms_workbench.recognition.encoder import STRIDE, framed_lines, read_line
from ms_workbench.recognition.shares import shares
from ms_workbench.search.descriptors.registry import DEFAULT
from ms_workbench.search.index.contents import IndexModel, dump_model
from ms_workbench.services.indexing.taught import taught_model
from ms_workbench.storage.project import Project, Scan
from ms_workbench.training import reader as training
from ms_workbench.training.reader import Sample
from ms_workbench.training.tasks import confirmed
from ms_workbench.training.tasks.base import TrainingResult
from ms_workbench.training.tasks.reading_trial import BY_EXAMPLE, TYPED, SearchTrial, words_of

LEAST_WORDS = 60
"""Different ones. From fewer, the reader would learn those words and forget the rest."""
_STEPS_A_WORD, _STEPS = 1.5, (150, 700)
_ILLEGIBLE = 0.5  # a hand in which typed search scores less needs four times the steps
_SEEN = "taught_on"


def learn(project: Project, job: Job) -> TrainingResult:
    """Learn without the held-out pages and test on them; if that helps, go on with them all."""
    names = confirmed.richest({p.name: len(tokens_of(p)) for p in confirmed.pages_of(project)})
    cut = job.map_pages(
        "Cutting out the lines of page",
        names,
        lambda name: partial(_samples, project.scan(name), project.page(name)),
    )
    samples = dict(sorted(cut))
    held, current = _held_out(project, {name: len(words_of(own)) for name, own in samples.items()})
    everything = [sample for own in samples.values() for sample in own]
    seen = [sample for name, own in samples.items() if name not in held for sample in own]
    trial = SearchTrial(project, job, samples, held)
    before = trial.scores_of(current)

    steps = int(np.clip(_STEPS_A_WORD * len(set(words_of(seen))), *_STEPS))
    steps *= 4 if before[TYPED] < _ILLEGIBLE else 1
    reader = training.beginner([s.text for s in everything], current.reader if current else None)
    reader = training.trained(reader, seen, steps, _told(job, "Learning the hand, step", steps))
    reader = training.with_own_features(reader, seen)
    model, after = trial.taught(reader)

    tests = [test for test in (TYPED, BY_EXAMPLE) if test in before and test in after]
    remark = " ".join(f"{t}: {100 * before[t]:.1f}, then {100 * after[t]:.1f}." for t in tests)
    first, second = (confirmed.mean([scores[t] for t in tests]) for scores in (before, after))
    if second <= first:
        return TrainingResult(first, second, None, remark)
    steps //= 3
    told = _told(job, "Learning the held-out pages too, step", steps)
    reader = training.trained(reader, everything, steps, told, boldness=0.4)
    pages = [*_seen_by(current), *(_mark(project, name) for name in samples)]
    arrays = model.arrays | reader.arrays | {_SEEN: np.unique(pages)}
    final = model._replace(arrays=arrays, lesson=uuid.uuid4().hex)
    return TrainingResult(first, second, dump_model(final), remark)


def _held_out(project: Project, sizes: dict[str, int]) -> tuple[list[str], IndexModel | None]:
    """And the model in use, to go on from and to beat, if it has seen none of those pages."""
    current = taught_model(project, DEFAULT)
    if current and current.reader:
        unseen = [name for name in sizes if _mark(project, name) not in _seen_by(current)]
        if len(unseen) < len(sizes) and sum(sizes[name] for name in unseen) >= LEAST_WORDS:
            return confirmed.held_out(sizes, unseen), current
        if len(unseen) == len(sizes):
            return confirmed.held_out(sizes), current
    return confirmed.held_out(sizes), None


def _mark(project: Project, name: str) -> int:
    """Tells a page from its namesake in the project that a model was imported from."""
    entry = project.entry(name)
    return zlib.crc32(ascii((name, entry.width, entry.height)).encode())


def _seen_by(model: IndexModel | None) -> list[int]:
    return model.arrays[_SEEN].tolist() if model and _SEEN in model.arrays else []


def _told(job: Job, doing: str, steps: int) -> Callable[[int], None]:
    return lambda step: job.progress(doing, step, steps)


def _samples(scan: Scan, page: Page) -> list[Sample]:
    """Each transcribed line, and each run of labelled words in the others."""
    lines, samples = list(page.lines), []
    for line, framed in zip(lines, framed_lines(scan.writing(), lines), strict=True):
        if line.text.strip():
            samples.append(Sample(framed.ink, line.text))
        elif any(word.text for word in line.words):
            words = shares(line, read_line(framed, None))
            for known, group in groupby(words, lambda share: bool(share[0].text)):
                run = list(group)
                ink = framed.ink[:, run[0][1].start * STRIDE : run[-1][1].stop * STRIDE]
                texts = [word.text for word, _ in run][:: -1 if line.right_to_left else 1]
                samples += [Sample(ink, " ".join(texts))] * known
    # Text that cannot fit is not what is written there.
    return [s for s in samples if max(len(spell(s.text)), 1) * STRIDE <= s.ink.shape[1]]
