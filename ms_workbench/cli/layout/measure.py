"""`ms-workbench measure`"""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ms_workbench.formats.tables.spreadsheet import print_table, write_table
from ms_workbench.jobs.job import Job
from ms_workbench.services.analysing import analyse
from ms_workbench.services.measuring import measure, table
from ms_workbench.storage.project import Project


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT")
    parser.add_argument("--out", type=Path, metavar="FILE.csv", help="write a file, not the screen")


def run(arguments: Namespace, job: Job) -> int:
    with Project(arguments.project) as project:
        names = (entry.name for entry in project.entries() if not entry.analysed)
        analyse(project, job, [name for name in names if not any(project.page(name).lines)])
        rows = table(measure(project, job))
    if arguments.out:
        write_table(arguments.out, rows)
    else:
        print_table(sys.stdout, rows)
    return 1 if job.problems else 0
