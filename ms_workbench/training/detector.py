"""Trains the baseline detector, and writes it as ONNX.

python -m ms_workbench.training.detector DATA OUT.onnx [--steps N]

A stopped run goes on from the checkpoint that it keeps beside OUT.
"""

import argparse
from itertools import pairwise
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from ms_workbench.training.descent import export, fit
from ms_workbench.training.detector_examples import HEIGHT, WIDTH, example
from ms_workbench.training.detector_pages import manuscripts, read_leaf

_WIDTHS = 16, 32, 64, 96, 128
_BATCH = 6
_RATE = 3e-3


def _layer(given: int, made: int, stride: int = 1, size: int = 3, spread: int = 1) -> nn.Module:
    padding = size // 2, size // 2 * spread
    convolution = nn.Conv2d(given, made, size, stride, padding, (1, spread), bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(made), nn.ReLU(inplace=True))


class Detector(nn.Module):
    """A U-Net that gives, at half size, the logits of baselines, left ends and right ends."""

    def __init__(self) -> None:
        super().__init__()
        pairs = list(pairwise(_WIDTHS))
        self.stem = _layer(1, _WIDTHS[0], 2, 5)
        self.downs = nn.ModuleList(nn.Sequential(_layer(a, b, 2), _layer(b, b)) for a, b in pairs)
        self.narrows = nn.ModuleList(nn.Conv2d(b, a, 1) for a, b in pairs)
        # Spread sideways, since a line is continued along its length.
        self.ups = nn.ModuleList(_layer(a, a, spread=2) for a, _ in pairs)
        self.head = nn.Conv2d(_WIDTHS[0], 3, 3, padding=1)
        nn.init.constant_(self.head.get_parameter("bias"), -3)

    def forward(self, image: Tensor) -> Tensor:
        levels = [self.stem(image)]
        for down in self.downs:
            levels.append(down(levels[-1]))
        features = levels.pop()
        for narrow, up in zip(self.narrows[::-1], self.ups[::-1], strict=True):
            features = up(levels.pop() + functional.interpolate(narrow(features), scale_factor=2))
        return self.head(features)


def _loss(logits: Tensor, targets: Tensor) -> Tensor:
    chances = logits.sigmoid()
    overlap = (chances * targets).sum((0, 2, 3))
    dice = 1 - (2 * overlap + 1) / ((chances**2 + targets**2).sum((0, 2, 3)) + 1)
    entropy = functional.binary_cross_entropy_with_logits(logits, targets)
    return 6 * entropy + dice @ torch.tensor([1, 0.3, 0.3])


def train(data: Path, out: Path, steps: int) -> None:
    folders = manuscripts(data, held_out=False)
    leaves = [read_leaf(xml) for folder in folders for xml in sorted(folder.glob("*.xml"))]
    torch.manual_seed(0)
    network: Any = Detector()
    network.to(memory_format=torch.channels_last)

    def loss_of(random: np.random.Generator) -> Tensor:
        batch = zip(*(example(leaves, random) for _ in range(_BATCH)), strict=True)
        images, targets = (torch.from_numpy(np.stack(part)) for part in batch)
        with torch.autocast("cpu", torch.bfloat16):
            logits = network(images.contiguous(memory_format=torch.channels_last))
        return _loss(logits.float().contiguous(), targets)

    fit(network, loss_of, steps, _RATE, out.with_suffix(".npz"), decay=0.03)
    export(nn.Sequential(network, nn.Sigmoid()), (1, 1, HEIGHT, WIDTH), (2, 3), out)


def main() -> None:
    parser = argparse.ArgumentParser(description="Trains the baseline detector.")
    parser.add_argument("data", type=Path, help="one folder of images and PAGE-XML a manuscript")
    parser.add_argument("out", type=Path)
    parser.add_argument("--steps", type=int, default=11_000)
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    cv2.setNumThreads(1)
    train(arguments.data, arguments.out, arguments.steps)


if __name__ == "__main__":
    main()
