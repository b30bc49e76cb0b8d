"""Writing a project's pages in the form that an archive or a trainer takes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ms_workbench.errors import InputError
from ms_workbench.formats.export.characters import NormalForm, normalised
from ms_workbench.formats.export.profiles import PROFILES, Profile
from ms_workbench.formats.export.report import Finding, Findings, Report, places_on
from ms_workbench.formats.images import reading as images
from ms_workbench.formats.names import file_stems
from ms_workbench.formats.training.sets import PageExport, TrainingEntry, held_out
from ms_workbench.jobs.job import Job
from ms_workbench.model.edits.text import tokens_of
from ms_workbench.model.page import Origin, Page, Status
from ms_workbench.services.exporting.manifest import ExportedFile
from ms_workbench.services.exporting.output import staged
from ms_workbench.storage.exchange import Exchange
from ms_workbench.storage.project import Project
from ms_workbench.storage.scans import Scan, file_hash


def profile_named(name: str) -> Profile:
    if name not in PROFILES:
        raise InputError(f"There is no profile {name!r}. Choose from {', '.join(PROFILES)}.")
    return PROFILES[name]


@dataclass(frozen=True)
class ExportOptions:
    """Which pages to write, and how."""

    names: Sequence[str] | None = None
    """None for all pages."""
    validation: float = 0.0
    """The share of pages to hold out."""
    normal_form: NormalForm | None = None
    skip_untouched: bool = False
    """Leave out pages that hold nothing but automatic layout."""


def export(
    project: Project, out: Path, profile: str, job: Job, options: ExportOptions | None = None
) -> Report:
    chosen, report, options = profile_named(profile), Report(), options or ExportOptions()
    if not 0 <= (share := options.validation) < 1:
        raise InputError(f"The validation share must be from 0 to below 1, not {share:g}.")
    stems = file_stems([entry.name for entry in project.entries()])
    made = ".".join(filter(None, (profile, options.normal_form)))
    entries: list[TrainingEntry] = []
    with staged(project, out, made) as staging:
        for page in prepared_pages(project, chosen, job, options, report, "Exporting page"):
            scan = project.scan(page.name)
            suffix = partial(_plain_suffix, scan)
            target = PageExport(scan.path, scan.read, suffix, staging.folder, stems[page.name])
            entries += chosen.write_page(page, target)
            staging.files |= _remembered(Exchange(project), page, target, made)
        if not entries:
            raise InputError(f"There is nothing to write to {out}. {_why_empty(report)}")
        chosen.finish(staging.folder, entries, held_out((entry.page for entry in entries), share))
    return report


def _plain_suffix(scan: Scan) -> str:
    return images.image_facts(scan.path, scan.frame).plain_suffix if scan.is_whole else ""


def _remembered(
    exchange: Exchange, page: Page, target: PageExport, made: str
) -> dict[str, ExportedFile]:
    """Keep what it takes to know the page's files when they come back, corrected or not."""
    files = {}
    for name, lines in target.files.items():
        path = target.folder / name
        version = exchange.keep(page.id, path.read_bytes(), made) if path.suffix == ".xml" else ""
        files[name] = ExportedFile(page=page.id, version=version, lines=lines)
    if target.made_image:
        exchange.keep_image(page.id, file_hash(target.folder / target.made_image))
    return files


def _why_empty(report: Report) -> str:
    if report.findings:
        return report.findings[0].message
    return "Nobody has worked on these pages yet." if report.untouched else "No page is chosen."


def prepared_pages(
    project: Project, profile: Profile, job: Job, options: ExportOptions, report: Report, doing: str
) -> Iterator[Page]:
    """Each page as the profile will write it. The report is filled on the way."""
    if profile.is_exact and options.normal_form:
        raise InputError("The archive keeps text as it was typed, and takes no normal form.")
    entries = project.entries() if options.names is None else map(project.entry, options.names)
    names = list(dict.fromkeys(entry.name for entry in entries))
    for done, name in enumerate(names):
        job.progress(doing, done, len(names))
        page, findings = project.page(name), Findings(name)
        if options.skip_untouched and is_untouched(page):
            report.untouched += 1
            continue
        if profile.needs_images and (trouble := _image_trouble(project, page)):
            findings.fault("", f"{trouble} The page is left out.")
            report.findings += findings.found
            continue
        prepared = profile.prepare(normalised(page, options.normal_form), findings)
        report.findings += findings.placed(places := places_on(page))
        if any(prepared.lines) or not profile.needs_lines:
            report.add(prepared, places, words=profile.labels_words)
            yield prepared
    if not profile.is_exact and (twice := report.characters.spelled_two_ways()):
        message = (
            f"{twice} is written both as one character and as a letter with a mark, "
            "which a trainer learns apart. Choose a normal form."
        )
        report.findings.append(Finding("", "", message, repaired=True, harmless=True))


def is_untouched(page: Page) -> bool:
    """Whether it holds nothing that analysis could not make again."""
    if page.status is not Status.NEW or tokens_of(page):
        return False
    return all(
        element.origin is Origin.AUTOMATIC and not (element.tags or element.note)
        for element in page.elements
    )


def _image_trouble(project: Project, page: Page) -> str:
    scan = project.scan(page.name)
    try:
        scan.check()
        images.check_pixels(scan.path, scan.frame)
    except InputError as error:
        return str(error)
    return ""
