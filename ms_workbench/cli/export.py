"""`ms-workbench export`"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ms_workbench.project.exporting import export
from ms_workbench.project.jobs import Job
from ms_workbench.project.project import Project


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT")
    parser.add_argument("out", type=Path, metavar="OUT", help="the folder to write")
    parser.add_argument("--profile", choices=["archive"], default="archive")


def run(arguments: Namespace, job: Job) -> int:
    with Project(arguments.project) as project:
        report = export(project, arguments.out, arguments.profile, job)
    print(f"Pages written: {report.pages}. Lines: {report.lines}.")
    return 0
