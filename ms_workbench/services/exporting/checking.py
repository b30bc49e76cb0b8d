"""The report of what a trainer would drop or misread, for a project or for anyone's files."""

from pathlib import Path

from ms_workbench.errors import InputError
from ms_workbench.formats import layout
from ms_workbench.formats.export.report import Findings, Report, places_on
from ms_workbench.formats.markup import Xml, read_xml
from ms_workbench.formats.training import file_faults
from ms_workbench.jobs.job import Job
from ms_workbench.model.page import Page
from ms_workbench.services.exporting.exporter import ExportOptions, prepared_pages, profile_named
from ms_workbench.services.importing.walking import files_under
from ms_workbench.storage.project import Project


def check_project(
    project: Project, profile: str, job: Job, options: ExportOptions | None = None
) -> Report:
    """What `export` would report, without writing anything."""
    chosen, report, options = profile_named(profile), Report(), options or ExportOptions()
    for _ in prepared_pages(project, chosen, job, options, report, "Checking page"):
        pass
    return report


def check_files(path: Path, profile: str, job: Job) -> Report:
    """Judge PAGE and ALTO files as they are: whatever an export would repair is a fault here."""
    if not path.exists():
        raise InputError(f"{path} does not exist.")
    files = files_under(path, job) if path.is_dir() else [path]
    files = [file for file in files if file.suffix.lower() == ".xml"]
    report = Report()
    for done, file in enumerate(files):
        job.progress("Checking file", done, len(files))
        findings = Findings(file.relative_to(path).as_posix() if path.is_dir() else file.name)
        try:
            if layout.is_layout(xml := read_xml(file)):
                page = _check_file(xml, profile, findings)
                report.add(page, places_on(page))
        except InputError as error:
            findings.fault("", str(error))
        report.findings += [finding.as_it_stands() for finding in findings.found]
    if not report.pages and not report.findings:
        raise InputError(f"{path} is no project, and holds no PAGE or ALTO files.")
    return report


def _check_file(xml: Xml, profile: str, findings: Findings) -> Page:
    chosen, image = profile_named(profile), layout.stated_image(xml)
    if profile == "archive":
        file_faults.check_validity(xml, findings)
    elif profile in file_faults.TRAINERS:
        file_faults.check_markup(xml, profile, findings)
    page, unit, outlined, _ = layout.read_layout(xml, findings.page)
    if chosen.needs_images:
        size = (page.width, page.height) if unit == "pixel" else (0, 0)
        file_faults.check_image(xml, image, size, findings)
        for line in page.lines:
            if line.id in outlined:
                findings.fault(line.id, "It has no outline, so it is dropped.")
    if page.width and page.height:
        chosen.prepare(page, findings)
    else:
        findings.fault("", "The file does not give the size of its image.")
    return page
