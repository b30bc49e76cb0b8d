"""How often splitting a word, fitting words to a text and tracing crossed strokes come out right.

    python benchmarks/word_tools.py FOLDER...

Each folder holds pages with outlined and labelled words, of which two are used.
"""

import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import replace
from itertools import islice, pairwise
from pathlib import Path

import cv2
import numpy as np
from scipy.ndimage import distance_transform_edt

from ms_workbench.errors import EditError
from ms_workbench.jobs.job import Job
from ms_workbench.layout.words.separating import fit_words_to_text, separate_words
from ms_workbench.layout.words.tracing import trace_owners
from ms_workbench.layout.words.word_ink import Patch
from ms_workbench.model.edits.joining import join
from ms_workbench.model.page import Line, Word
from ms_workbench.model.tree import find, put
from ms_workbench.services.analysing import analyse
from ms_workbench.services.importing.importer import import_sources
from ms_workbench.storage.project import Project


def agree(true, found):
    """Along the line, with room for the loose boxes of some ground truth."""
    a, b = true.box, found.box
    return min(a.x1, b.x1) - max(a.x0, b.x0) > 0.6 * (max(a.x1, b.x1) - min(a.x0, b.x0))


def splits(image, page):
    """Neighbours are joined and lose their label; both must come back."""
    pairs = [(line, *pair) for line in page.lines for pair in pairwise(line.words)]
    for line, a, b in pairs[::3][:30]:
        joined, right = join(page, [a.id, b.id]), False
        joined = put(joined, replace(find(joined, a.id, Word), text=""))
        with suppress(EditError):
            words = find(separate_words(image, joined, [a.id]), line.id, Line).words
            right = all(map(agree, (a, b), words[line.words.index(a) :]))
        yield right


def fits(image, page):
    lines = (x for x in page.lines if len(x.words) > 2)
    for line in islice((x for x in lines if all(len(w.text.split()) == 1 for w in x.words)), 12):
        typed = put(page, replace(line, text=" ".join(word.text for word in line.words)))
        try:
            words = find(fit_words_to_text(image, typed, line.id), line.id, Line).words
            yield from map(agree, line.words, words)
        except EditError:
            yield from [False] * len(line.words)


def crossings(image, page):
    """Real strokes laid across each other: the share of the ink between the seeds that is given
    to its owner by tracing and by the nearest seed, and the milliseconds that tracing took."""
    parts, random = [], np.random.default_rng(0)
    for line in islice(page.lines, 12):
        ink = Patch.around(image, line, [line]).ink
        _, labels, boxes, _ = cv2.connectedComponentsWithStats(ink.view(np.uint8))
        for label, (x, y, width, height, _) in enumerate(boxes):
            if 34 < height < 70 and 20 < width < 150:
                parts.append(labels[y : y + height, x : x + width] == label)
    for first, second in random.integers(len(parts), size=(300, 2)) if parts else ():
        upper, lower = np.zeros((2, 150, 220), bool)
        a, b, x = parts[first], parts[second], random.integers(5, 60)
        y = len(a) - 18
        upper[: len(a), 30 : 30 + a.shape[1]], lower[y : y + len(b), x : x + b.shape[1]] = a, b
        if 0 < (upper & lower).sum() < 60:
            rows = np.arange(150)[:, None]
            seeds = (upper & (rows < y - 3)) + 2 * (lower & (rows > y + 20))
            start = time.process_time()
            traced = trace_owners(upper | lower, seeds)
            spent = 1000 * (time.process_time() - start)
            nearest = seeds[tuple(distance_transform_edt(seeds == 0, return_indices=True)[1])]
            open_ink, true = (upper ^ lower) & (seeds == 0), np.where(upper, 1, 2)
            yield *((found == true)[open_ink].mean() for found in (traced, nearest)), spent


def main():
    cv2.setNumThreads(1)
    for folder in map(Path, sys.argv[1:]):
        scans = sorted(folder.glob("*.jpg"))
        with (
            tempfile.TemporaryDirectory() as scratch,
            Project(Path(scratch), create=True) as project,
        ):
            import_sources(project, [scans[0], scans[len(scans) // 2]], Job())
            analyse(project, Job())
            names = [entry.name for entry in project.entries()]
            pages = [(project.scan(name).writing(), project.page(name)) for name in names]
        split, fit, crossed = ([r for p in pages for r in f(*p)] for f in (splits, fits, crossings))
        traced, nearest, spent = np.mean(crossed, axis=0)
        print(
            f"{folder.name}: split {sum(split)}/{len(split)}, fitted {sum(fit)}/{len(fit)}; "
            f"{len(crossed)} crossings, {traced:.0%} traced against {nearest:.0%}, {spent:.1f} ms"
        )


if __name__ == "__main__":
    main()
