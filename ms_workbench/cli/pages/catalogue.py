"""`ms-workbench catalogue`"""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ms_workbench.errors import InputError
from ms_workbench.formats.tables.catalogue import rows_of
from ms_workbench.formats.tables.spreadsheet import print_table, write_table
from ms_workbench.jobs.job import Job
from ms_workbench.model.catalogue import Field
from ms_workbench.services.catalogue.listing import Filter, listed
from ms_workbench.services.catalogue.values import catalogue_of, enter, import_table, page_names
from ms_workbench.services.hands.analyzer import HandAnalyzer, find_lines
from ms_workbench.services.hands.predictions import METHODS, predictions
from ms_workbench.storage.project import Project


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("project", type=Path, metavar="PROJECT")
    add("--import", dest="table", type=Path, metavar="FILE.csv", help="first take in a table")
    add(
        "--predict",
        nargs="*",
        choices=list(map(str, METHODS)),
        help="predict these fields, or all four, where they are not confirmed",
    )
    methods = "; ".join(f"{field}: {', '.join(own)}" for field, own in METHODS.items())
    add("--method", default="", metavar="NAME", help=f"for one predicted field ({methods})")
    add("--predicted", action="store_true", help="list predicted values too, marked as such")
    add("--where", action="append", default=[], metavar="FIELD=TEXT", help="list only such pages")
    add("--out", type=Path, metavar="FILE.csv", help="write a file, not the screen")


def run(arguments: Namespace, job: Job) -> int:
    predicting = arguments.predict is not None
    fields = list(map(Field, arguments.predict or METHODS)) if predicting else []
    if arguments.method and (len(fields) != 1 or arguments.method not in METHODS[fields[0]]):
        raise InputError("--method needs --predict with the one field that has such a method.")
    filters = list(map(Filter.parse, arguments.where))
    with Project(arguments.project) as project:
        if arguments.table:
            import_table(project, arguments.table, job)
        if predicting:
            find_lines(project, job)
            names = page_names(project)
            values = predictions(HandAnalyzer(project), job, fields, names, arguments.method)
            enter(project, "Predict catalogue values", values)
        entries = catalogue_of(project, listed(project, filters))
    rows = rows_of(entries, predictions=arguments.predicted or predicting)
    if arguments.out:
        write_table(arguments.out, rows)
    else:
        print_table(sys.stdout, rows)
    return 1 if job.problems else 0
