"""Trains the two learned binarisers, and writes OUT/ink-unet.onnx and OUT/ink-mlp.onnx.

python -m ms_workbench.training.binarisers DATA OUT [--hold-out YEAR...] [--steps N]

A stopped run goes on from the checkpoint that it keeps in OUT.
"""

import argparse
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import cv2
import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from ms_workbench.layout.binarization.networks import UNIT, grey_clusters, mlp_features
from ms_workbench.training.datasets.ink_examples import (
    InkExample,
    read_specimens,
    spoiled,
    with_planes,
)
from ms_workbench.training.descent import export, fit
from ms_workbench.training.networks.layers import conv_layer, short_floats

_WIDTHS = 16, 32, 48, 48
_SIDE, _BATCH = 128, 8
_COPIES = 8


class InkNet(nn.Module):
    """A U-Net that works at half size and gives four pixels' logits at each place."""

    def __init__(self) -> None:
        super().__init__()
        pairs, first = list(pairwise(_WIDTHS)), _WIDTHS[0]
        self.stem = nn.Sequential(conv_layer(2, first, 4, stride=2), conv_layer(first, first))
        self.downs = nn.ModuleList(
            nn.Sequential(conv_layer(a, b, stride=2), conv_layer(b, b)) for a, b in pairs
        )
        self.narrows = nn.ModuleList(nn.Conv2d(b, a, 1) for a, b in pairs)
        self.ups = nn.ModuleList(conv_layer(a, a) for a, _ in pairs)
        self.head = nn.Conv2d(first, 4, 3, padding=1)

    def forward(self, planes: Tensor) -> Tensor:
        levels = [self.stem(planes)]
        for down in self.downs:
            levels.append(down(levels[-1]))
        features = levels.pop()
        for narrow, up in zip(self.narrows[::-1], self.ups[::-1], strict=True):
            features = up(levels.pop() + functional.interpolate(narrow(features), scale_factor=2))
        # Starting from a plain threshold leaves only the corrections to be learned.
        return functional.pixel_shuffle(self.head(features), 2) + 8 * (planes[:, :1] - 0.55)


def train_unet(specimens: Sequence[InkExample], out: Path, steps: int) -> None:
    random = np.random.default_rng(0)
    sheets = [spoiled(one, specimens, random) for one in specimens for _ in range(_COPIES)]
    sheets += [with_planes(one.image, one.truth) for one in specimens] * (_COPIES // 2)
    sheets = [sheet for sheet in sheets if min(sheet.shape[:2]) >= _SIDE]
    torch.manual_seed(0)
    network = InkNet()
    network.to(memory_format=torch.channels_last)  # type: ignore[call-overload, unused-ignore]

    def crop(random: np.random.Generator) -> np.ndarray:
        sheet = sheets[random.integers(len(sheets))]
        while True:
            top, left = (random.integers(size - _SIDE + 1) for size in sheet.shape[:2])
            part = sheet[top : top + _SIDE, left : left + _SIDE].astype(np.float32)
            # Bare paper teaches little.
            if part[..., 0].max() > UNIT / 2 or random.random() < 0.15:
                break
        gain = np.exp(random.normal(0, 0.12))
        part[..., 0] *= gain / UNIT
        part[..., 1] = (part[..., 1] / UNIT - 1) * gain + 1 + random.normal(0, 0.1)
        # Never mirrored, since leaning the wrong way gives show-through away.
        return np.rot90(part, random.choice(4, p=[0.55, 0.05, 0.35, 0.05]))

    def loss_of(random: np.random.Generator) -> Tensor:
        batch = torch.from_numpy(np.stack([crop(random) for _ in range(_BATCH)]))
        planes, truth = batch[..., :2].contiguous().permute(0, 3, 1, 2), batch[..., 2] / 255
        with short_floats():
            logits = network(planes)[:, 0]
        probabilities = logits.sigmoid()
        dice = 1 - (2 * (probabilities * truth).sum() + 1) / ((probabilities + truth).sum() + 1)
        return 3 * functional.binary_cross_entropy_with_logits(logits, truth) + dice

    fit(network, loss_of, steps, 5e-3, out.with_suffix(".npz"))
    export(network, (1, 2, _SIDE, _SIDE), (2, 3), out)


def train_mlp(specimens: Sequence[InkExample], out: Path, steps: int) -> None:
    random, rows = np.random.default_rng(0), []
    for _, image, truth in specimens:
        chosen = random.integers(image.size, size=20_000)
        features = mlp_features(image, grey_clusters(image)).reshape(image.size, -1)
        rows.append(np.c_[features[chosen], truth.ravel()[chosen] > 127])
    table = torch.from_numpy(np.concatenate(rows))
    torch.manual_seed(0)
    layers = nn.Linear(8, 16), nn.ReLU(), nn.Linear(16, 8), nn.ReLU(), nn.Linear(8, 1)
    network = nn.Sequential(*layers)

    def loss_of(random: np.random.Generator) -> Tensor:
        batch = table[random.integers(len(table), size=1024)]
        return functional.binary_cross_entropy_with_logits(network(batch[:, :8]), batch[:, 8:])

    fit(network, loss_of, steps, 2e-2, out.with_suffix(".npz"), decay=0)
    export(network, (1, 8), (0,), out)


def main() -> None:
    parser = argparse.ArgumentParser(description="Trains the learned binarisers.")
    parser.add_argument("data", type=Path, help="<name>.jpg beside <name>.truth.png")
    parser.add_argument("out", type=Path, help="a folder")
    parser.add_argument("--hold-out", nargs="*", default=[], help="parts of names to leave out")
    parser.add_argument("--steps", type=int, default=2400)
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    cv2.setNumThreads(1)
    specimens = [
        specimen
        for specimen in read_specimens(arguments.data)
        if not any(part in specimen.name for part in arguments.hold_out)
    ]
    train_mlp(specimens, arguments.out / "ink-mlp.onnx", arguments.steps)
    train_unet(specimens, arguments.out / "ink-unet.onnx", arguments.steps)


if __name__ == "__main__":
    main()
