"""Writing a project's pages in the form that an archive or a trainer takes."""

from collections.abc import Sequence
from pathlib import Path

from ms_workbench.files import replacing
from ms_workbench.formats.page.archive import write_archive
from ms_workbench.formats.report import Report
from ms_workbench.project.jobs import Job
from ms_workbench.project.project import Project


def export(
    project: Project,
    out: Path,
    profile: str,
    job: Job,
    *,
    names: Sequence[str] | None = None,
    validation: float = 0.0,
) -> Report:
    names = [entry.name for entry in project.entries()] if names is None else names
    report = Report()
    for name in names:
        job.progress("Exporting page", report.pages, len(names))
        page = project.page(name)
        with replacing(out / f"{name}.xml") as temporary:
            temporary.write_bytes(write_archive(page, project.scan(name).path.name))
        report.pages += 1
        report.lines += len(list(page.lines))
    return report
