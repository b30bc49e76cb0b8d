"""Ranks a project's pages by the likeness of their handwriting."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.document.model import Page
from ms_workbench.errors import InputError
from ms_workbench.hands import srs_lbp
from ms_workbench.project.analysing import analyse
from ms_workbench.project.jobs import Job
from ms_workbench.project.project import Project, Scan

METHODS = {"srs-lbp": (srs_lbp.signature, srs_lbp.similarities)}
DEFAULT = "srs-lbp"


class Likeness(NamedTuple):
    page: str
    score: float


def similar_hands(project: Project, job: Job, method: str = DEFAULT) -> dict[str, list[Likeness]]:
    """For every page the others, most alike first. A page without writing is like none."""
    entries = project.entries()
    bare = [e.name for e in entries if not e.analysed and not any(project.page(e.name).lines)]
    analyse(project, job, bare)

    def task_for(name: str) -> Callable[[], NDArray]:
        return partial(_signature, method, project.scan(name), project.page(name))

    ranked: dict[str, list[Likeness]] = {entry.name: [] for entry in entries}
    signatures = dict(job.map_pages("Measuring the hand of page", ranked, task_for))
    names = [name for name in ranked if name in signatures]
    if len(names) < 2:
        raise InputError(f"{project.folder} needs two pages with writing for hands to be compared.")
    _, compare = METHODS[method]
    for name, scores in zip(names, compare(np.array([signatures[n] for n in names])), strict=True):
        order = np.argsort(-scores, kind="stable")
        ranked[name] = [Likeness(names[n], float(scores[n])) for n in order if names[n] != name]
    return ranked


def _signature(method: str, scan: Scan, page: Page) -> NDArray:
    outlines = [line.boundary for line in page.lines]
    if not outlines:
        raise InputError(f"Page {page.name} has no lines of writing, so it is not compared.")
    measure, _ = METHODS[method]
    return measure(scan.writing(), outlines)
