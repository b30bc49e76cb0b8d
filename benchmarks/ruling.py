"""Ruling class and removal, on real writing with ruling DRAWN on it; and real ruled pages.

python benchmarks/ruling.py DATA [--seed N]

Each unruled page is used bare, lined and checked. The drawn lines differ in spacing, angle,
thickness and darkness, bend a little, and half of them are broken. Removal is scored as Diem does:
by pixel, on the ink mask, with the ruling that no writing covers as the positive class.
"""

import argparse
import time
from collections import Counter
from pathlib import Path

import cv2
import numpy as np

from ms_workbench.formats.images.reading import read_image
from ms_workbench.imaging.pixels import grey, scaled
from ms_workbench.layout.binarization.ink import binarise
from ms_workbench.layout.marking import ruling_of
from ms_workbench.layout.ruling.removal import without_ruling
from ms_workbench.layout.script_size import measure_script
from ms_workbench.model.page import Paper

UNRULED = {
    "lines/french-18c-candide/*.jpg": 4,
    "lines/french-early-modern-letters/*.jpg": 4,
    "lines/french-20c-squared-paper/D-8*.jpg": 1,
    "words/trikoupi/*.jpg": 5,
    "words/washington/*.jpg": 4,
}


def drawn_ruling(shape, pitch, skew, paper, random):
    """How much of each pixel the ruling covers."""
    cover = np.zeros(shape, np.float32)
    ys, xs = np.indices(shape, np.float32)
    turn = np.radians(skew + random.uniform(-1.5, 1.5))
    cos, sin = float(np.cos(turn)), float(np.sin(turn))
    down, along = ys * cos - xs * sin, xs * cos + ys * sin
    spacing = pitch * random.uniform(*((0.45, 1) if paper is Paper.CHECKED else (0.8, 1.4)))
    thickness, broken = random.uniform(1.2, 3), random.random() < 0.5
    for across, length in [(down, along), (along, down)][: list(Paper).index(paper)]:
        bent = across + random.uniform(0, 1.5) * np.sin(length * (5 / max(shape)))
        off = np.abs((bent + random.uniform(0, spacing)) % spacing - spacing / 2)
        cover = np.maximum(cover, np.clip(thickness / 2 + 0.5 - off, 0, 1))
    if broken:
        patches = random.standard_normal((shape[0] // 9, shape[1] // 9), np.float32)
        cover *= np.clip(1.5 + 2 * cv2.resize(patches, shape[::-1]), 0, 1)
    return cover


def f_measure(right, true, found):
    return 2 * right / max(true + found, 1)


def drawn(data, seed):
    random, verdicts, removals = np.random.default_rng(seed), Counter(), []
    for path in (p for name, most in UNRULED.items() for p in sorted(data.glob(name))[:most]):
        image = grey(read_image(path))
        image = scaled(image, min(1, 2000 / max(image.shape)))
        writing, (pitch, skew) = binarise(image), measure_script(image)
        for paper in Paper:
            cover = drawn_ruling(image.shape, pitch, skew, paper, random)
            strength = np.exp(random.uniform(np.log(0.05), np.log(0.6)))
            lines, found = ruling_of((image * (1 - strength * cover)).astype(np.uint8))
            verdicts[paper, found.paper] += 1
            if found.paper is not paper:
                print(f"{path.stem}: {paper}, {strength:.0%} dark, was taken for {found.paper}")
            if paper is not Paper.VOID:
                true = (cover > 0.5) & ~writing
                erased = (writing | true) & ~without_ruling(writing | true, lines)
                removals.append([(erased & true).sum(), true.sum(), erased.sum()])
    scores = [
        f_measure(
            verdicts[paper, paper],
            sum(verdicts[paper, other] for other in Paper),
            sum(verdicts[other, paper] for other in Paper),
        )
        for paper in Paper
    ]
    print(f"Class of drawn ruling: F {np.mean(scores):.3f} over {verdicts.total()} images")
    right, true, erased = np.sum(removals, 0)
    each = [f_measure(*row) for row in removals]
    print(
        f"Removal of drawn ruling: F {f_measure(right, true, erased):.3f}, precision "
        f"{right / erased:.3f}, recall {right / true:.3f}; worst of {len(each)}: {min(each):.3f}"
    )


def real(data):
    for path in sorted(data.glob("lines/french-20c-squared-paper/*.jpg")):
        lines, found = ruling_of(read_image(path))
        virtual = sum(line.virtual for line in lines)
        print(f"{path.stem}: {found.paper} {found.scores}, {len(lines)} lines, {virtual} virtual")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    cv2.setNumThreads(1)
    drawn(arguments.data, arguments.seed)
    real(arguments.data)
    print(f"{time.process_time():.0f} CPU-s")
