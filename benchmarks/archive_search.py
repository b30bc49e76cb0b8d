"""Search at the size of an archive: python benchmarks/archive_search.py WORK WORDS PROJECT...

The vectors are those of the indexed PROJECTs, repeated and perturbed until there are WORDS: each
copy is moved towards one of its nearest neighbours, and noise is added. Pages have 250 words, and
the readings of real pages. WORK keeps the archive; a second run measures it in a fresh process.
"""

import resource
import sys
import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from ms_workbench.search.calibration import WORDS
from ms_workbench.search.feedback.rules import DEFAULT, RULES
from ms_workbench.search.index.contents import plain_vectors
from ms_workbench.search.index.disk.manifest import IndexManifest, PageExtent
from ms_workbench.search.index.disk.ranking import SHORTLIST, ranked
from ms_workbench.search.index.disk.reading_file import append_reading
from ms_workbench.search.index.disk.store import DiskStore
from ms_workbench.search.index.disk.word_file import WordFile
from ms_workbench.search.index.frame_sequence import reading_of
from ms_workbench.search.neighbours import find_neighbours
from ms_workbench.search.request import Request
from ms_workbench.search.vectors import best, unit
from ms_workbench.services.indexing.manager import IndexManager
from ms_workbench.storage.project import Project

PAGE, QUERIES, NOISE = 250, 60, 0.35


def build(folder, count, pages):
    real, random = plain_vectors(dict(enumerate(pages))), np.random.default_rng(0)
    near, size = find_neighbours(real).rows, real.shape[1]
    folder.mkdir(parents=True)
    words, manifest, filed = WordFile(folder, size), IndexManifest(folder.parent), []
    boxes = np.arange(PAGE)[:, None] * 10 + (0, 0, 9, 9)
    for page in range(count // PAGE):
        rows = random.integers(len(real), size=PAGE)
        pull = random.uniform(0, 0.5, (PAGE, 1)) * real[near[rows, random.integers(10, size=PAGE)]]
        noise = random.standard_normal((PAGE, size), np.float32) * real.std(0) * NOISE
        first = words.append(boxes, unit(real[rows] + pull + noise))
        reading = append_reading(folder, pages[page % len(pages)].frames)
        filed.append((str(page), folder.name, *PageExtent("", "", 0, first, PAGE, *reading)))
    with manifest.opened() as db:
        db.executemany("INSERT INTO extents VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", filed)
    start = time.process_time()
    while words.compress():
        pass
    disk = sum(path.stat().st_size for path in folder.iterdir()) / 2**30
    print(f"{len(real):,} real words. Compressing: {time.process_time() - start:.0f} CPU-s.")
    print(f"On disk: {disk:.2f} GB")


def timed(title, tasks):
    times, results = [], []
    for task in tasks:
        start = time.perf_counter(), time.process_time()
        results.append(task())
        times.append((time.perf_counter() - start[0], time.process_time() - start[1]))
    wall, cpu = 1000 * np.transpose(times)
    print(f"{title}: median {np.median(wall):.0f} ms, 95% within {np.quantile(wall, 0.95):.0f} ms")
    print(f"  (CPU time: {np.median(cpu):.0f} ms)")
    return results


def measure(folder, pages):
    store = DiskStore(IndexManifest(folder.parent), folder, pages[0].described.shape[1])
    store.prepare()
    words = store.words
    rows = np.sort(np.random.default_rng(1).integers(words.count, size=QUERIES))
    spots, queries = store.spots(rows, words.read(rows)["box"]), words.vectors(rows)

    def ask(wanted, rejected=()):
        judged = {s: words.vectors(np.array([store.row_at(s)]))[0] for s in (*wanted, *rejected)}
        request = Request(wanted, rejected, (), RULES[DEFAULT])
        return [hit.spot for hit in ranked(store, request, judged, WORDS, 300, plain=False)]

    print(f"{words.count:,} words")
    hits = timed("A query", [lambda s=s: ask([s]) for s in spots])
    timed("After 6 verdicts", [lambda h=h: ask(h[:4], h[4:7]) for h in hits])
    found = [store.nearest(query, SHORTLIST, None)[:100] for query in queries]
    readings = [reading_of(pages[0].frames.part(span)) for span in pages[0].spans[:10]]
    timed("Shortlisting lines", [lambda r=r: store.lines_like(r, 300, None) for r in readings])
    print(f"Memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20:.2f} GB")
    tops, scores = [], []
    for part in np.array_split(np.arange(words.count), words.count // 50_000 + 1):
        alike = queries @ words.vectors(part).T
        tops.append(part[chosen := best(alike, 100)])
        scores.append(np.take_along_axis(alike, chosen, 1))
    exact = np.take_along_axis(np.hstack(tops), best(np.hstack(scores), 100), 1)
    recall = np.mean([np.isin(true, own) for true, own in zip(exact, found, strict=True)])
    print(f"Of the exact top 100: {100 * recall:.1f}%")


if __name__ == "__main__":
    threadpool_limits(1)
    work, total, *projects = sys.argv[1:]
    pages = [
        s
        for p in projects
        for s in IndexManager(Project(Path(p))).read().resident.contents.pages.values()
    ]
    place = Path(work, total, "model")
    measure(place, pages) if place.exists() else build(place, int(total), pages)
