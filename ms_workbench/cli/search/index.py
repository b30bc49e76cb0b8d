"""`ms-workbench index`"""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from pathlib import Path

from ms_workbench.errors import InputError
from ms_workbench.jobs.job import Job
from ms_workbench.search.choices import descriptors_behind
from ms_workbench.search.descriptors.registry import DEFAULT
from ms_workbench.services.indexing.manager import IndexManager
from ms_workbench.services.search.engine import default_method
from ms_workbench.storage.project import Project
from ms_workbench.training.tasks.adapting import adapt_recognizer


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    parser.add_argument(
        "--adapt",
        action=BooleanOptionalAction,
        help="learn from these pages without labels, or forget what was so learned",
    )
    tip = "also prepare this method of spot (default: the project's)"
    parser.add_argument("--method", default="", metavar="NAME", help=tip)


def run(arguments: Namespace, job: Job) -> int:
    with Project(arguments.project) as project:
        descriptors = descriptors_behind(arguments.method or default_method(project))
        manager = IndexManager(project)
        adapt_recognizer(project, job, arguments.adapt)
        searched = manager.update_files(job, DEFAULT, arguments.adapt)
        for name in descriptors:
            if name != DEFAULT:
                manager.update_files(job, name)
        total = len(project.entries())
    if not searched:
        raise InputError(f"{arguments.project} has no words to index: analyse the pages first.")
    print(f"Pages that can be searched: {searched} of {total}.")
    return 0
