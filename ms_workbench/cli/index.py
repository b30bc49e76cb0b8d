"""`ms-workbench index`"""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from pathlib import Path

from ms_workbench.errors import InputError
from ms_workbench.project.indexing import build_index
from ms_workbench.project.jobs import Job
from ms_workbench.project.project import Project


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT")
    parser.add_argument(
        "--adapt",
        action=BooleanOptionalAction,
        help="learn from these pages without labels, or forget what was so learned",
    )


def run(arguments: Namespace, job: Job) -> int:
    with Project(arguments.project) as project:
        index = build_index(project, job, adapt=arguments.adapt)
        total = len(project.entries())
    if index is None:
        raise InputError(f"{arguments.project} has no words to index: analyse the pages first.")
    print(f"Pages that can be searched: {len(index.sheets)} of {total}.")
    return 0
