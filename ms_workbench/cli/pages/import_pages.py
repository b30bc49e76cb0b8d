"""`ms-workbench import`"""

import shutil
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ms_workbench.cli.pages.choices import awaited_choice, chosen_sides
from ms_workbench.jobs.job import Job
from ms_workbench.services.importing.importer import import_sources
from ms_workbench.services.importing.layout_files import LayoutImport, Undecided
from ms_workbench.storage.project import Project, is_project


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT")
    parser.add_argument(
        "sources",
        nargs="+",
        metavar="SOURCE",
        help="a folder, image, PDF or ZIP file, or the file or URL of METS or of IIIF",
    )
    tip = "where a file and the project both changed something on these pages, keep the project's"
    parser.add_argument("--mine", nargs="+", default=[], metavar="PAGE", help=tip)
    tip = "and on these take the file's"
    parser.add_argument("--theirs", nargs="+", default=[], metavar="PAGE", help=tip)


def run(arguments: Namespace, job: Job) -> int:
    folder: Path = arguments.project
    folder_is_new, project_is_new = not folder.exists(), not is_project(folder)
    project = Project(folder, create=True)
    try:
        mine, theirs = chosen_sides(arguments, lambda name: project.entry(name).name)
        files = LayoutImport(project, reopen=theirs)
        added = import_sources(project, arguments.sources, job, files)
        waiting = _choose(files.undecided, mine, theirs, job)
    finally:
        pages = len(project.entries())
        project.close()
        if folder_is_new and not pages:
            shutil.rmtree(folder)
        elif project_is_new and not pages:
            project.store.path.unlink()
    skipped = f" Skipped: {len(job.problems)}." if job.problems else ""
    changed = f" Changed: {len(files.changed)}." if files.changed else ""
    print(f"Pages added: {len(added)}.{changed}{skipped} The project now has {pages}.")
    for file, merged, _ in waiting:
        print(f"{file} would replace work. {awaited_choice(merged)}")
    return 0


def _choose(
    undecided: list[Undecided], mine: set[str], theirs: set[str], job: Job
) -> list[Undecided]:
    """Settle the files of the named pages, and give the others."""
    waiting = []
    for file in undecided:
        if (name := file.merged.page.name) in mine | theirs:
            file.settle([conflict.key for conflict in file.merged.conflicts if name in theirs])
        else:
            waiting.append(file)
    for name in sorted((mine | theirs) - {file.merged.page.name for file in undecided}):
        job.on_message(f"Page {name} has no conflict with these files: there is no choice.")
    return waiting
