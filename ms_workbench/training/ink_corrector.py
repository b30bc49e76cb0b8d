"""Fits the taught binariser to scribbles. It needs no torch."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import expit

from ms_workbench.imaging.pixels import Image
from ms_workbench.layout.binarization.corrector import DARKNESS, FEATURES, Corrector, InkLogits
from ms_workbench.layout.binarization.scribbles import brushed
from ms_workbench.model.page import Scribble

_HIDDEN = 16
_MOST_PIXELS = 500  # of each scribble
_PATCHES, _PATCH, _ANCHORS = 40, 128, 6000
_FAINT = 0.15  # of the darkness of the page's ink
_STEPS = 120
# Paper is most of a page, so a little of it taken for ink does much harm.
_INK_ANCHORING, _PAPER_ANCHORING = 0.25, 30.0
_DECAY = 1e-4


class Shown(NamedTuple):
    """The features of some pixels under one scribble, and which of them are ink."""

    features: NDArray[np.float32]
    ink: NDArray[np.bool_]


def examples(image: Image, scribbles: Sequence[Scribble]) -> tuple[list[Shown], NDArray]:
    """What each scribble shows, and the features of pixels from all over the page."""
    reading, random, shown = InkLogits.of(image), np.random.default_rng(0), []
    scale = len(reading.image) / len(image)
    for scribble in scribbles:
        part, _, ink, sure = brushed(reading.image, scribble, scale)
        features, ink = reading.features(part)[sure], ink[sure]
        chosen = _telling(features, ink, random)[:_MOST_PIXELS]
        if len(chosen):
            shown.append(Shown(features[chosen], ink[chosen]))
    room = np.maximum(np.subtract(reading.certainty.shape, _PATCH), 1)
    corners = random.integers(room, size=(_PATCHES, 2))
    patches = (reading.features(np.s_[y : y + _PATCH, x : x + _PATCH]) for y, x in corners)
    rows = np.concatenate([patch.reshape(-1, FEATURES) for patch in patches])
    return shown, rows[_telling(rows, False, random)[:_ANCHORS]]


def _telling(features: NDArray, ink: NDArray | bool, random: np.random.Generator) -> NDArray:
    """The rows in random order, without most of the bare paper, which teaches little."""
    marked = ink | (features[:, 0] > -2) | (features[:, DARKNESS] > _FAINT)
    return random.permutation(np.flatnonzero(marked | (random.random(len(marked)) < 0.05)))


def train(
    shown: Sequence[Shown], elsewhere: NDArray, progress: Callable[[int, int], None]
) -> Corrector:
    """The pixels `elsewhere` hold it to the U-Net's opinion wherever no scribble contradicts it."""
    random = np.random.default_rng(0)
    told, truth = (np.concatenate(part) for part in zip(*shown, strict=True))
    elsewhere = random.permutation(elsewhere)[:20_000]
    features = np.concatenate([told, elsewhere])
    targets = np.r_[truth, expit(elsewhere[:, 0])]
    anchoring = np.where(elsewhere[:, 0] > 0, _INK_ANCHORING, _PAPER_ANCHORING) / len(elsewhere)
    weights = np.r_[np.full(len(told), 1 / len(told)), anchoring]
    mean, spread = features.mean(0), features.std(0) + 0.1
    given = np.c_[(features - mean) / spread, np.ones(len(features))].astype(np.float32)
    steps = iter(range(_STEPS + 1))

    def layers(values: NDArray) -> tuple[NDArray, NDArray]:
        table = values.reshape(-1, _HIDDEN).astype(np.float32)
        return table[:-1], table[-1]

    def loss(values: NDArray) -> tuple[float, NDArray]:
        first, second = layers(values)
        hidden = np.tanh(given @ first)
        logits = features[:, 0] + hidden @ second
        error = (weights * (expit(logits) - targets)).astype(np.float32)
        slope = np.vstack([given.T @ (error[:, None] * (1 - hidden**2)) * second, error @ hidden])
        entropy = weights @ (np.logaddexp(0, logits) - targets * logits)
        return entropy + _DECAY * values @ values, slope.ravel() + 2 * _DECAY * values

    start = random.normal(0, 0.2, (FEATURES + 2) * _HIDDEN)
    found = minimize(
        loss,
        start,
        method="L-BFGS-B",
        jac=True,
        callback=lambda _: progress(next(steps), _STEPS),
        options={"maxiter": _STEPS},
    )
    first, second = layers(found.x)
    scaled = first[:-1] / spread[:, None]
    return Corrector(scaled, first[-1] - mean @ scaled, second)
