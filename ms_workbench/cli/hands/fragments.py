"""`ms-workbench fragments`"""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ms_workbench.errors import InputError
from ms_workbench.jobs.job import Job
from ms_workbench.services.hands.analyzer import HandAnalyzer, find_lines
from ms_workbench.services.hands.features import SCRAP
from ms_workbench.services.hands.fragments import partners, reasons
from ms_workbench.storage.project import Project


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT")
    parser.add_argument("--json", action="store_true", help="print the weight of each cue")
    parser.add_argument("--top", type=int, default=3, metavar="N", help="partners for each page")
    parser.add_argument("--page", metavar="NAME", help="only for this page")


def run(arguments: Namespace, job: Job) -> int:
    if arguments.top < 1:
        raise InputError("--top must be 1 or more.")
    with Project(arguments.project) as project:
        find_lines(project, job)
        analyzer = HandAnalyzer(project)
        for name in [arguments.page] if arguments.page else analyzer.traits.of_pages(SCRAP, job):
            found = partners(analyzer, job, name, arguments.top)
            if arguments.json:
                rows = [
                    {
                        "page": partner.page,
                        "score": round(partner.score, 2),
                        "evidence": {cue: round(odds, 2) for cue, odds in partner.evidence.items()},
                    }
                    for partner in found
                ]
                print(json.dumps({"page": name, "partners": rows}))
            else:
                print(name, *(f"  {p.page} {p.score:.1f}  {reasons(p)}" for p in found), sep="\n")
    return 1 if job.problems else 0
