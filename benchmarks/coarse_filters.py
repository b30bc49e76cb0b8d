"""Recall against the share of the lines discarded: python benchmarks/coarse_filters.py PROJECT

PROJECT has labelled words, which the filters do not see. An occurrence is recalled if a region on
its line shares half of their joint width. The queries are 60 words of three letters or more that
occur ten times or more (five, where there are too few).
"""

import random
import sys
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
import shapely
from threadpoolctl import threadpool_limits

from ms_workbench.jobs.job import Job
from ms_workbench.model.query import Spot
from ms_workbench.search.rerankers.registry import FILTERS
from ms_workbench.services.indexing.manager import IndexManager
from ms_workbench.services.search.word_images import WordImages
from ms_workbench.storage.project import Project

COUNTS = 30, 100, 300, 1000
QUERIES = 60


def occurrences(project):
    """The places of each label."""
    places = defaultdict(list)
    for entry in project.entries():
        for word in project.page(entry.name).words:
            if len(word.text) >= 3:
                places[word.text].append(Spot(entry.name, word.box))
    return places


def recalls(region, word):
    (a, _, b, _), (c, top, d, bottom) = region.box, word.box
    level = region.page == word.page and top <= region.box.centre[1] <= bottom
    return level and min(b, d) - max(a, c) >= (max(b, d) - min(a, c)) / 2


def share_kept(regions, middles):
    """Of the length of the lines, each taken along its middle."""
    kept = 0
    for page, lines in middles.items():
        boxes = [shapely.box(*region.box) for region in regions if region.page == page]
        kept += lines.intersection(shapely.union_all(boxes)).length
    return kept / sum(lines.length for lines in middles.values())


def middle_of(line):
    centres = sorted(word.box.centre for word in line.words) or [line.box.centre]
    return [(line.box.x0, centres[0][1]), *centres, (line.box.x1, centres[-1][1])]


def report(coarse, survey, queries, middles):
    found, spent = [], 0
    for example, others in queries:
        start = time.process_time()
        regions = [spot for spot, _ in coarse.propose(example, survey, COUNTS[-1])]
        spent += time.process_time() - start
        ranks = np.array(
            [next((n for n, r in enumerate(regions) if recalls(r, w)), np.inf) for w in others]
        )
        found.append([((ranks < n).mean(), share_kept(regions[:n], middles)) for n in COUNTS])
    for count, (recall, kept) in zip(COUNTS, np.mean(found, 0), strict=True):
        print(f"  {count:5} regions: {1 - kept:6.1%} discarded, {recall:6.1%} recalled")
    print(f"  {spent / len(queries):.2f} CPU-s a query for {COUNTS[-1]} regions", flush=True)


def main(folder):
    with Project(folder) as project:
        figures = WordImages(project, IndexManager(project).update(Job()).resident.contents)
        places = occurrences(project).values()
        frequent = [s for s in places if len(s) >= 10]
        frequent = frequent if len(frequent) >= 10 else [s for s in places if len(s) >= 5]
        asked = [(spot, spots) for spots in frequent for spot in spots]
        queries = [
            (figures.of(spot), [other for other in spots if other != spot])
            for spot, spots in random.Random(0).sample(asked, min(QUERIES, len(asked)))
        ]
        lines = {name: list(project.page(name).lines) for name in figures.index.pages}
        middles = {n: shapely.MultiLineString(list(map(middle_of, s))) for n, s in lines.items()}
        for name, coarse in FILTERS.items():
            start = time.process_time()
            survey = coarse.survey(
                {n: coarse.read(figures.image(n), lines[n], figures.x_height(n)) for n in lines}
            )
            print(f"{name}: {(time.process_time() - start) / len(lines):.2f} CPU-s a page, once")
            report(coarse, survey, queries, middles)


if __name__ == "__main__":
    with threadpool_limits(1):
        main(Path(sys.argv[1]))
