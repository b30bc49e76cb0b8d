"""Trains the recogniser from scratch on one core.

python -m ms_workbench.training.recognizer LINES WORK --minutes 600

LINES holds the files that the corpus builder and the renderer made. Run again with the same WORK
folder, it carries on from its last checkpoint.
"""

import argparse
import copy
import itertools
import signal
import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
import torch
from rapidfuzz.distance import Levenshtein
from torch import Tensor

from ms_workbench.files import replacing
from ms_workbench.imaging.packing import pack, unpack
from ms_workbench.recognition.codec import Codec
from ms_workbench.recognition.layers import FEATURE_DEPTH, LAYERS, STRIDE, Layer
from ms_workbench.recognition.line_ink import HEIGHT
from ms_workbench.recognition.network import Network
from ms_workbench.recognition.network_recognizer import NetworkRecognizer
from ms_workbench.training.datasets.augmentation import Ink, distorted, with_show_through
from ms_workbench.training.datasets.line_store import STORED_HEIGHT
from ms_workbench.training.datasets.mixture import Example, drawing_weights, load_examples
from ms_workbench.training.fine_tuning import with_own_features
from ms_workbench.training.networks.layers import short_floats
from ms_workbench.training.networks.muon import Muon
from ms_workbench.training.networks.recognizer import RecognizerNetwork

_COLUMNS = 8192  # in a batch. One size only, because convolutions are compiled anew for each
_CHECKPOINT_SECONDS = 300
_FEWEST_USES = 25  # of a character that gets a class
_MISFIT = 3.5  # times the usual loss of its kind, at which a line's text is taken to be wrong


class Recipe(NamedTuple):
    """What a trial may vary."""

    layers: tuple[Layer, ...] = LAYERS
    height: int = HEIGHT
    rate: float = 3e-3
    batches: int = 2
    """In a step."""


class Batch(NamedTuple):
    """Lines end to end, which wastes no time on padding."""

    ink: Ink
    examples: list[Example]
    frames: list[int]

    @property
    def tensors(self) -> tuple[Tensor, Tensor]:
        """The ink, and each frame's line."""
        ink = torch.from_numpy(self.ink)[None, ..., None].permute(0, 3, 1, 2)
        return ink, torch.repeat_interleave(torch.tensor(self.frames))

    def logits(self, network: RecognizerNetwork) -> Tensor:
        expanded = torch.tensor([float(example.expanded) for example in self.examples])
        with short_floats():
            return network(*self.tensors, expanded).float()


class Trainer:
    """The network, its optimisers and a running average of its weights, which is what is saved."""

    def __init__(
        self,
        examples: list[Example],
        work: Path,
        recipe: Recipe,
        start: NetworkRecognizer | None = None,
    ) -> None:
        """`start` gives the first weights, unless there is a checkpoint."""
        self.recipe, self.work = recipe, work
        self.training = [example for example in examples if not example.is_held_out]
        self.held_out = [example for example in examples if example.is_held_out]
        self.weights = drawing_weights(self.training)
        saved = dict(np.load(work / "checkpoint.npz")) if (work / "checkpoint.npz").exists() else {}
        known = [
            str(c) for c in saved.pop("characters", start.codec.labels if start else ["", " "])
        ]
        uses = Counter(c for example in self.training for c in example.target)
        common = (c for c, count in uses.most_common() if count >= _FEWEST_USES)
        self.characters = [*known, *(c for c in common if c not in known)]
        self.classes = {character: number for number, character in enumerate(self.characters)}
        self.step, self.seconds = int(saved.pop("step", 0)), float(saved.pop("seconds", 0))
        torch.manual_seed(0)
        self.network = RecognizerNetwork(recipe.layers, len(self.characters))
        with torch.no_grad():
            self.network.head.bias[len(known) :] -= 4 if saved or start else 0
            for name, value in self.network.state_dict().items():
                if name in saved and value.dim():  # new lines may have brought new classes
                    value[: len(saved[name])] = torch.from_numpy(saved[name])
        if start and not saved:
            names = [*map(str, range(len(recipe.layers))), "written"]
            batch = next(_batches(self.training, self.weights, recipe.height, 0))
            self.network.load([start.network.weights[name] for name in names], *batch.tensors)
        self.average = copy.deepcopy(self.network).eval()
        matrices = [convolution.matrix for convolution in self.network.convolutions[1:]]
        others = [p for p in self.network.parameters() if not any(p is m for m in matrices)]
        self.optimisers = (
            Muon(matrices, weight_decay=0.08),
            torch.optim.AdamW(others, betas=(0.9, 0.98), weight_decay=0.005, fused=True),
        )
        self.usual_loss: dict[str, float] = defaultdict(lambda: 5.0)
        self.misfits, self.stopping = 0, False

    def train(self, minutes: float) -> None:
        """The schedule follows the processor's time, so that it ends well on any machine."""
        batches = _batches(self.training, self.weights, self.recipe.height, self.step)
        start, saved = time.process_time() - self.seconds, self.seconds
        for since in itertools.count(1):
            left = 1 - self.seconds / (60 * minutes)
            for optimiser in self.optimisers:
                pace = min(since / 40, 1, max(left / 0.7, 0.01))
                optimiser.param_groups[0]["lr"] = self.recipe.rate * pace
            self._learn(itertools.islice(batches, self.recipe.batches))
            self.step, self.seconds = self.step + 1, time.process_time() - start
            done = self.seconds >= 60 * minutes or self.stopping
            if done or self.seconds > saved + _CHECKPOINT_SECONDS:
                self._save()
                self._report(self.held_out[:: len(self.held_out) // 600 + 1])
                saved = self.seconds
            if done:
                return

    def _learn(self, batches: Iterator[Batch]) -> None:
        self.network.zero_grad()
        for batch in batches:
            self._loss(batch.logits(self.network), batch).backward()
        torch.nn.utils.clip_grad_norm_(self.network.parameters(), 2)
        for optimiser in self.optimisers:
            optimiser.step()
        if self.step % 4 == 0:
            states = self.average.state_dict().values(), self.network.state_dict().values()
            for mean, value in zip(*states, strict=True):
                if value.dim():
                    mean.lerp_(value, max(0.02, 40 / (self.step + 40)))

    def _loss(self, logits: Tensor, batch: Batch) -> Tensor:
        total = logits.new_zeros(())
        parts = logits.log_softmax(1).split(batch.frames)
        for example, part in zip(batch.examples, parts, strict=True):
            target = [self.classes[c] for c in example.target if c in self.classes]
            # Only the line's own classes matter, and CTC takes time for each that it is given.
            own, places = torch.tensor([0, *target]).unique(return_inverse=True)
            chosen = part[:, own]
            loss = torch.nn.functional.ctc_loss(
                chosen, places[1:], (len(part),), (len(target),), 0, "sum", zero_infinity=True
            )
            # torch adds the softmax's term to the gradient, which needs all classes to be right.
            loss = loss - (chosen.exp().sum() - chosen.detach().exp().sum()) * (loss.item() > 0)
            each, usual = loss.item() / (len(target) + 4), self.usual_loss[example.kind]
            self.usual_loss[example.kind] += 0.005 * (each - usual)
            if each > max(_MISFIT * usual, 2):
                self.misfits += 1
            else:
                total = total + loss
        return total / (_COLUMNS / 12) + 0 * logits[0, 0]

    def _save(self) -> None:
        state = {name: value.numpy() for name, value in self.network.state_dict().items()}
        progress = {"step": self.step, "seconds": self.seconds, "characters": self.characters}
        with replacing(self.work / "checkpoint.npz") as path:
            path.write_bytes(pack(progress | state))
        if self.recipe.height == HEIGHT:
            with replacing(self.work / "recognizer.npz") as path:
                path.write_bytes(pack(self.recognizer().arrays, compress=True))

    def recognizer(self) -> NetworkRecognizer:
        *matrices, head = self.average.matrices()
        weights = {str(number): matrix for number, matrix in enumerate(matrices)}
        network = Network(self.recipe.layers, weights | {"written": head}, FEATURE_DEPTH)
        some = np.random.default_rng(0).choice(len(self.training), 120, p=self.weights)
        inks = [_undistorted([self.training[number]], HEIGHT).ink for number in some]
        return with_own_features(NetworkRecognizer(network, Codec.of(self.characters)), inks)

    @torch.no_grad()
    def _report(self, examples: Sequence[Example]) -> None:
        errors, lengths = Counter[str](), Counter[str]()
        for start in range(0, len(examples), 16):
            batch = _undistorted(examples[start : start + 16], self.recipe.height)
            paths = batch.logits(self.average).argmax(1).split(batch.frames)
            for example, path in zip(batch.examples, paths, strict=True):
                read = "".join(self.characters[c] for c in path.unique_consecutive().tolist())
                errors[example.kind] += Levenshtein.distance(read.strip(), example.target)
                lengths[example.kind] += len(example.target)
        print(
            f"{self.seconds / 60:.0f} min, step {self.step}, {self.misfits} misfits; error",
            *(f"{kind} {errors[kind] / lengths[kind]:.1%}" for kind in lengths),
            "; loss",
            *(f"{kind} {loss:.2f}" for kind, loss in sorted(self.usual_loss.items())),
            flush=True,
        )


def _batches(
    examples: list[Example], weights: np.ndarray, height: int, seed: int
) -> Iterator[Batch]:
    rng, chosen, widths = np.random.default_rng(seed), [], []
    while True:
        # Each line comes up as often as its weight says, give or take one, in each round.
        counts = (weights * len(weights) + rng.random(len(weights))).astype(int)
        for number in rng.permutation(np.repeat(np.arange(len(weights)), counts)):
            example = examples[number]
            width = example.line.pixels.shape[1] * np.exp(rng.normal(0, 0.13))
            chosen.append(example)
            # CTC needs a frame a character, and Arabic is so narrow that it must be widened.
            widths.append(max(width, rng.uniform(5.5, 8.5) * len(example.target) + 16))
            if sum(widths) > _COLUMNS - 250:
                ends = np.round(np.cumsum(widths) / sum(widths) * (_COLUMNS // STRIDE))
                frames = np.diff(ends, prepend=0).astype(int).tolist()
                inks = [
                    distorted(own.line.ink(rng.random() < 0.7), count * STRIDE, height, rng)
                    for own, count in zip(chosen, frames, strict=True)
                ]
                yield Batch(with_show_through(np.hstack(inks), rng), chosen, frames)
                chosen, widths = [], []


def _undistorted(examples: Sequence[Example], height: int) -> Batch:
    top = (STORED_HEIGHT - height) // 2
    frames = [example.line.pixels.shape[1] // STRIDE for example in examples]
    inks = [
        example.line.ink()[top : top + height, : count * STRIDE]
        for example, count in zip(examples, frames, strict=True)
    ]
    return Batch(np.hstack(inks), list(examples), frames)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lines", type=Path)
    parser.add_argument("work", type=Path, help="for the checkpoint and recognizer.npz")
    parser.add_argument("--minutes", type=float, default=600, help="in all, over every run")
    parser.add_argument("--start", type=Path, help="a recognizer.npz to begin from")
    arguments = parser.parse_args()
    start = arguments.start and NetworkRecognizer.among(unpack(arguments.start.read_bytes()))
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    cv2.setNumThreads(1)
    trainer = Trainer(load_examples(arguments.lines), arguments.work, Recipe(), start)
    print(f"{len(trainer.training)} lines, and {len(trainer.held_out)} held out", flush=True)
    signal.signal(signal.SIGTERM, lambda *_: setattr(trainer, "stopping", True))
    trainer.train(arguments.minutes)


if __name__ == "__main__":
    main()
