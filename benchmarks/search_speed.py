"""Times search in CPU time: python benchmarks/search_speed.py PROJECT [WORDS]

PROJECT is an analysed one. Given WORDS, its index is repeated until it holds so many.
"""

import random
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from ms_workbench.jobs.job import Job
from ms_workbench.model.query import Spot
from ms_workbench.recognition.alphabet import FIRST_LETTER, SPACE
from ms_workbench.search.descriptors import registry as methods
from ms_workbench.search.feedback import rules as feedback
from ms_workbench.search.index.contents import IndexContents, NeighbourGraph
from ms_workbench.search.index.frame_sequence import reading_of
from ms_workbench.search.index.memory import MemoryIndex
from ms_workbench.search.neighbours import Neighbours
from ms_workbench.search.request import Request
from ms_workbench.services.indexing.manager import IndexManager
from ms_workbench.services.indexing.source import ProjectPages
from ms_workbench.storage.project import Project

TOP = 300


class RepeatedPages(ProjectPages):
    """A copy of a page has its original's scan."""

    def image(self, name):
        return super().image(name.rstrip("+"))


def report(what: str, calls: list[Callable[[], object]]) -> None:
    times = []
    for call in calls:
        start = time.process_time()
        call()
        times.append(1000 * (time.process_time() - start))
    print(f"{what}: median {statistics.median(times):.0f} ms, slowest {max(times):.0f} ms")


def repeated(index: IndexContents, words: int) -> IndexContents:
    (rows, scores), fingerprints = index.graph
    copies = range(-(-words // len(rows)) or 1)
    pages = {name + "+" * n: sheet for n in copies for name, sheet in index.pages.items()}
    neighbours = Neighbours(
        np.vstack([rows + n * len(rows) for n in copies]), np.tile(scores, (len(copies), 1))
    )
    return IndexContents(
        index.model, pages, NeighbourGraph(neighbours, np.tile(fingerprints, len(copies)))
    )


def main(folder: Path, words: int) -> None:
    with Project(folder) as project:
        own = IndexManager(project).update(Job()).resident.contents
        index = repeated(own, words)
        pages = RepeatedPages(project)
        load = partial(MemoryIndex, index, methods.METHODS[methods.DEFAULT], pages)
        report("Checking an unchanged index", [lambda: IndexManager(project).update(Job())])
        report("Making the index ready", [load])
        loaded, rule = load(), feedback.RULES[feedback.DEFAULT]
        lines = loaded.lines
        lines.prepare()
        print(f"{len(lines.spans):,} words on {len(index.pages)} pages")
        long = [r for r in range(len(own.graph.fingerprints)) if lines.weight(*lines.spans[r]) > 4]
        rows = random.Random(0).choices(long, k=30)
        spots = [lines.word_spot(row) for row in rows]
        for spot in spots:
            project.scan(spot.page).writing()  # the window has the page in view in memory
        halves = [Spot(page, box._replace(x1=box.centre[0])) for page, box in spots]
        readings = [reading_of(lines.part(lines.spans[row])).tolist() for row in rows]
        typed = [(SPACE, *(c for c in read if c >= FIRST_LETTER), SPACE) for read in readings]
        for what, requests in (
            ("a word", [Request([spot], [], (), rule) for spot in spots]),
            ("half a word", [Request([spot], [], (), rule) for spot in halves]),
            ("a typed word", [Request([], [], spelling, rule) for spelling in typed]),
        ):
            report(f"First hits for {what}", [partial(loaded.rank, r, TOP) for r in requests])
            steps = []
            for request in requests[:8]:
                hits = [hit.spot for hit in loaded.rank(request, 11)][1:]
                for count in range(11):
                    wanted = [*request.wanted, *hits[:count:2]]
                    judged = request._replace(wanted=wanted, rejected=hits[1:count:2])
                    steps.append(partial(loaded.rank, judged, TOP))
            report("  re-ranking after each of ten judgements", steps)


if __name__ == "__main__":
    threadpool_limits(1)
    main(Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 0)
