"""Ten-way classification of the ten commonest words: python benchmarks/shapes.py PROJECT

PROJECT has labelled words. Each word of three letters or more gives up to 40 examples; a fifth of
them, at random, is held out. The score is the mean F-measure of the classes.
"""

import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
from sklearn.metrics import f1_score

from ms_workbench.jobs.job import Job
from ms_workbench.model.query import Spot
from ms_workbench.search.shapes.sorters import Signs, WordShapes
from ms_workbench.services.indexing.manager import IndexManager
from ms_workbench.services.search.word_images import WordImages
from ms_workbench.storage.project import Project


def main(folder, splits=2):
    project, words = Project(folder), defaultdict(list)
    figures = WordImages(project, IndexManager(project).update(Job()).resident.contents)
    for entry in project.entries():
        for word in project.page(entry.name).words:
            if len(word.text) >= 3:
                words[word.text].append(Spot(entry.name, word.box))
    names = sorted(words, key=lambda name: -len(words[name]))[:10]
    random, scores = np.random.default_rng(0), defaultdict(list)
    for _ in range(splits):
        chosen = {n: [words[n][i] for i in random.permutation(len(words[n]))[:40]] for n in names}
        cut = {spot: figures.of(spot) for spot in sorted(s for own in chosen.values() for s in own)}
        seen = {name: [cut[s] for s in own[len(own) // 5 :]] for name, own in chosen.items()}
        held = [(name, cut[s]) for name, own in chosen.items() for s in own[: len(own) // 5]]
        ensemble = WordShapes.of(seen, lambda *_: None)
        sorters = {
            "one shape model": WordShapes(
                {n: m[:1] for n, m in ensemble.models.items()}, ensemble.reach
            ),
            "ensemble": ensemble,
            "graphs, 5 examples": Signs.of(
                {n: own[:5] for n, own in seen.items()}, lambda *_: None
            ),
        }
        for title, sorter in sorters.items():
            found = [sorter.sort(figure).name for _, figure in held]
            scores[title].append(f1_score([name for name, _ in held], found, average="macro"))
    print(*names)
    for title, own in scores.items():
        print(f"{title}: F {np.mean(own):.3f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
