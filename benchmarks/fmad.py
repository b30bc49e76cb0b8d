"""FMAD by the number of labels, with and without its adversary: python benchmarks/fmad.py PROJECT

PROJECT has labelled words. Labels are drawn from all but its last five pages, on which the score
is the mAP of searches by each word that occurs there again.
"""

import sys
from pathlib import Path

import numpy as np
import torch

from ms_workbench.search.descriptors.taught import fmad
from ms_workbench.storage.project import Project
from ms_workbench.training.fmad import adapted
from ms_workbench.training.tasks.confirmed import numbered, precision_by_example
from ms_workbench.training.tasks.descriptors import fmad_steps


def words_of(project, names):
    pictures, texts = [], []
    for name in names:
        image, words = project.scan(name).writing(), [w for w in project.page(name).words if w.text]
        pictures += [fmad.Fmad().cut(image, word.boundary) for word in words]
        texts += [word.text for word in words]
    return fmad.frozen(pictures), np.array(texts)


def main(folder):
    torch.set_num_threads(1)
    project = Project(folder)
    names = [entry.name for entry in project.entries()]
    (maps, texts), (held, true) = words_of(project, names[:-5]), words_of(project, names[-5:])
    order = np.random.default_rng(0).permutation(len(texts))

    def score(weights):
        vectors = fmad.described(held, fmad.fitted(maps[order[:1000]], weights))
        return f"{100 * precision_by_example(vectors, numbered(true)):.1f}"

    print("no labels:", score(fmad.pretrained()))
    for count in (100, 250, 500, 1000):
        given = maps[order[:count]], texts[order[:count]].tolist(), fmad_steps(count)
        both = (score(adapted(*given, lambda *_: None, adversary=on)) for on in (True, False))
        print("{} labels: {} with the adversary, {} without".format(count, *both), flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
