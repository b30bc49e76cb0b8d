"""Writing a project's pages in the form that an archive or a trainer takes."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from ms_workbench.errors import InputError
from ms_workbench.formats.export.profiles import PROFILES, Profile
from ms_workbench.formats.export.report import Findings, Report
from ms_workbench.formats.images import reading as images
from ms_workbench.formats.training.sets import PageExport, TrainingEntry, held_out
from ms_workbench.jobs.job import Job
from ms_workbench.model.page import Page
from ms_workbench.services.exporting.output import staged
from ms_workbench.storage.project import Project


def profile_named(name: str) -> Profile:
    if name not in PROFILES:
        raise InputError(f"There is no profile {name!r}. Choose from {', '.join(PROFILES)}.")
    return PROFILES[name]


def export(
    project: Project,
    out: Path,
    profile: str,
    job: Job,
    *,
    names: Sequence[str] | None = None,
    validation: float = 0.0,
) -> Report:
    """Write the named pages, or all. `validation` is the share of pages to hold out."""
    chosen, report = profile_named(profile), Report()
    if not 0 <= validation < 1:
        raise InputError(f"The validation share must be from 0 to below 1, not {validation:g}.")
    samples: list[TrainingEntry] = []
    with staged(project, out) as folder:
        for page in prepared_pages(project, chosen, job, names, report, "Exporting page"):
            samples += chosen.write_page(page, PageExport(*project.scan(page.name), folder))
        if not samples:
            cause = f"{report.findings[0].message}" if report.findings else "No page is chosen."
            raise InputError(f"There is nothing to write to {out}. {cause}")
        chosen.finish(folder, samples, held_out((sample.page for sample in samples), validation))
    return report


def prepared_pages(
    project: Project,
    profile: Profile,
    job: Job,
    names: Sequence[str] | None,
    report: Report,
    doing: str,
) -> Iterator[Page]:
    """Each page as the profile will write it. The report is filled on the way."""
    names = [entry.name for entry in project.entries()] if names is None else names
    names = list(dict.fromkeys(names))
    for done, name in enumerate(names):
        job.progress(doing, done, len(names))
        page, findings = project.page(name), Findings(name)
        if profile.needs_images and (trouble := _image_trouble(project, page)):
            findings.fault("", f"{trouble} The page is left out.")
            report.findings += findings.found
            continue
        prepared = profile.prepare(page, findings)
        report.findings += findings.placed_on(page)
        lines = len(list(prepared.lines))
        if lines or not profile.needs_lines:
            report.pages += 1
            report.lines += lines
            yield prepared


def _image_trouble(project: Project, page: Page) -> str:
    scan = project.scan(page.name)
    try:
        if images.image_size(*scan) != (page.width, page.height):
            return f"{scan.path} has changed its size since it was imported."
        images.check_pixels(*scan)
    except InputError as error:
        return str(error)
    return ""
