"""`ms-workbench hands`"""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from pathlib import Path

from ms_workbench.errors import InputError
from ms_workbench.hands.likeness import DEFAULT, METHODS
from ms_workbench.jobs.job import Job
from ms_workbench.services.hands.analyzer import HandAnalyzer, Likeness, find_lines
from ms_workbench.services.hands.features import Passage
from ms_workbench.storage.project import Project

_SHOWN = 5


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT")
    parser.add_argument("--json", action="store_true", help="print each page's whole ranking")
    parser.add_argument("--method", choices=METHODS, default=DEFAULT)
    parser.add_argument("--top", type=int, metavar="N", help="only the N most alike")
    parser.add_argument("--page", metavar="NAME", help="only for this page")
    parser.add_argument("--region", metavar="ID", help="only for this region of that page")


def run(arguments: Namespace, job: Job) -> int:
    if arguments.top is not None and arguments.top < 1:
        raise InputError("--top must be 1 or more.")
    if arguments.region and not arguments.page:
        raise InputError("--region needs --page.")
    top, method = arguments.top or (None if arguments.json else _SHOWN), arguments.method
    with Project(arguments.project) as project:
        find_lines(project, job)
        analyzer = HandAnalyzer(project)
        rankings: Iterable[tuple[str, list[Likeness]]] = analyzer.rankings(job, method, top)
        if arguments.page:
            passage = _passage(project, arguments.page, arguments.region)
            rankings = [(passage.page, analyzer.similar(job, passage, method, top))]
        for name, others in rankings:
            if arguments.json:
                similar = [{"page": page, "score": round(score, 4)} for page, score in others]
                print(json.dumps({"page": name, "similar": similar}))
            else:
                print(f"{name}: {', '.join(f'{page} {score:.3f}' for page, score in others)}")
    return 0


def _passage(project: Project, name: str, region: str | None) -> Passage:
    regions = {r.id: r for r in project.page(name).regions if r.lines}
    if region and region not in regions:
        raise InputError(
            f"Page {name} has no region {region!r} with lines, but: {', '.join(regions)}."
        )
    return Passage(
        name, frozenset(line.id for line in regions[region].lines) if region else frozenset()
    )
