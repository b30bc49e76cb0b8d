"""Trains the classifier of handwriting, print and noise, and writes it as ONNX.

python -m ms_workbench.training.word_classes DATA FONTS OUT.onnx [--steps N]

FONTS has the folders `print` and `script`. A stopped run goes on from the examples and the
checkpoint that it keeps beside OUT.
"""

import argparse
from pathlib import Path

import cv2
import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from ms_workbench.files import replacing
from ms_workbench.formats.images.reading import read_image
from ms_workbench.formats.layout import read_layout
from ms_workbench.formats.markup import read_xml
from ms_workbench.imaging.pixels import grey
from ms_workbench.layout.words.gradient_shapes import FEATURES
from ms_workbench.layout.words.word_classes import CLASSES
from ms_workbench.training.datasets.printing import fonts_in
from ms_workbench.training.datasets.word_class_examples import HAND, PRINT, from_fonts, from_page
from ms_workbench.training.descent import export, fit

_WITH_PRINT = "lyon-", "notaries-", "notary-dufour", "notary-riant", "stanford-", "poilus-"
"""Forms and letterheads, whose printed lines are not marked as such."""
_PAGES = 2  # of each manuscript


def examples(data: Path, fonts: Path) -> dict[str, np.ndarray]:
    """For training, and from every tenth manuscript for validation."""
    folders = sorted(f for f in data.iterdir() if f.is_dir() and not f.name.startswith(_WITH_PRINT))
    pages = [
        (number, xml, read_layout(read_xml(xml), xml.stem).page)
        for number, folder in enumerate(folders)
        for xml in sorted(folder.glob("*.xml"))[:_PAGES]
    ]
    words = (word for *_, page in pages for line in page.lines for word in line.text.split())
    text = [word for word in words if max(word) <= "\xff"]
    faces = {PRINT: fonts_in(fonts / "print"), HAND: fonts_in(fonts / "script")}
    parts: dict[str, list[np.ndarray]] = {"training": [], "validation": []}
    for seed, (number, xml, page) in enumerate(pages):
        random, image = np.random.default_rng(seed), grey(read_image(xml.with_suffix(".webp")))
        label = HAND if seed % 8 == 0 else PRINT
        parts["validation" if number % 10 == 4 else "training"] += [
            from_page(image, page, random),
            from_fonts(image, text, faces[label], label, random),
        ]
    return {name: np.concatenate(rows) for name, rows in parts.items()}


def train(data: Path, fonts: Path, out: Path, steps: int) -> None:
    kept = out.with_suffix(".examples.npz")
    if not kept.exists():
        made = examples(data, fonts)
        with replacing(kept) as path:
            np.savez(path, training=made["training"], validation=made["validation"])
    with np.load(kept) as saved:
        table, held_out = (torch.from_numpy(saved[n]).float() for n in ("training", "validation"))
    torch.manual_seed(0)
    network = nn.Sequential(
        *(nn.BatchNorm1d(FEATURES), nn.Linear(FEATURES, 256), nn.ReLU(), nn.Dropout(0.15)),
        *(nn.Linear(256, 96), nn.ReLU(), nn.Linear(96, len(CLASSES))),
    )

    def loss_of(random: np.random.Generator) -> Tensor:
        batch = table[random.integers(len(table), size=256)]
        return functional.cross_entropy(network(batch[:, :-1]), batch[:, -1].long())

    fit(network, loss_of, steps, 3e-3, out.with_suffix(".npz"), decay=0.2)
    export(network, (1, FEATURES), (0,), out)
    found = network.eval()(held_out[:, :-1]).argmax(1)
    for label, name in enumerate(CLASSES):
        taken = torch.bincount(found[held_out[:, -1] == label], minlength=len(CLASSES)).tolist()
        trained = int((table[:, -1] == label).sum())
        print(f"{name}: {trained} windows trained on; those held out were taken for {taken}")


def main() -> None:
    parser = argparse.ArgumentParser(description="Trains the word classifier.")
    parser.add_argument("data", type=Path, help="one folder of images and PAGE-XML a manuscript")
    parser.add_argument("fonts", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--steps", type=int, default=10_000)
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    cv2.setNumThreads(1)
    train(arguments.data, arguments.fonts, arguments.out, arguments.steps)


if __name__ == "__main__":
    main()
