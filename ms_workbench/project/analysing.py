"""Analyses a project's pages in parallel, without losing an edit made meanwhile."""

from collections.abc import Callable, Iterable
from dataclasses import asdict
from functools import partial

from ms_workbench.analysis.finders import Options
from ms_workbench.analysis.page import analyse_page
from ms_workbench.document.model import Page, Status
from ms_workbench.project.jobs import Job
from ms_workbench.project.project import Project, Scan

_ATTEMPTS = 5


class _Outdated(Exception):
    """The page was edited while it was being analysed."""


def analysis_options(project: Project) -> Options:
    return Options(**project.setting("analysis", {}))


def set_analysis_options(project: Project, options: Options) -> None:
    if options != analysis_options(project):
        project.edit("Change how pages are analysed", settings={"analysis": asdict(options)})


def analyse(
    project: Project, job: Job, names: Iterable[str] | None = None, *, afresh: bool = False
) -> None:
    """Analyse the named pages; by default those not yet analysed, or all of them if `afresh`."""
    if names is None:
        entries = [entry for entry in project.entries() if afresh or not entry.analysed]
    else:
        entries = [project.entry(name) for name in names]
    waiting = [entry.name for entry in entries if entry.status is not Status.DONE]
    options = analysis_options(project)

    def task_for(name: str) -> Callable[[], tuple[Page, Page]]:
        return partial(_analysed, project.scan(name), project.page(name), options, afresh)

    for _ in range(_ATTEMPTS):
        outdated = []
        for name, (before, after) in job.map_pages("Analysing page", waiting, task_for):
            try:
                edit = partial(_unless_edited, before, after)
                project.edit(f"Analyse page {name}", {name: edit}, background=not afresh)
            except _Outdated:
                outdated.append(name)
            else:
                if not any(after.lines):
                    job.on_message(f"No writing was found on page {name}.")
        waiting = outdated
        if not waiting:
            return
    for name in waiting:
        job.problem(f"Page {name} was being edited all the while, so it has not been analysed.")


def _analysed(scan: Scan, page: Page, options: Options, afresh: bool) -> tuple[Page, Page]:
    return page, analyse_page(scan.writing(), page, options, afresh=afresh)


def _unless_edited(before: Page, after: Page, now: Page) -> Page:
    if now != before:
        raise _Outdated
    return after
