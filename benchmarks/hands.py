"""Similar hands, attribution and changes of hand: `python benchmarks/hands.py DATA WORK CHECK`."""

import time
from itertools import pairwise

import numpy as np
from hands_data import folds, manuscript, percent, run, training, unseen, writers

from ms_workbench.hands import likeness, overview, reference
from ms_workbench.jobs.job import Job
from ms_workbench.model.page import Page
from ms_workbench.services.hands import classifiers
from ms_workbench.services.hands.analyzer import HandAnalyzer
from ms_workbench.services.hands.features import HandFeatures, Known, Passage
from ms_workbench.storage.project import Project, Scan

MIXED = ("poilus-wills", "stanford-memorials", "bixio-", "montfaucon-", "recueil-", "bastille-")
"""The folders that the collection's README names as holding several writers."""


def similar(data, work, masks=False):
    """Each fifth is ranked by a standard measure made without its manuscripts."""
    project, _ = training(data, work, masks=masks)
    pages = HandFeatures(project).of_pages(likeness.DEFAULT, Job())
    vectors = np.array([page["vector"] for page in pages.values()])
    books = np.array([manuscript(name) for name in pages])
    shipped = reference.shipped().hands
    assert len(shipped) == len(pages)
    right = np.zeros(len(pages), bool)
    for held in folds(books):
        scores = likeness.Combined(vectors, likeness.Damping(shipped[~held], 1)).scores(vectors)
        np.fill_diagonal(scores, -1)
        right[held] = (books[scores.argmax(1)] == books)[held]
    single = np.array([not book.startswith(MIXED) for book in books])
    print(f"same manuscript first{', ink masks' * masks}: {percent(right)}")
    print(f"  of pages outside the folders known to mix writers: {percent(right[single])}")


def masks(data, work):
    similar(data, work, masks=True)


def attribution(data, work):
    """Of a group of manuscripts, half are named by two pages each. All other pages are asked."""
    project, rows = training(data, work)
    traits, job = HandFeatures(project), Job()
    books = sorted({book for book in map(manuscript, rows) if not book.startswith(MIXED)})
    for method in ("nearest", "ensemble", "both"):
        first, named, strange = [], [], []
        for start in range(0, len(books), 20):  # neighbours in the list are of one kind
            group = books[start : start + 20]
            labels = {f"{book}/{n}": book for book in group[::2] for n in ("01", "02")}
            judge = classifiers.hand(traits, job, labels, method)
            for name in (n for n in rows if manuscript(n) in group and n not in labels):
                found = judge(job, Passage(name))
                if manuscript(name) in labels.values():
                    first.append(found.candidates[0].title == manuscript(name))
                    named.append(found.value == manuscript(name))
                else:
                    strange.append(found.value == classifiers.UNKNOWN_HAND)
        print(f"{method}: right hand first {percent(first)}, and named {percent(named)};")
        print(f"  strangers called unknown {percent(strange)}")


def arabic_attribution(data, work):
    """One paragraph names each of 20 writers."""
    traits, job = HandFeatures(writers(data, work)), Job()
    names = list(traits.revisions())[:80]
    labels = {name: name[:3] for name in names[:40:2]}
    for method in ("nearest", "ensemble", "both"):
        judge = classifiers.hand(traits, job, labels, method)
        own = [(judge(job, Passage(name)), name[:3]) for name in names[1:40:2]]
        strange = [judge(job, Passage(n)).value == classifiers.UNKNOWN_HAND for n in names[40:]]
        print(
            f"{method}: right hand first {percent([f.candidates[0].title == w for f, w in own])},"
        )
        print(f"  named {percent([f.value == w for f, w in own])}; unknown {percent(strange)}")


def changes(data, work):
    for project in unseen(data, work):
        names, _, space = HandAnalyzer(project).compared(Job())
        steps, bar = overview.changes(space.pages)
        truth = np.array([manuscript(a) != manuscript(b) for a, b in pairwise(names)])
        marked = steps[1:] > bar
        print(f"{project.folder.name}: {marked[truth].sum()} of {truth.sum()} joins of manuscripts")
        print(
            f"  marked, and of the other {(~truth).sum()} turns:",
            *np.array(names[1:])[marked & ~truth],
        )


def speed(data, work, count=10_000):
    """The vectors are mixtures of the reference's, put in the cache as if measured."""
    project, random = Project(work / "many", create=True), np.random.default_rng(0)
    if not project.entries():
        traits, hands = HandFeatures(project), reference.shipped().hands
        with project.store.transaction(write=True):
            for name in map(str, range(count)):
                project.add_page(Page(name=name, width=9, height=9), Scan(work / "none.png"))
                vector = random.dirichlet(np.ones(3)) @ random.choice(hands, 3)
                arrays = {"vector": vector.astype(np.float16), "amount": np.ones(1)}
                traits.keep(
                    likeness.DEFAULT, name, Known(project.entry(name).revision, "", "", arrays)
                )
    analyzer, times = HandAnalyzer(project), []
    for name in map(str, range(0, count, count // 20)):
        start = time.process_time()
        assert len(analyzer.similar(Job(), Passage(name), top=30)) == 30
        times.append(1000 * (time.process_time() - start))
    print(f"{count} pages: reading the cache {times[0] / 1000:.1f} s of CPU time; then a query")
    print(f"  {np.median(times[1:]):.0f} ms, at most {max(times[1:]):.0f} ms")


if __name__ == "__main__":
    run(__doc__, similar, masks, attribution, arabic_attribution, changes, speed)
