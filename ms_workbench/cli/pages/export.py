"""`ms-workbench export`"""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from ms_workbench.formats.export.characters import NORMAL_FORMS
from ms_workbench.formats.export.report import Report
from ms_workbench.jobs.job import Job
from ms_workbench.model.page import Status
from ms_workbench.services.exporting.exporter import PROFILES, ExportOptions, export
from ms_workbench.storage.project import Project
from ms_workbench.text.graphemes import unicode_name, visible

_STATUSES = {status.replace(" ", "-"): status for status in Status}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT")
    parser.add_argument("out", type=Path, metavar="OUT", help="the folder to write")
    parser.add_argument("--profile", choices=PROFILES, default="archive", help="default: archive")
    add_choices(parser)
    parser.add_argument(
        "--validation",
        type=float,
        default=0.0,
        metavar="SHARE",
        help="also list this share of the pages, such as 0.1, for validation",
    )


def add_choices(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--pages", nargs="+", metavar="NAME", help="only these pages")
    add("--status", nargs="+", choices=_STATUSES, help="only pages of this status")
    tip = "leave out pages that hold nothing but automatic layout"
    add("--skip-untouched", action="store_true", help=tip)
    tip = "bring the text to this Unicode normal form; default: as typed"
    add("--normal-form", type=str.upper, choices=NORMAL_FORMS, help=tip)
    tip = "also list each character with its count and first place, rarest first"
    add("--characters", action="store_true", help=tip)


def chosen_options(project: Project, arguments: Namespace) -> ExportOptions:
    entries = map(project.entry, arguments.pages) if arguments.pages else project.entries()
    statuses = [_STATUSES[name] for name in arguments.status or _STATUSES]
    return ExportOptions(
        [entry.name for entry in entries if entry.status in statuses],
        normal_form=arguments.normal_form,
        skip_untouched=arguments.skip_untouched,
    )


def print_report(report: Report, done: str, arguments: Namespace) -> None:
    for finding in report.findings:
        print(finding)
    for character, count in report.characters.rarest_first() if arguments.characters else ():
        first = report.characters.places[character][0]
        where = " ".join(f"{first.page}, {first.place}".splitlines())
        print(f"{count:7}  {visible(character)}  {unicode_name(character)}  ({where})")
    if report.untouched:
        print(f"Untouched pages left out: {report.untouched}.")
    print(f"Lines with text: {report.lines_with_text}.", end=" ")
    print(f"Different characters: {len(report.characters.counts)}.")
    print(f"Pages {done}: {report.pages}. Lines: {report.lines}. Faults: {len(report.faults)}.")


def run(arguments: Namespace, job: Job) -> int:
    with Project(arguments.project) as project:
        options = replace(chosen_options(project, arguments), validation=arguments.validation)
        report = export(project, arguments.out, arguments.profile, job, options)
    print_report(report, "written", arguments)
    return 0
