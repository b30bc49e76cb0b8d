"""`ms-workbench suggest`"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ms_workbench.jobs.job import Job
from ms_workbench.services.text.suggesting import suggest_readings
from ms_workbench.storage.project import Project


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT")
    parser.add_argument("pages", nargs="*", metavar="PAGE", help="if left out, every page")


def run(arguments: Namespace, job: Job) -> int:
    with Project(arguments.project) as project:
        entries = [project.entry(name) for name in arguments.pages] or project.entries()
        print(suggest_readings(project, job, [entry.name for entry in entries]))
    return 1 if job.problems else 0
