"""`ms-workbench hands`"""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ms_workbench.project.hands import DEFAULT, METHODS, similar_hands
from ms_workbench.project.jobs import Job
from ms_workbench.project.project import Project

_SHOWN = 5


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT")
    parser.add_argument("--json", action="store_true", help="print each page's whole ranking")
    parser.add_argument("--method", choices=METHODS, default=DEFAULT)


def run(arguments: Namespace, job: Job) -> int:
    with Project(arguments.project) as project:
        ranked = similar_hands(project, job, arguments.method)
    for name, others in ranked.items():
        if arguments.json:
            similar = [{"page": page, "score": round(score, 4)} for page, score in others]
            print(json.dumps({"page": name, "similar": similar}))
        else:
            print(f"{name}: {', '.join(f'{page} {score:.3f}' for page, score in others[:_SHOWN])}")
    return 0
