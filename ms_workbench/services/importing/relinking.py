"""Finding scans again after they were moved."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from ms_workbench.errors import InputError
from ms_workbench.formats.images.reading import image_size
from ms_workbench.jobs.job import Job
from ms_workbench.storage.entries import PageEntry
from ms_workbench.storage.project import Project, Scan


def missing_pages(project: Project) -> list[PageEntry]:
    gone = {name for name, scan in project.scans().items() if not scan.path.is_file()}
    return [entry for entry in project.entries() if entry.name in gone]


def relink(project: Project, folder: Path, job: Job) -> list[str]:
    """Link each missing page to the file of its name and size in or below `folder`."""
    missing, found = missing_pages(project), []
    by_name = defaultdict(list)
    for path in folder.rglob("*"):
        job.progress("Looking for page", 0, len(missing))
        by_name[path.name].append(path)
    for done, entry in enumerate(missing):
        job.progress("Looking for page", done, len(missing))
        old = project.scan(entry.name)
        fitting = [path for path in by_name[old.path.name] if _fits(Scan(path, old.frame), entry)]
        if len(fitting) > 1:
            # Volumes often repeat file names, so the name of the folder decides.
            fitting = [path for path in fitting if path.parent.name == old.path.parent.name]
        if len(fitting) == 1:
            project.relink({entry.name: replace(old, path=fitting[0])})
            found.append(entry.name)
        else:
            job.problem(f"{folder} holds no single image like {old.path.name}, of the same size.")
    return found


def _fits(scan: Scan, entry: PageEntry) -> bool:
    try:
        return image_size(scan.path, scan.frame) == (entry.width, entry.height)
    except InputError:
        return False
