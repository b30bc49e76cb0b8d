"""`ms-workbench teach`"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ms_workbench.project.jobs import Job
from ms_workbench.project.project import Project
from ms_workbench.project.teaching import teach
from ms_workbench.spotting.methods import DEFAULT, METHODS


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT")
    parser.add_argument(
        "what",
        nargs="?",
        choices=METHODS,
        default=DEFAULT,
        metavar="WHAT",
        help=f"one of: {', '.join(METHODS)}; if left out, the default search",
    )


def run(arguments: Namespace, job: Job) -> int:
    with Project(arguments.project) as project:
        lesson = teach(project, job, arguments.what)
    print(lesson.report)
    return 0
