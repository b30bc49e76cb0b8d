"""Times each reranker's re-ranking of 100 words: python benchmarks/matcher_speed.py PROJECT

PROJECT is an analysed one. Each query is a word chosen by chance, and no word has been cut out or
compared before. The pages have been read, and the reranker has been used once.
"""

import random
import statistics
import sys
import time
from pathlib import Path

import cv2
from threadpoolctl import threadpool_limits

from ms_workbench.jobs.job import Job
from ms_workbench.model.query import Query
from ms_workbench.search.choices import SHORTLIST
from ms_workbench.search.rerankers.comparing import Comparer
from ms_workbench.search.rerankers.registry import RERANKERS
from ms_workbench.services.search.engine import SearchEngine
from ms_workbench.storage.project import Project

QUERIES = 8
LIMIT = 2.0


def seconds(engine, query):
    comparers, name = engine.reranking.comparers, engine.method
    model, comparers[name] = comparers[name].model, Comparer(RERANKERS[name])
    comparers[name].model = model
    start = time.perf_counter()
    engine.search(query, SHORTLIST)
    return time.perf_counter() - start


def main(folder):
    slowest = 0
    with Project(folder) as project:
        for name in RERANKERS:
            engine = SearchEngine.indexed(project, Job(), name)
            lines = engine.index.resident.lines
            for page in engine.reranking.word_images.index.pages:
                engine.reranking.word_images.image(page)
            rows = random.Random(0).sample(range(len(lines.boxes)), QUERIES + 1)
            _, *times = (seconds(engine, Query(example=lines.word_spot(row))) for row in rows)
            median, slowest = statistics.median(times), max(slowest, *times)
            print(f"{name}: median {median:.2f} s, slowest {max(times):.2f} s", flush=True)
    return slowest <= LIMIT


if __name__ == "__main__":
    cv2.setNumThreads(1)
    with threadpool_limits(1):
        sys.exit(0 if main(Path(sys.argv[1])) else f"A matcher took more than {LIMIT:g} s.")
