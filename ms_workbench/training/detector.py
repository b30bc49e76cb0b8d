"""Trains the baseline detector, and writes it as ONNX.

python -m ms_workbench.training.detector DATA OUT.onnx [--steps N]

A stopped run goes on from the checkpoint that it keeps beside OUT.
"""

import argparse
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import onnx
import torch
from torch import Tensor, nn
from torch.nn import functional

from ms_workbench.bundled import resource
from ms_workbench.layout.baselines.detector import SHIPPED
from ms_workbench.training.datasets.detector_examples import HEIGHT, WIDTH, example, plain_example
from ms_workbench.training.datasets.detector_pages import TrainingPage, manuscripts, read_leaf
from ms_workbench.training.descent import export, exported, fit
from ms_workbench.training.networks.layers import conv_layer, short_floats

_WIDTHS = 16, 32, 64, 96, 128
_BATCH = 6
_RATE, _TUNING_RATE = 3e-3, 4e-4
_INPUT = (1, 1, HEIGHT, WIDTH), (2, 3)


class Detector(nn.Module):
    """A U-Net that gives, at half size, the logits of baselines, left ends and right ends."""

    def __init__(self) -> None:
        super().__init__()
        pairs = list(pairwise(_WIDTHS))
        self.stem = conv_layer(1, _WIDTHS[0], 5, 2, stride=2)
        self.downs = nn.ModuleList(
            nn.Sequential(conv_layer(a, b, stride=2), conv_layer(b, b)) for a, b in pairs
        )
        self.narrows = nn.ModuleList(nn.Conv2d(b, a, 1) for a, b in pairs)
        # Spread sideways, since a line is continued along its length.
        self.ups = nn.ModuleList(conv_layer(a, a, 3, (1, 2), dilation=(1, 2)) for a, _ in pairs)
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
    probabilities = logits.sigmoid()
    overlap = (probabilities * targets).sum((0, 2, 3))
    dice = 1 - (2 * overlap + 1) / ((probabilities**2 + targets**2).sum((0, 2, 3)) + 1)
    entropy = functional.binary_cross_entropy_with_logits(logits, targets)
    return 6 * entropy + dice @ torch.tensor([1, 0.3, 0.3])


def train(data: Path, out: Path, steps: int) -> None:
    folders = manuscripts(data, held_out=False)
    leaves = [read_leaf(xml) for folder in folders for xml in sorted(folder.glob("*.xml"))]
    torch.manual_seed(0)
    network: Any = Detector()
    network.to(memory_format=torch.channels_last)
    loss_of = partial(_batch_loss, network, partial(example, leaves))
    fit(network, loss_of, steps, _RATE, out.with_suffix(".npz"), decay=0.03)
    export(nn.Sequential(network, nn.Sigmoid()), *_INPUT, out)


def fine_tuned(
    start: bytes | None,
    leaves: list[TrainingPage],
    steps: int,
    progress: Callable[[int, int], None],
) -> bytes:
    """A detector as ONNX, or else the shipped one, trained further on a project's pages."""
    network: Any = loaded(start or resource(f"models/{SHIPPED}.onnx").read_bytes())
    network.to(memory_format=torch.channels_last)
    loss_of = partial(_batch_loss, network, partial(plain_example, leaves))
    fit(network, loss_of, steps, _TUNING_RATE, None, decay=0, progress=progress)
    return exported(nn.Sequential(network, nn.Sigmoid()), *_INPUT)


def loaded(content: bytes) -> Detector:
    """Export has folded each normalisation into its convolution, so the result has none."""
    graph = onnx.load_model_from_string(content).graph
    arrays = {array.name: onnx.numpy_helper.to_array(array) for array in graph.initializer}
    network = Detector()
    rising = (
        layer
        for pair in zip(network.narrows[::-1], network.ups[::-1], strict=True)
        for layer in pair
    )
    as_run = nn.ModuleList([network.stem, network.downs, *rising, network.head])
    for layer in list(as_run.modules()):
        if isinstance(layer, nn.Sequential) and isinstance(layer[1], nn.BatchNorm2d):
            del layer[1]
    convolutions = (layer for layer in as_run.modules() if isinstance(layer, nn.Conv2d))
    nodes = (node for node in graph.node if node.op_type == "Conv")
    for layer, node in zip(convolutions, nodes, strict=True):
        layer.weight, layer.bias = (nn.Parameter(torch.tensor(arrays[n])) for n in node.input[1:])
    return network


def _batch_loss(
    network: nn.Module, draw: Callable[[np.random.Generator], tuple], random: np.random.Generator
) -> Tensor:
    batch = zip(*(draw(random) for _ in range(_BATCH)), strict=True)
    images, targets = (torch.from_numpy(np.stack(part)) for part in batch)
    with short_floats():
        logits = network(images.contiguous(memory_format=torch.channels_last))
    return _loss(logits.float().contiguous(), targets)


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
