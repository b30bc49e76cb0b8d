"""`ms-workbench evaluate`"""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path
from textwrap import fill

from ms_workbench.errors import InputError
from ms_workbench.evaluation.bench import Plan, evaluate
from ms_workbench.evaluation.report import Section, sections
from ms_workbench.formats.tables.spreadsheet import write_table
from ms_workbench.jobs.job import Job
from ms_workbench.search.fusion import FUSIONS
from ms_workbench.services.search.engine import set_default_method
from ms_workbench.storage.project import Project

_USUAL = Plan()


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("project", type=Path, metavar="PROJECT")
    tip = f"as for spot (default: {' '.join(_USUAL.methods)})"
    add("--methods", nargs="*", default=_USUAL.methods, metavar="NAME", help=tip)
    add("--fusion", choices=FUSIONS, default="", help="for methods joined by +")
    tip = "ask no more than so many (default: %(default)s)"
    add("--sample", type=int, default=_USUAL.queries, metavar="N", help=tip)
    tip = "ask only words labelled so often (default: %(default)s)"
    add("--occurrences", type=int, default=_USUAL.occurrences, metavar="N", help=tip)
    tip = "score analysis on up to so many corrected pages"
    add("--segmentation", type=int, default=0, metavar="N", help=tip)
    tip = "give the error rate of drafts on up to so many transcribed pages"
    add("--drafts", type=int, default=0, metavar="N", help=tip)
    tip = "search by badly cut boxes; with --segmentation, also predict the end-to-end F"
    add("--distortion", action="store_true", help=tip)
    add("--use-best", action="store_true", help="make the best method the project's default")
    add("--json", action="store_true", help="print one JSON line for each table")
    add("--out", type=Path, metavar="FOLDER", help="also write each table and curve as CSV")


def run(arguments: Namespace, job: Job) -> int:
    for flag, least in (("sample", 1), ("occurrences", 2), ("segmentation", 0), ("drafts", 0)):
        if getattr(arguments, flag) < least:
            raise InputError(f"--{flag} must be {least} or more.")
    plan = Plan(
        methods=tuple(arguments.methods),
        fusion=arguments.fusion,
        queries=arguments.sample,
        occurrences=arguments.occurrences,
        distortion=arguments.distortion,
        pages=arguments.segmentation,
        transcribed_pages=arguments.drafts,
    )
    with Project(arguments.project) as project:
        findings = evaluate(project, plan, job)
        for remark in findings.remarks:
            job.on_message(remark)
        found = list(sections(findings))
        for section in found:
            print(_json(section) if arguments.json else _text(section))
        if arguments.use_best and findings.trials:
            set_default_method(project, findings.ranking[0])
            job.on_message(f"This project now searches by {findings.ranking[0]}.")
    for title, _, rows, chart in found if arguments.out else ():
        write_table(arguments.out / f"{title}.csv", rows)
        if chart:
            write_table(arguments.out / f"{title} curves.csv", chart.rows)
    return 0


def _json(section: Section) -> str:
    headings, *rows = section.rows
    records = [dict(zip(headings, row, strict=True)) for row in rows]
    return json.dumps({"title": section.title, "protocol": section.protocol, "rows": records})


def _text(section: Section) -> str:
    columns = []
    for column in zip(*section.rows, strict=True):
        cells = ["" if cell is None else str(cell) for cell in column]
        pad = str.ljust if isinstance(column[-1], str) else str.rjust
        columns.append([pad(cell, max(map(len, cells))) for cell in cells])
    table = "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))
    return f"{section.title}\n\n{table}\n\n{fill(section.protocol, 90)}\n"
