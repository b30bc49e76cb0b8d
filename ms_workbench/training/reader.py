"""Teaches the line encoder a hand and its alphabet, by CTC and Adam in numpy."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import cv2
import numpy as np
import scipy

from ms_workbench.recognition import ctc
from ms_workbench.recognition.alphabet import (
    ALPHABET,
    MOST_CLASSES,
    SPACE,
    alphabet_for,
    spell,
)
from ms_workbench.recognition.encoder import FEATURES, STRIDE
from ms_workbench.recognition.line_ink import HEIGHT, Ink
from ms_workbench.recognition.reader import LAYERS, Pass, Reader, Values
from ms_workbench.search.vectors import principal_axes
from ms_workbench.text.bidi import visual_order
from ms_workbench.text.graphemes import graphemes

FRAMES = 240
"""In one step, at the least."""
_FROZEN = 2  # the first layers see only strokes, which are alike in all hands
_RATE, _HEAD_RATE = 0.03, 0.04  # as shares of the usual size of a layer's weights
_DROPOUT = 0.15
_HEADS = {"search": 0.3, "written": 0.7}  # only the second sees accents


class Sample(NamedTuple):
    ink: Ink
    """A framed line, or some words of one."""
    text: str


def beginner(texts: Sequence[str], start: Reader | None = None) -> Reader:
    """A reader, or else the shipped encoder, with a class for each character of some texts."""
    weights = (start or Reader.shipped()).weights
    alphabet = alphabet_for(texts, start.alphabet if start else ALPHABET)
    known = start.graphemes if start else ("", " ")
    counts = Counter(grapheme for text in texts for grapheme in graphemes(text))
    new = [g for g, _ in counts.most_common() if g not in known][: MOST_CLASSES - len(known)]
    # A new letter begins as any letter, and an accented one as its plain form.
    usual = weights["search"][:, ALPHABET.index("a") :].mean(1, keepdims=True)
    search = np.hstack([weights["search"], *[usual] * len(alphabet)])[:, : len(alphabet)].copy()
    plain = [(spell(grapheme, alphabet) or [SPACE + 1])[0] for grapheme in new]
    written = np.hstack([weights["written"][:, : len(known)], search[:, plain]])
    return Reader(weights | {"search": search, "written": written}, alphabet, (*known, *new))


def trained(
    reader: Reader,
    samples: Sequence[Sample],
    steps: int,
    progress: Callable[[int], None],
    boldness: float = 1,
) -> Reader:
    """A copy that has learned from the samples. `boldness` scales the learning rate."""
    reader = reader._replace(weights={name: w.copy() for name, w in reader.weights.items()})
    chance = np.random.default_rng(len(samples))
    rates = {
        name: boldness * float(weights[:-1].std()) * (_HEAD_RATE if name in _HEADS else _RATE)
        for name, weights in reader.weights.items()
    }
    moments = {name: np.zeros((2, *w.shape), np.float32) for name, w in reader.weights.items()}
    for step, batch in zip(range(steps), _batches(samples, chance), strict=False):
        progress(step)
        pace = min((step + 1) / 20, 1, 1.6 * (1 - step / steps)) * (1 - 0.98 ** (step + 1)) ** 0.5
        for name, slope in slopes(reader, batch, chance)[0].items():
            mean, square = moments[name]
            mean += 0.1 * (slope - mean)
            square += 0.02 * (slope * slope - square)
            reader.weights[name] -= rates[name] * pace * mean / (np.sqrt(square) + 1e-6)
    return reader


def with_own_features(reader: Reader, samples: Sequence[Sample]) -> Reader:
    """Its features become the principal axes of its frames, as the shipped encoder's are."""
    some = [reader.trunk(sample.ink) for sample in samples[:: len(samples) // 120 + 1]]
    axes = principal_axes(np.vstack(some), FEATURES, whitening=0.25)
    return reader._replace(weights=reader.weights | {"features": np.vstack([axes[1:], -axes[0]])})


def slopes(
    reader: Reader, batch: Sequence[Sample], chance: np.random.Generator
) -> tuple[dict[str, Values], float]:
    """The gradient for each matrix that learns, and the loss. Widths are whole frames."""
    passes: list[Pass] = []
    trunk = reader.trunk(np.hstack([sample.ink for sample in batch]), passes)
    kept = (chance.random(trunk.shape, np.float32) > _DROPOUT) / np.float32(1 - _DROPOUT)
    trunk = np.asarray(trunk * kept)
    ends = np.cumsum([sample.ink.shape[1] // STRIDE for sample in batch])
    found: dict[str, Values] = {}

    def back(name: str, seen: Values, slope: Values, onward: bool = True) -> Values:
        rows = slope.reshape(-1, slope.shape[-1])
        found[name] = np.vstack([seen.reshape(len(rows), -1).T @ rows, rows.sum(0)])
        return (rows @ reader.weights[name][:-1].T).reshape(seen.shape) if onward else seen

    slope, loss = np.zeros_like(trunk), 0.0
    for head, share in _HEADS.items():
        chances = scipy.special.softmax(reader.through(head, trunk), axis=1)
        wanted = [
            ctc.expected(part, _classes(reader, head, sample.text))
            for part, sample in zip(np.split(chances, ends[:-1]), batch, strict=True)
        ]
        loss += share * sum(own for _, own in wanted)
        errors = share * (chances - np.vstack([part for part, _ in wanted]))
        # Denormal numbers would slow every product after them.
        slope += back(head, trunk, np.where(np.abs(errors) > 1e-8, errors, 0))
    slope = np.asarray((slope * kept)[:, None])
    for number in range(len(LAYERS) - 1, _FROZEN - 1, -1):
        layer, (shape, patches, made) = LAYERS[number], passes[number]
        below = back(str(number), patches, slope * (made > 0), number > _FROZEN)
        if number > _FROZEN:
            slope = layer.scattered(below, shape) + (slope if layer.adds else 0)
    return found, loss


def _classes(reader: Reader, head: str, text: str) -> ctc.Classes:
    if head == "search":
        return np.array(spell(text, reader.alphabet), np.intp)
    known = [g for g in visual_order(graphemes(text)) if g in reader.graphemes]
    return np.array([reader.graphemes.index(g) for g in known], np.intp)


def _batches(samples: Sequence[Sample], chance: np.random.Generator) -> Iterator[list[Sample]]:
    batch: list[Sample] = []
    while True:
        for number in chance.permutation(len(samples)):
            batch.append(samples[number]._replace(ink=_distorted(samples[number].ink, chance)))
            if sum(sample.ink.shape[1] for sample in batch) >= FRAMES * STRIDE:
                yield batch
                batch = []


def _distorted(ink: Ink, chance: np.random.Generator) -> Ink:
    """As the scribe might have written it on another day, with a blank frame at each end."""
    stretch, height, slant = chance.normal((0.02, 0, 0), (0.1, 0.08, 0.13)).tolist()
    width = (int(ink.shape[1] * np.exp(stretch)) // STRIDE + 2) * STRIDE

    def field(step: int, size: float) -> Ink:
        coarse = size * chance.standard_normal((HEIGHT // step + 2, width // step + 2), np.float32)
        return np.asarray(cv2.resize(coarse, (width, HEIGHT), interpolation=cv2.INTER_CUBIC))

    y, x = np.indices((HEIGHT, width), np.float32)
    y -= HEIGHT / 2
    x = (x - width / 2) * float(np.exp(-stretch)) + ink.shape[1] / 2 + slant * y
    y = y * float(np.exp(height)) + HEIGHT / 2 + field(60, 0.9) + field(12, 0.6)
    warped = cv2.remap(ink, x + field(12, 0.7) + field(40, 1.2), y, cv2.INTER_LINEAR)
    pen, contrast = np.exp(chance.normal(0, (0.25, 0.12))).tolist()
    return np.asarray(contrast * warped**pen, np.float32)
