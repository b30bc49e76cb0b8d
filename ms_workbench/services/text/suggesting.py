"""Drafts a project's pages, or lays existing transcriptions onto them."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from ms_workbench.errors import InputError
from ms_workbench.formats.transcription import check_length
from ms_workbench.jobs.job import Job
from ms_workbench.model.edits.suggestions import Guess, is_doubtful, suggest, waiting
from ms_workbench.model.page import Page, Word
from ms_workbench.model.readings import ReadingSource
from ms_workbench.recognition.alignment.lines import Alignment, align
from ms_workbench.recognition.drafts import OwnText, PageDraft, draft_page
from ms_workbench.recognition.page_reader import PageReader
from ms_workbench.services.recognizers import page_reader, project_recognizer
from ms_workbench.storage.project import Project

_ENOUGH_TEXT = 300_000  # characters, to know a collection's language
_NAMED_PAGES = 3


@dataclass(frozen=True)
class SuggestionReport:
    """How many suggestions were made, and what could not be done."""

    lines: int
    words: int
    doubtful: int
    unplaced: dict[str, list[str]] = field(default_factory=dict)
    """By page, the words of a transcription that fit nowhere."""
    drafts: dict[str, PageDraft] = field(default_factory=dict)

    @property
    def tally(self) -> str:
        return (
            f"Suggestions wait on {self.lines:,} line{'s' * (self.lines != 1)} and {self.words:,} "
            f"word{'s' * (self.words != 1)}; {self.doubtful:,} marked as doubtful."
        )

    @property
    def warning(self) -> str:
        """About the pages that the recogniser cannot read; empty if there are none."""
        names = [name for name, draft in self.drafts.items() if draft.is_illegible]
        if not names:
            return ""
        more = len(names) - _NAMED_PAGES
        pages = ", ".join(names[:_NAMED_PAGES]) + f" and {more:,} more" * (more > 0)
        scripts = " or ".join(sorted({self.drafts[name].script for name in names}))
        return (
            f"The recogniser can hardly read {pages}. Of the scripts that it knows, the writing "
            f"is most like {scripts}. Adapt it to this manuscript, teach it, or choose a kraken "
            "model for this script."
        )

    def __str__(self) -> str:
        said = f"{self.tally} {self.warning}".strip()
        for name, words in self.unplaced.items():
            some = " ".join(words[:8])[:80] + " …" * (len(words) > 8)
            said += f" No place was found on {name} for {len(words):,} of the text's words: {some}"
        return said


def own_text(project: Project, without: Collection[str] = ()) -> OwnText:
    """What is confirmed on the project's pages, but for some."""
    texts, size = list[str](), 0
    for entry in project.entries():
        if size < _ENOUGH_TEXT and entry.name not in without:
            for line in project.page(entry.name).lines:
                texts.append(line.text or " ".join(word.text for word in line.words))
                size += len(texts[-1].strip())
    return OwnText.of(filter(str.strip, texts))


def suggest_readings(project: Project, job: Job, names: Sequence[str]) -> SuggestionReport:
    recognizer, own = project_recognizer(project), own_text(project)

    def task_for(name: str) -> Callable[[], PageDraft]:
        return partial(_drafted, page_reader(project, name, recognizer), project.page(name), own)

    found = dict(job.map_pages("Reading page", names, task_for))
    drafts = {name: found[name] for name in names if name in found}
    guesses = {name: draft.guesses for name, draft in drafts.items()}
    counts = _offer(project, "Suggest readings", ReadingSource.MODEL, guesses)
    return SuggestionReport(*counts, drafts=drafts)


def align_texts(project: Project, job: Job, texts: Mapping[str, str]) -> SuggestionReport:
    """`texts` are by page. With an empty one, only the lines' own text is laid onto their words."""
    recognizer = project_recognizer(project)
    for name, text in texts.items():
        check_length(text, f"The text for page {name}")
        if text.strip() and not any(project.page(name).lines):
            raise InputError(f"Page {name} has no lines to lay the text onto. Analyse it first.")

    def task_for(name: str) -> Callable[[], Alignment]:
        reader = page_reader(project, name, recognizer)
        return partial(_aligned, reader, project.page(name), texts[name])

    found = dict(job.map_pages("Aligning page", texts, task_for))
    unplaced = {name: own.unplaced for name, own in found.items() if own.unplaced}
    guesses = {name: own.guesses for name, own in found.items()}
    counts = _offer(project, "Align transcription", ReadingSource.ALIGNMENT, guesses)
    return SuggestionReport(*counts, unplaced)


def _drafted(reader: PageReader, page: Page, own: OwnText) -> PageDraft:
    lines = list(page.lines)
    if all(line.text for line in lines):
        return PageDraft({})
    return draft_page(lines, reader.read(lines), own)


def _aligned(reader: PageReader, page: Page, text: str) -> Alignment:
    lines = list(page.lines)
    if not (text.strip() or any(w for x in lines if x.text for w in x.words if not w.text)):
        return Alignment({}, [])
    return align(lines, reader.read(lines), text, reader.recognizer.codec.alphabet)


def _offer(
    project: Project, label: str, source: ReadingSource, guesses: Mapping[str, Mapping[str, Guess]]
) -> tuple[int, int, int]:
    """As one step, which can be undone. Counts the lines, the words and the doubtful ones."""
    project.edit(
        label, {name: partial(suggest, guesses=own, source=source) for name, own in guesses.items()}
    )
    made = [p for name, own in guesses.items() for p in waiting(project.page(name)) if p.id in own]
    words = sum(isinstance(part, Word) for part in made)
    return len(made) - words, words, sum(map(is_doubtful, made))
