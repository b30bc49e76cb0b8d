"""Trains the baseline detector, and writes it as ONNX.

python -m ms_workbench.training.detector DATA OUT.onnx [--steps N]

A stopped run goes on from the checkpoint that it keeps beside OUT.
"""

import argparse
import copy
import sys
from itertools import pairwise
from pathlib import Path

import cv2
import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from ms_workbench.files import replacing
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
    network = Detector()
    checkpoint, first = out.with_suffix(".npz"), 0
    if checkpoint.exists():
        saved = dict(np.load(checkpoint))
        first = int(saved.pop("step"))
        network.load_state_dict({name: torch.from_numpy(value) for name, value in saved.items()})
    network = network.to(memory_format=torch.channels_last)  # type: ignore[call-overload, unused-ignore]
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.03, fused=True)
    losses = []
    for step in range(first, steps):
        warmth = min((step - first + 1) / 60, 1)
        optimiser.param_groups[0]["lr"] = _RATE * warmth * min(1, 1.6 * (1 - step / steps))
        random = np.random.default_rng(step)
        batch = zip(*(example(leaves, random) for _ in range(_BATCH)), strict=True)
        images, targets = (torch.from_numpy(np.stack(part)) for part in batch)
        with torch.autocast("cpu", torch.bfloat16):
            logits = network(images.contiguous(memory_format=torch.channels_last))
        loss = _loss(logits.float().contiguous(), targets)
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        losses.append(loss.item())
        if (step + 1) % 250 == 0 or step + 1 == steps:
            print(f"step {step + 1}: loss {np.mean(losses[-250:]):.3f}", file=sys.stderr)
            weights = {name: value.numpy() for name, value in network.state_dict().items()}
            with replacing(checkpoint) as path, path.open("wb") as file:
                np.savez(file, step=step + 1, **weights)
            _export(network, out)


def _export(network: Detector, out: Path) -> None:
    whole = nn.Sequential(copy.deepcopy(network), nn.Sigmoid()).eval()
    with replacing(out) as path:
        torch.onnx.export(
            whole,
            (torch.zeros(1, 1, HEIGHT, WIDTH),),
            str(path),
            input_names=["page"],
            output_names=["maps"],
            dynamic_axes={name: {2: f"{name}_y", 3: f"{name}_x"} for name in ("page", "maps")},
            dynamo=False,
        )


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
