"""Fine-tunes a recogniser on some lines, by CTC and Adam in numpy, so that it needs no torch."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.recognition import ctc
from ms_workbench.recognition.alphabet import alphabet_for
from ms_workbench.recognition.codec import Codec, decomposed
from ms_workbench.recognition.layers import STRIDE
from ms_workbench.recognition.line_ink import HEIGHT, Ink
from ms_workbench.recognition.network import Activation, Network, Values, affine, scattered, softmax
from ms_workbench.recognition.network_recognizer import NetworkRecognizer
from ms_workbench.search.vectors import principal_axes
from ms_workbench.text.folding import fold
from ms_workbench.training.datasets.augmentation import distorted

FRAMES = 300
"""In one step, at the least."""
FEATURES = 96
MOST_CLASSES = 1200
_FROZEN = 2  # the first layers see only strokes, which are alike in all hands
_RATE, _HEAD_RATE = 0.009, 0.02  # as shares of the usual size of an output's weights
_DROPOUT = 0.1
_DISTORTION = 0.8


class LineExample(NamedTuple):
    """A framed line, or some words of one, with its text."""

    ink: Ink
    text: str
    trusted: NDArray[np.bool_] | None = None
    """The frames to learn from, if the text of others is doubtful."""


def with_classes_for(recognizer: NetworkRecognizer, texts: Sequence[str]) -> NetworkRecognizer:
    """A copy that has a class for each character of some texts."""
    codec, head = recognizer.codec, recognizer.network.weights["written"]
    counts = Counter(character for text in texts for character in decomposed(text))
    new = [c for c, _ in counts.most_common() if c not in codec.labels]
    new = new[: MOST_CLASSES - len(codec.labels)]
    # A new form of a letter begins as that letter, and any other character as a mean one.
    usual = head[:, 2:].mean(1)
    columns = [head[:, own[0]].copy() if len(own := codec.encode(fold(c))) else usual for c in new]
    weights = {**recognizer.network.weights, "written": np.column_stack([head, *columns])}
    return NetworkRecognizer(
        replace(recognizer.network, weights=weights),
        Codec.of([*codec.labels, *new], alphabet_for(new, codec.alphabet)),
    )


def fine_tuned(
    recognizer: NetworkRecognizer,
    examples: Sequence[LineExample],
    steps: int,
    progress: Callable[[int], None],
    boldness: float = 1,
) -> NetworkRecognizer:
    """A copy that has learned from the examples. `boldness` scales the learning rate."""
    weights = {name: matrix.copy() for name, matrix in recognizer.network.weights.items()}
    network, rng = (
        replace(recognizer.network, weights=weights),
        np.random.default_rng(len(examples)),
    )
    # Normalisation is folded into the weights, which leaves each output with a scale of its own.
    rates = {name: boldness * _RATE * matrix[:-1].std(0) for name, matrix in weights.items()}
    rates["written"] = boldness * _HEAD_RATE * weights["written"][:-1].std()
    moments = {name: np.zeros((2, *matrix.shape), np.float32) for name, matrix in weights.items()}
    for step, batch in zip(range(steps), _batches(examples, rng), strict=False):
        progress(step)
        pace = min((step + 1) / 20, 1, 1.6 * (1 - step / steps)) * (1 - 0.98 ** (step + 1)) ** 0.5
        for name, gradient in gradients(network, recognizer.codec, batch, rng)[0].items():
            mean, square = moments[name]
            mean += 0.1 * (gradient - mean)
            # The small term keeps the moments of unused classes from becoming denormal numbers.
            square += 0.02 * (gradient * gradient + 1e-12 - square)
            weights[name] -= mean / (np.sqrt(square) + 1e-4) * (rates[name] * np.float32(pace))
            if step % 64 == 63:
                mean[np.abs(mean) < 1e-12] = 0
    # As precise as they will be when they are stored.
    rounded = {name: m.astype(np.float16).astype(np.float32) for name, m in weights.items()}
    return NetworkRecognizer(replace(network, weights=rounded), recognizer.codec)


def with_own_features(recognizer: NetworkRecognizer, inks: Sequence[Ink]) -> NetworkRecognizer:
    """Its features become the principal axes of these lines' frames, half whitened."""
    network = recognizer.network
    frames = np.vstack([network.frames(ink)[0] for ink in inks[:: len(inks) // 150 + 1]])
    axes = principal_axes(frames, FEATURES, whitening=0.25).astype(np.float16).astype(np.float32)
    weights = {**network.weights, "features": np.vstack([axes[1:], -axes[0]])}
    return NetworkRecognizer(replace(network, weights=weights), recognizer.codec)


def gradients(
    network: Network, codec: Codec, batch: Sequence[LineExample], rng: np.random.Generator | None
) -> tuple[dict[str, Values], float]:
    """For each matrix that learns; and the loss. Widths are whole frames. `rng` is for dropout."""
    activations: list[Activation] = []
    last = network.frames(np.hstack([example.ink for example in batch]), activations)[1]
    kept = np.ones_like(last)
    if rng:
        kept *= (rng.random(last.shape, np.float32) > _DROPOUT) / np.float32(1 - _DROPOUT)
    found: dict[str, Values] = {}

    def back(name: str, seen: Values, error: Values, onward: bool = True) -> Values:
        rows = error.reshape(-1, error.shape[-1])
        found[name] = np.vstack([seen.reshape(len(rows), -1).T @ rows, rows.sum(0)])
        return (rows @ network.weights[name][:-1].T).reshape(seen.shape) if onward else seen

    probabilities = softmax(affine(network.weights["written"], last * kept))
    ends = np.cumsum([example.ink.shape[1] // STRIDE for example in batch])
    wanted = [
        ctc.expected(part, codec.encode(example.text))
        for part, example in zip(np.split(probabilities, ends[:-1]), batch, strict=True)
    ]
    error = probabilities - np.vstack([part for part, _ in wanted])
    error[np.abs(error) < 1e-8] = 0
    for part, example in zip(np.split(error, ends[:-1]), batch, strict=True):
        if example.trusted is not None:
            part[~example.trusted] = 0
    error = (back("written", last * kept, error) * kept)[:, None]
    for number in range(len(network.layers) - 1, _FROZEN - 1, -1):
        layer, (given, seen, made) = network.layers[number], activations[number]
        below = back(str(number), seen, error * (made > 0), number > _FROZEN)
        if number > _FROZEN:
            error = scattered(layer, below, given.shape) + (error if layer.residual else 0)
    return found, sum(loss for _, loss in wanted)


def _batches(
    examples: Sequence[LineExample], rng: np.random.Generator
) -> Iterator[list[LineExample]]:
    batch: list[LineExample] = []
    while True:
        for number in rng.permutation(len(examples)):
            ink, text, trusted = examples[number]
            ink = np.pad(ink, ((0, 0), (STRIDE, STRIDE)))
            width = round(ink.shape[1] * np.exp(rng.normal(0.02, 0.1)) / STRIDE) * STRIDE
            if trusted is not None:
                places = np.linspace(0, len(trusted) + 1, width // STRIDE).round().astype(int)
                trusted = np.pad(trusted, 1, "edge")[places]
            batch.append(
                LineExample(distorted(ink, width, HEIGHT, rng, _DISTORTION), text, trusted)
            )
            if sum(example.ink.shape[1] for example in batch) >= FRAMES * STRIDE:
                yield batch
                batch = []
