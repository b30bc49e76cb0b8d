"""Tells handwritten words from printed ones and from noise, and lets their neighbours vote."""

from collections.abc import Sequence

import numpy as np
import scipy
from numpy.typing import NDArray

from ms_workbench.imaging.networks import run_network
from ms_workbench.layout.binarization.ink import Mask
from ms_workbench.layout.normalized_page import NormalizedPage
from ms_workbench.layout.words.gradient_shapes import describe_words
from ms_workbench.model.geometry import direction
from ms_workbench.model.page import Line, Page, Production

CLASSES = Production.HANDWRITTEN, Production.PRINTED, Production.NOISE
"""In the order of the network's outputs."""
_PRINT_LEAD = 0.1  # by which print must beat handwriting
_SURELY_NOISE = 0.99
_LEVEL = np.cos(np.radians(20))


def classify_words(page: Page, normalized: NormalizedPage, writing: Mask) -> dict[str, Production]:
    """By word id. Words on steep lines are left out, as the network knows only level ones."""
    lines = [
        (number, line)
        for number, region in enumerate(page.regions)
        for line in region.lines
        if line.words and _is_level(line, normalized)
    ]
    if not lines:
        return {}
    boxes = [_boxes(line, normalized) for _, line in lines]
    features, owners = describe_words(normalized, writing, boxes)
    windows = scipy.special.softmax(run_network("word-classes", features)[0], axis=1)
    counts = [len(line) for line in boxes]
    areas = np.concatenate([np.prod(line[:, 2:] - line[:, :2], axis=1) + 1 for line in boxes])
    verdicts = vote(
        _means(windows, owners, np.ones(len(owners))),
        areas,
        np.repeat(np.arange(len(lines)), counts),
        np.repeat([number for number, _ in lines], counts),
    )
    return dict(zip((word.id for _, line in lines for word in line.words), verdicts, strict=True))


def vote(
    probabilities: NDArray, areas: NDArray, lines: NDArray, blocks: NDArray
) -> Sequence[Production]:
    """Diem's voting: each word's probabilities are mixed with those of its line and block.

    Each word has a row of `probabilities`, and the numbers of its line and its block.
    """
    line, block = (_means(probabilities, group, areas)[group] for group in (lines, blocks))
    # A line seldom changes from pen to type, and a block often does.
    hand, printed, _ = (0.35 * probabilities + 0.5 * line + 0.15 * block).T
    # Noise is not indexed, so a word is called noise only if it and its line clearly are.
    noise = (probabilities[:, 2] + line[:, 2]) / 2 > _SURELY_NOISE
    return [CLASSES[n] for n in np.where(noise, 2, printed > hand + _PRINT_LEAD)]


def _means(probabilities: NDArray, groups: NDArray, weights: NDArray) -> NDArray:
    sums = np.stack([np.bincount(groups, weights * column) for column in probabilities.T], 1)
    return sums / np.maximum(sums.sum(1, keepdims=True), 1e-9)


def _is_level(line: Line, normalized: NormalizedPage) -> bool:
    if len(line.baseline) < 2:
        return True
    first, last = normalized.place([line.baseline[0], line.baseline[-1]]).tolist()
    return bool(abs(direction((tuple(first), tuple(last)))[0]) > _LEVEL)


def _boxes(line: Line, normalized: NormalizedPage) -> NDArray:
    outlines = [normalized.place(word.boundary) for word in line.words]
    return np.array([(*outline.min(0), *outline.max(0)) for outline in outlines])
