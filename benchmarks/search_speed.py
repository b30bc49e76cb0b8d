"""Times search on an analysed project: python benchmarks/search_speed.py PROJECT"""

import random
import statistics
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from ms_workbench.document.query import Query, Spot
from ms_workbench.project.indexing import build_index
from ms_workbench.project.jobs import Job
from ms_workbench.project.project import Project
from ms_workbench.project.search import Searcher

TOP = 500


def report(what: str, calls: list[Callable[[], object]]) -> None:
    times = []
    for call in calls:
        start = time.perf_counter()
        call()
        times.append(1000 * (time.perf_counter() - start))
    print(f"{what}: median {statistics.median(times):.1f} ms, slowest {max(times):.1f} ms")


def main(folder: Path) -> None:
    with Project(folder) as project:
        build_index(project, Job())
        names = [entry.name for entry in project.entries()]
        spots = [Spot(name, word.box) for name in names for word in project.page(name).words]
        print(f"{len(spots)} words on {len(names)} pages")
        searcher = Searcher(project)
        examples = random.Random(0).choices(spots, k=50)
        clicked = [Query(example=spot) for spot in examples]
        dragged = [Query(example=Spot(page, box.grown(12, 12))) for page, box in examples]
        judged = []
        for query in clicked:
            hits = tuple(hit.spot for hit in searcher.search(query, 11))
            judged.append(replace(query, accept=hits[1:6], reject=hits[6:]))
        for what, queries in (
            ("First hits for a word", clicked),
            ("First hits for a dragged box, reading its page", dragged),
            ("Re-ranking after ten judgements", judged),
        ):
            report(what, [partial(searcher.search, query, TOP) for query in queries])
        report("Checking an unchanged index", [partial(build_index, project, Job())] * 5)
        report("Loading the index", [partial(Searcher, project)] * 5)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
