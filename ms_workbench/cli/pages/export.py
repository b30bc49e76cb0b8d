"""`ms-workbench export`"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ms_workbench.jobs.job import Job
from ms_workbench.model.page import Status
from ms_workbench.services.exporting.exporter import PROFILES, export
from ms_workbench.storage.project import Project

_STATUSES = {status.replace(" ", "-"): status for status in Status}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT")
    parser.add_argument("out", type=Path, metavar="OUT", help="the folder to write")
    parser.add_argument("--profile", choices=PROFILES, default="archive", help="default: archive")
    add_page_choice(parser)
    parser.add_argument(
        "--validation",
        type=float,
        default=0.0,
        metavar="SHARE",
        help="also list this share of the pages, such as 0.1, for validation",
    )


def add_page_choice(parser: ArgumentParser) -> None:
    parser.add_argument("--pages", nargs="+", metavar="NAME", help="only these pages")
    parser.add_argument("--status", nargs="+", choices=_STATUSES, help="only pages of this status")


def chosen_pages(project: Project, arguments: Namespace) -> list[str]:
    entries = map(project.entry, arguments.pages) if arguments.pages else project.entries()
    statuses = [_STATUSES[name] for name in arguments.status or _STATUSES]
    return [entry.name for entry in entries if entry.status in statuses]


def run(arguments: Namespace, job: Job) -> int:
    with Project(arguments.project) as project:
        report = export(
            project,
            arguments.out,
            arguments.profile,
            job,
            names=chosen_pages(project, arguments),
            validation=arguments.validation,
        )
    for finding in report.findings:
        print(finding)
    print(f"Pages written: {report.pages}. Lines: {report.lines}. Faults: {len(report.faults)}.")
    return 0
