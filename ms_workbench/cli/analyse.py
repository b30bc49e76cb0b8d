"""`ms-workbench analyse`"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ms_workbench.project.analysing import analyse
from ms_workbench.project.jobs import Job
from ms_workbench.project.project import Project


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT")
    parser.add_argument("--pages", nargs="+", metavar="NAME", help="only these pages")
    parser.add_argument(
        "--afresh", action="store_true", help="drop the automatic layout and find it again"
    )


def run(arguments: Namespace, job: Job) -> int:
    with Project(arguments.project) as project:
        analysed: set[str] = set()
        project.listeners.append(lambda change: analysed.update(change.pages))
        analyse(project, job, arguments.pages, afresh=arguments.afresh)
    skipped = f" Skipped: {len(job.problems)}." if job.problems else ""
    print(f"Pages changed: {len(analysed)}.{skipped}")
    return 1 if job.problems and not analysed else 0
