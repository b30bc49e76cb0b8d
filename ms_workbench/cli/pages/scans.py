"""`ms-workbench scans`"""

import math
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ms_workbench.errors import InputError
from ms_workbench.jobs.job import Job
from ms_workbench.services.importing.relinking import relink
from ms_workbench.services.importing.rescans import adopt, check_scans
from ms_workbench.storage.project import Project


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("project", type=Path, metavar="PROJECT")
    add("--find", type=Path, metavar="FOLDER", help="look for moved scans in and below it")
    tip = "use the changed scans of these pages, or of all, and scale their layout to fit"
    add("--adopt", nargs="*", metavar="PAGE", help=tip)


def run(arguments: Namespace, job: Job) -> int:
    """The status is 1 while some scan is missing or changed."""
    with Project(arguments.project) as project:
        named = {project.entry(name).name for name in arguments.adopt or ()}
        if arguments.find:
            print(f"Scans found again: {len(relink(project, arguments.find, job))}.")
        report = check_scans(project, job, math.inf)
        if unchanged := named - {rescan.name for rescan in report.changed}:
            raise InputError(f"Page {min(unchanged)} has no changed scan to adopt.")
        wanted = [r for r in report.changed if arguments.adopt == [] or r.name in named]
        adopt(project, wanted)
        for rescan in report.changed:
            if rescan not in wanted:
                print(f"{rescan.name}: {rescan.old.path} {rescan.difference}.")
            elif rescan.doubt:
                print(f"{rescan.name}: adopted. Check its layout: {rescan.doubt}.")
        for name in report.missing:
            print(f"{name}: {project.scan(name).path} is missing.")
    missing, changed = len(report.missing), len(report.changed) - len(wanted)
    print(f"Scans missing: {missing}. Changed: {changed}. Adopted: {len(wanted)}.")
    return 1 if missing or changed else 0
