"""`ms-workbench check`"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ms_workbench.cli.pages.export import add_choices, chosen_options, print_report
from ms_workbench.errors import InputError
from ms_workbench.jobs.job import Job
from ms_workbench.services.exporting.checking import check_files, check_project
from ms_workbench.services.exporting.exporter import PROFILES
from ms_workbench.storage.project import Project, is_project


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "path", type=Path, metavar="PATH", help="a project, or a PAGE or ALTO file or folder"
    )
    parser.add_argument("--profile", choices=PROFILES, required=True)
    add_choices(parser)


def run(arguments: Namespace, job: Job) -> int:
    if is_project(arguments.path):
        with Project(arguments.path) as project:
            report = check_project(
                project, arguments.profile, job, chosen_options(project, arguments)
            )
    elif arguments.pages or arguments.status or arguments.skip_untouched or arguments.normal_form:
        raise InputError(f"Only a project takes pages or a normal form: {arguments.path} is none.")
    else:
        report = check_files(arguments.path, arguments.profile, job)
    print_report(report, "checked", arguments)
    return 1 if report.faults or job.problems else 0
