"""Suggests readings for a project's pages, or lays existing transcriptions onto them."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from ms_workbench.errors import InputError
from ms_workbench.formats.transcription import check_length
from ms_workbench.jobs.job import Job
from ms_workbench.model.edits.suggestions import Guess, is_doubtful, suggest, waiting
from ms_workbench.model.edits.text import tokens_of
from ms_workbench.model.page import Page, Word
from ms_workbench.model.readings import ReadingSource
from ms_workbench.recognition.alignment import Alignment, align
from ms_workbench.recognition.alphabet import ALPHABET
from ms_workbench.recognition.encoder import read_lines
from ms_workbench.recognition.reader import Reader
from ms_workbench.recognition.readings import Lexicon, read_out
from ms_workbench.search.descriptors.registry import DEFAULT
from ms_workbench.services.indexing.taught import taught_model
from ms_workbench.storage.project import Project, Scan

_ENOUGH_WORDS = 50_000  # of running text, to know a collection's common words


class Outcome(NamedTuple):
    """How many suggestions were made."""

    lines: int
    words: int
    doubtful: int
    unplaced: dict[str, list[str]]
    """By page, the words of a transcription that fit nowhere."""

    @property
    def tally(self) -> str:
        return (
            f"Suggestions wait on {self.lines:,} line{'s' * (self.lines != 1)} and {self.words:,} "
            f"word{'s' * (self.words != 1)}; {self.doubtful:,} marked as doubtful."
        )

    def __str__(self) -> str:
        said = self.tally
        for name, words in self.unplaced.items():
            some = " ".join(words[:8])[:80] + " …" * (len(words) > 8)
            said += f" No place was found on {name} for {len(words):,} of the text's words: {some}"
        return said


def taught_reader(project: Project) -> Reader | None:
    model = taught_model(project, DEFAULT)
    return model.reader if model else None


def suggest_readings(project: Project, job: Job, names: Sequence[str]) -> Outcome:
    reader, words = taught_reader(project), list[str]()
    for entry in project.entries():
        if len(words) < _ENOUGH_WORDS:
            words += tokens_of(project.page(entry.name))
    lexicon = Lexicon(words, reader)

    def task_for(name: str) -> Callable[[], dict[str, Guess]]:
        return partial(_read, project.scan(name), project.page(name), reader, lexicon)

    guesses = dict(job.map_pages("Reading page", names, task_for))
    return _offer(project, "Suggest readings", ReadingSource.MODEL, guesses, {})


def align_texts(project: Project, job: Job, texts: Mapping[str, str]) -> Outcome:
    """`texts` are by page. With an empty one, only the lines' own text is laid onto their words."""
    reader = taught_reader(project)
    for name, text in texts.items():
        check_length(text, f"The text for page {name}")
        if text.strip() and not any(project.page(name).lines):
            raise InputError(f"Page {name} has no lines to lay the text onto. Analyse it first.")

    def task_for(name: str) -> Callable[[], Alignment]:
        return partial(_aligned, project.scan(name), project.page(name), reader, texts[name])

    found = dict(job.map_pages("Aligning page", texts, task_for))
    unplaced = {name: own.unplaced for name, own in found.items() if own.unplaced}
    guesses = {name: own.guesses for name, own in found.items()}
    return _offer(project, "Align transcription", ReadingSource.ALIGNMENT, guesses, unplaced)


def _read(scan: Scan, page: Page, reader: Reader | None, lexicon: Lexicon) -> dict[str, Guess]:
    lines = list(page.lines)
    if all(line.text for line in lines):
        return {}
    return read_out(lines, read_lines(scan.writing(), lines, reader), lexicon)


def _aligned(scan: Scan, page: Page, reader: Reader | None, text: str) -> Alignment:
    lines = list(page.lines)
    if not (text.strip() or any(w for x in lines if x.text for w in x.words if not w.text)):
        return Alignment({}, [])
    readings = read_lines(scan.writing(), lines, reader)
    return align(lines, readings, text, reader.alphabet if reader else ALPHABET)


def _offer(
    project: Project,
    label: str,
    source: ReadingSource,
    guesses: Mapping[str, Mapping[str, Guess]],
    unplaced: dict[str, list[str]],
) -> Outcome:
    """As one step, which can be undone."""
    project.edit(
        label, {name: partial(suggest, guesses=own, source=source) for name, own in guesses.items()}
    )
    made = [p for name, own in guesses.items() for p in waiting(project.page(name)) if p.id in own]
    words = sum(isinstance(part, Word) for part in made)
    return Outcome(len(made) - words, words, sum(map(is_doubtful, made)), unplaced)
