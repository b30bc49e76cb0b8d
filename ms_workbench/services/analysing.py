"""Analyses a project's pages in parallel, without losing an edit made meanwhile."""

from collections.abc import Callable, Iterable
from dataclasses import asdict
from functools import partial

from ms_workbench.errors import EditError, InputError
from ms_workbench.jobs.job import Job
from ms_workbench.layout.line_finders import AnalysisOptions, TaughtModels
from ms_workbench.layout.page import analyse_page
from ms_workbench.layout.regions.proposals import with_proposals
from ms_workbench.model.page import Page, Status
from ms_workbench.recognition.page_reader import PageReader
from ms_workbench.services.recognizers import page_reader, project_recognizer
from ms_workbench.storage.codec import decode
from ms_workbench.storage.project import Project, Scan

INK, ZONE_FINDER = "ink", "regions"
"""The names of the taught binariser, and of the taught network that proposes regions."""
ANALYSIS_STEP = "Analyse page"
_ATTEMPTS = 5


class _Outdated(Exception):
    """The page was edited while it was being analysed."""


def analysis_options(project: Project) -> AnalysisOptions:
    with project.reading("the options of analysis"):
        return decode(AnalysisOptions, project.setting("analysis", {}))


def set_analysis_options(project: Project, options: AnalysisOptions) -> None:
    if options != analysis_options(project):
        project.edit("Change how pages are analysed", settings={"analysis": asdict(options)})


def taught_models(project: Project) -> TaughtModels:
    return TaughtModels(*map(project.model, TaughtModels._fields))


def analyse(
    project: Project, job: Job, names: Iterable[str] | None = None, *, afresh: bool = False
) -> None:
    """Analyse the named pages; by default those not yet analysed, or all of them if `afresh`."""
    if names is None:
        entries = [entry for entry in project.entries() if afresh or not entry.analysed]
    else:
        entries = [project.entry(name) for name in names]
    waiting = [entry.name for entry in entries if entry.status is not Status.DONE]
    options, taught = analysis_options(project), taught_models(project)
    recognizer = project_recognizer(project)

    def task_for(name: str) -> Callable[[], tuple[Page, Page]]:
        reader = page_reader(project, name, recognizer)
        return partial(_analysed, reader, project.page(name), options, taught, afresh)

    for _ in range(_ATTEMPTS):
        outdated = []
        for name, (before, after) in job.map_pages("Analysing page", waiting, task_for):
            try:
                edit = partial(_unless_edited, before, after)
                project.edit(f"{ANALYSIS_STEP} {name}", {name: edit}, background=not afresh)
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


def propose_regions(project: Project, job: Job, names: Iterable[str] | None = None) -> int:
    """Put the taught network's regions in place of the automatic ones, in one step. How many?"""
    network = project.model(ZONE_FINDER)
    if network is None:
        raise InputError(
            "Regions are proposed by a network that this project has not been taught. Teach it "
            f"“Text in photographs” in the Teach tab, or run: teach PROJECT {ZONE_FINDER}"
        )
    entries = project.entries() if names is None else map(project.entry, names)
    waiting = [entry.name for entry in entries if entry.status is not Status.DONE]
    options, taught = analysis_options(project), taught_models(project)

    def task_for(name: str) -> Callable[[], tuple[Page, Page]]:
        return partial(_proposed, project.scan(name), project.page(name), network, options, taught)

    found = dict(job.map_pages("Proposing regions on page", waiting, task_for))
    edits = {name: partial(_unless_edited, *pair) for name, pair in found.items()}
    try:
        project.edit("Propose regions", edits)
    except _Outdated:
        raise EditError("A page was edited meanwhile, so no region was proposed.") from None
    return sum(len({*new.regions} - {*old.regions}) for old, new in found.values())


def _proposed(
    scan: Scan, page: Page, network: bytes, options: AnalysisOptions, taught: TaughtModels
) -> tuple[Page, Page]:
    return page, with_proposals(scan.read(), page, network, options, taught)


def _analysed(
    reader: PageReader, page: Page, options: AnalysisOptions, taught: TaughtModels, afresh: bool
) -> tuple[Page, Page]:
    return page, analyse_page(reader.image(), page, options, taught, afresh=afresh, reader=reader)


def _unless_edited(before: Page, after: Page, now: Page) -> Page:
    if now != before:
        raise _Outdated
    return after
