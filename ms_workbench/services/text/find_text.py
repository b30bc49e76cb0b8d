"""Looking through every page: for text, and for problems."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ms_workbench.jobs.job import Job
from ms_workbench.model.edits.text import labels, occurrences
from ms_workbench.model.problems import Problem, problems
from ms_workbench.storage.project import Project


class FoundText(NamedTuple):
    """A line whose text holds what was sought, and how many times."""

    page: str
    line: str
    number: int
    text: str
    times: int


def find_text(project: Project, pattern: re.Pattern[str], job: Job) -> list[FoundText]:
    entries, found = project.entries(), []
    for done, entry in enumerate(entries):
        job.progress("Reading page", done, len(entries))
        for number, line in enumerate(project.page(entry.name).lines, 1):
            if times := occurrences(line, pattern):
                text = line.text or " ".join(label or "…" for label in labels(line))
                found.append(FoundText(entry.name, line.id, number, text, times))
    return found


def first_problem(project: Project, names: Sequence[str], job: Job) -> tuple[str, Problem] | None:
    for done, name in enumerate(names):
        job.progress("Checking page", done, len(names))
        if problem := next(problems(project.page(name)), None):
            return name, problem
    return None
