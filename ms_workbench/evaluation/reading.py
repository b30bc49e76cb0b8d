"""How well the project's recogniser reads the lines whose text is confirmed."""

import unicodedata
from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from ms_workbench.jobs.job import Job
from ms_workbench.model.page import Line
from ms_workbench.recognition.drafts import Drafter, OwnText
from ms_workbench.recognition.page_reader import PageReader
from ms_workbench.search.descriptors.registry import DEFAULT
from ms_workbench.services.indexing.taught import taught_model
from ms_workbench.services.recognizers import page_reader, project_recognizer
from ms_workbench.services.taught_search import page_fingerprint, taught_on
from ms_workbench.services.text.suggesting import own_text
from ms_workbench.storage.project import Project
from ms_workbench.text.folding import fold

Pair = tuple[str, str]
"""A true text and its draft."""


class PageReading(NamedTuple):
    """The confirmed lines of a page, each with its draft."""

    name: str
    pairs: list[Pair]
    was_taught: bool
    """Whether the recogniser has learned from this page, which flatters it."""


def as_transcribed(text: str) -> str:
    return unicodedata.normalize("NFD", " ".join(text.split()))


def in_letters(text: str) -> str:
    """Without case, accents or punctuation, and with u for v and i for j."""
    kept = (c for c in fold(text) if c == " " or unicodedata.category(c)[0] in "LMN")
    return " ".join("".join(kept).split())


def character_error(pairs: Iterable[Pair], form: Callable[[str], str] = as_transcribed) -> float:
    """The edits that would mend the drafts, for each character of the true texts."""
    formed = [(form(true), form(draft)) for true, draft in pairs]
    edits = sum(Levenshtein.distance(true, draft) for true, draft in formed)
    return edits / max(sum(len(true) for true, _ in formed), 1)


def read_afresh(project: Project, job: Job, most: int) -> list[PageReading]:
    """Some transcribed pages: those that were not taught, if any. The project does not change."""
    seen = taught_on(taught_model(project, DEFAULT))
    names = [e.name for e in project.entries() if any(x.text for x in project.page(e.name).lines)]
    unseen = [name for name in names if page_fingerprint(project, name) not in seen]
    names = unseen or names
    names = names[:: (len(names) - 1) // most + 1] if names else []
    # The language model must not know the very lines that it is tested on.
    recognizer, own = project_recognizer(project), own_text(project, without=names)

    def task_for(name: str) -> Callable[[], list[Pair]]:
        lines = list(project.page(name).lines)
        return partial(_pairs, page_reader(project, name, recognizer), lines, own)

    found = dict(job.map_pages("Reading page", names, task_for))
    return [PageReading(name, found[name], not unseen) for name in names if name in found]


def _pairs(reader: PageReader, lines: list[Line], own: OwnText) -> list[Pair]:
    outputs = reader.read(lines)
    drafter = Drafter(outputs, own)
    both = zip(lines, outputs, strict=True)
    return [(line.text, drafter.line(output).text) for line, output in both if line.text.strip()]
