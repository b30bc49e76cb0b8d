"""`ms-workbench import`"""

import shutil
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ms_workbench.jobs.job import Job
from ms_workbench.services.importing.importer import import_sources
from ms_workbench.storage.project import Project, is_project


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT")
    parser.add_argument(
        "sources",
        nargs="+",
        metavar="SOURCE",
        help="a folder, image, PDF or ZIP file, or the file or URL of METS or of IIIF",
    )


def run(arguments: Namespace, job: Job) -> int:
    folder: Path = arguments.project
    folder_is_new, project_is_new = not folder.exists(), not is_project(folder)
    project = Project(folder, create=True)
    try:
        added = import_sources(project, arguments.sources, job)
    finally:
        pages = len(project.entries())
        project.close()
        if folder_is_new and not pages:
            shutil.rmtree(folder)
        elif project_is_new and not pages:
            project.store.path.unlink()
    skipped = f" Skipped: {len(job.problems)}." if job.problems else ""
    print(f"Pages added: {len(added)}.{skipped} The project now has {pages}.")
    return 0
