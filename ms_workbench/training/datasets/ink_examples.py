"""Images with known ink, and spoiled copies of them, for training the binarisers."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from ms_workbench.errors import InputError
from ms_workbench.formats.images.reading import read_image
from ms_workbench.imaging.pixels import Image, grey, scaled
from ms_workbench.layout.binarization.ink import ink_planes, stroke_width

_MOST = 800  # pixels along the side of a spoiled copy


class InkExample(NamedTuple):
    """An image with its true ink, for training a binariser."""

    name: str
    image: Image
    truth: Image
    """255 on ink."""


def read_specimens(folder: Path) -> list[InkExample]:
    """Each `<name>.jpg` that has a `<name>.truth.png`, black on white."""
    specimens = [
        InkExample(path.stem, grey(read_image(path)), 255 - grey(read_image(truth)))
        for path in sorted(folder.glob("*.jpg"))
        if (truth := path.with_suffix(".truth.png")).exists()
    ]
    if not specimens:
        raise InputError(f"{folder} has no <name>.jpg with a <name>.truth.png.")
    return specimens


def spoiled(
    specimen: InkExample, others: Sequence[InkExample], random: np.random.Generator
) -> Image:
    """The U-Net's planes and then the truth, of a part that is rescaled, faded and stained."""
    factor = np.exp(random.uniform(-0.65, 0.3))
    both = scaled(_part(np.dstack(specimen[1:]), round(_MOST / factor), random), factor)
    image, truth = both[..., 0].astype(np.float32), both[..., 1]
    paper = float(np.median(image))
    if random.random() < 0.3:
        image = paper + (image - paper) * (1 - 0.7 * _clouds(image.shape, random))
    if random.random() < 0.35:
        ink = 1 - np.median(image[truth > 127]) / paper if truth.max() > 127 else 0.5
        image *= 1 - random.uniform(0.2, 0.65) * ink * _verso(image.shape, others, random)
    if random.random() < 0.3:
        image *= 1 - random.uniform(0.1, 0.5) * _clouds(image.shape, random)
    if random.random() < 0.15:
        # The scanner's bed beside the leaf.
        edge = random.integers(10, 120)
        image[:, :edge], truth[:, :edge] = random.choice([15, 50, 250]), 0
    image = np.asarray(cv2.GaussianBlur(image, (0, 0), random.uniform(0.1, 0.8)))
    image += random.uniform(0, 3) * random.standard_normal(image.shape, np.float32)
    tones = 255 * (image.clip(0, 255) / 255) ** np.exp(random.uniform(-0.4, 0.4))
    return with_planes(tones.astype(np.uint8), truth)


def with_planes(image: Image, truth: Image) -> Image:
    return np.dstack([ink_planes(image, stroke_width(image)), truth])


def _part(image: Image, side: int, random: np.random.Generator) -> Image:
    top, left = (random.integers(max(size - side, 0) + 1) for size in image.shape[:2])
    return image[top : top + side, left : left + side]


def _clouds(shape: tuple[int, ...], random: np.random.Generator) -> NDArray[np.float32]:
    """From 0 to 1, with soft edges or with the hard ones of a water stain."""
    field = sum(
        cv2.resize(random.standard_normal((n, n), np.float32), shape[::-1], None, 0, 0, 2) * 4 / n
        for n in (4, 9, 40)
    )
    return np.clip(0.3 + field * np.float32(random.choice([0.4, 0.4, 8])), 0, 1)


def _verso(
    shape: tuple[int, ...], others: Sequence[InkExample], random: np.random.Generator
) -> NDArray[np.float32]:
    writing = _part(others[int(random.integers(len(others)))].truth, _MOST, random)[:, ::-1]
    missing = [(0, max(size - has, 0)) for size, has in zip(shape, writing.shape, strict=True)]
    filled = np.pad(writing, missing, "wrap")[: shape[0], : shape[1]] / np.float32(255)
    return np.asarray(cv2.GaussianBlur(filled, (0, 0), random.uniform(1.2, 3)))
