"""Adding scans, and the layout that comes with them, to a project."""

from collections.abc import Sequence
from pathlib import Path

from ms_workbench.document.model import Page
from ms_workbench.errors import InputError
from ms_workbench.formats import images
from ms_workbench.formats.layout import fitted
from ms_workbench.formats.markup import read_xml
from ms_workbench.project.jobs import Job
from ms_workbench.project.project import Project, Scan


def import_sources(project: Project, sources: Sequence[str | Path], job: Job) -> list[str]:
    """Add every page that the project lacks, and give their names."""
    files = [f for s in map(Path, sources) for f in (sorted(s.iterdir()) if s.is_dir() else [s])]
    files = [file for file in files if file.suffix.lower() in images.SUFFIXES]
    if not files:
        raise InputError(f"No images were found in {', '.join(map(str, sources))}.")
    known, added = {entry.name for entry in project.entries()}, []
    for done, file in enumerate(files):
        job.progress("Importing page", done, len(files))
        if file.stem in known:
            continue
        try:
            images.read_thumbnail(file, 0, 64)
            width, height = images.image_size(file)
            page = Page(name=file.stem, width=width, height=height)
            if file.with_suffix(".xml").exists():
                page, _ = fitted(read_xml(file.with_suffix(".xml")), page)
            project.add_page(page, Scan(file))
            added.append(page.name)
        except InputError as error:
            job.problem(str(error))
    return added
