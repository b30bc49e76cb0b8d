"""`ms-workbench spot`"""

import json
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from ms_workbench.cli.search.queries import parse_query, query_lines
from ms_workbench.errors import InputError
from ms_workbench.jobs.job import Job
from ms_workbench.model.geometry import Box
from ms_workbench.model.query import Hit, Query, Spot
from ms_workbench.search import choices, fusion
from ms_workbench.search.feedback import rules as feedback
from ms_workbench.search.rerankers.registry import FILTERS
from ms_workbench.services.catalogue.listing import Filter, listed
from ms_workbench.services.search.engine import SearchEngine
from ms_workbench.services.search.parsing import UnknownTextError
from ms_workbench.storage.project import Project


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("project", type=Path, metavar="PROJECT")
    add("--queries", type=Path, metavar="FILE", help="one JSON query a line; - for standard input")
    add("--page", metavar="NAME", help="the page of the example")
    add("--box", type=float, nargs=4, metavar=("X0", "Y0", "X1", "Y1"), help="the example's box")
    add("--text", default="", help="a typed word or phrase; * at an end for part of a word")
    add("--within", nargs="+", metavar="PAGE", help="search only these pages")
    add("--where", action="append", metavar="FIELD=TEXT", help="only pages so catalogued")
    add("--top", type=int, default=20, metavar="N", help="hits for each query (default: 20)")
    add("--json", action="store_true", help="print one JSON line for each query")
    add(
        "--method",
        default="",
        metavar="NAME",
        help=f"{', '.join(choices.EVERY_METHOD)}; or several joined by + (default: the project's)",
    )
    add("--fusion", choices=fusion.FUSIONS, default="", help="how several methods are fused")
    add("--regions", choices=FILTERS, default="", help="a matcher ranks what this filter proposes")
    add("--feedback", choices=feedback.RULES, default=feedback.DEFAULT, help="how hits are used")


def run(arguments: Namespace, job: Job) -> int:
    _check(arguments)
    lines = query_lines(arguments.queries) if arguments.queries else []
    with Project(arguments.project) as project:
        within = _within(project, arguments)
        engine = SearchEngine.indexed(project, job, arguments.method)
        if arguments.regions:
            choices.filter_named(arguments.regions, engine.method)
        rules = {name: getattr(arguments, name) for name in ("feedback", "fusion", "regions")}

        def answer(query: Query) -> None:
            query = replace(query, **rules)
            hits, warning, *_ = engine.search(query, arguments.top, within, job)
            if warning:
                job.on_message(warning)
            print(json.dumps({"hits": list(map(_plain, hits))}) if arguments.json else _table(hits))

        if not arguments.queries:
            example = Spot(arguments.page, Box(*arguments.box)) if arguments.box else None
            answer(Query(example=example, text=arguments.text))
        status = 0
        for number, line in lines:
            if not arguments.json:
                print(f"Line {number}: {line}")
            try:
                answer(parse_query(line))
            except InputError as error:
                job.problem(f"{arguments.queries}, line {number}: {error}")
                if arguments.json:
                    print(json.dumps({"hits": [], "error": str(error)}))
                if not isinstance(error, UnknownTextError):
                    status = 1
    return status


def _check(arguments: Namespace) -> None:
    if (arguments.page is None) != (arguments.box is None):
        raise InputError("--page and --box go together.")
    if bool(arguments.queries) == bool(arguments.box or arguments.text):
        raise InputError("Give either --queries, or one query by --page and --box or by --text.")
    if arguments.top < 1:
        raise InputError("--top must be 1 or more.")


def _within(project: Project, arguments: Namespace) -> list[str] | None:
    if not arguments.where:
        return arguments.within
    names = listed(project, map(Filter.parse, arguments.where))
    if arguments.within:
        names = sorted({project.entry(name).name for name in arguments.within} & {*names})
    if not names:
        raise InputError(f"No page to search has {' and '.join(arguments.where)} in the catalogue.")
    return names


def _plain(hit: Hit) -> dict[str, Any]:
    box = [round(value) if value % 1 == 0 else value for value in hit.spot.box]
    return {"page": hit.spot.page, "box": box, "score": round(hit.score, 4)}


def _table(hits: list[Hit]) -> str:
    width = max(len(name) for name in ("page", *(hit.spot.page for hit in hits)))
    rows = [f"rank  score  {'page':{width}}  box"]
    for rank, ((page, box), score) in enumerate(hits, 1):
        rows.append(f"{rank:4} {score:6.3f}  {page:{width}}  {' '.join(f'{v:g}' for v in box)}")
    return "\n".join(rows)
