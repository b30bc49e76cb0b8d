"""Trains the reduced PHOCNet on fonts, and adapts it to labels, with or without its adversary."""

import argparse
from collections.abc import Callable, Sequence
from itertools import islice
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from ms_workbench.files import replacing
from ms_workbench.imaging.packing import pack
from ms_workbench.search.descriptors.cutout import HEIGHT
from ms_workbench.search.descriptors.taught.fmad import GRIDS, WIDTH, Fmad, pretrained
from ms_workbench.search.descriptors.taught.phoc import Phoc
from ms_workbench.search.vectors import Arrays, Vectors
from ms_workbench.training.datasets.rendering.sets import rendered_words
from ms_workbench.training.descent import export, fit
from ms_workbench.training.networks.layers import conv_layer, short_floats

_CHANNELS, _HIDDEN = 128, 384
_BATCH = 32
_MOST_WARP = 0.2
_ALONE = 0.3  # the share of the steps before the adversary joins, which would overwhelm a beginner


def _trunk() -> nn.Sequential:
    return nn.Sequential(
        conv_layer(1, 16, stride=2),
        conv_layer(16, 32),
        nn.MaxPool2d(2),
        conv_layer(32, 64),
        conv_layer(64, 64),
        nn.MaxPool2d(2),
        conv_layer(64, _CHANNELS),
    )


class Adversary(nn.Module):
    """A spatial transformer. Its gradient is reversed, so that it learns to raise the loss."""

    def __init__(self) -> None:
        super().__init__()
        layers = [nn.Conv2d(given, 24, 3, 2, 1) for given in (_CHANNELS, 24, 24)]
        self.locate = nn.Sequential(
            *(part for layer in layers for part in (layer, nn.ReLU())),
            nn.AdaptiveAvgPool2d(1),
            nn.Flatten(),
            nn.Linear(24, 24),
            nn.ReLU(),
            nn.Linear(24, 6),
        )

    def forward(self, maps: Tensor) -> Tensor:
        warp = _MOST_WARP * torch.tanh(self.locate(maps.detach()).float()).view(-1, 2, 3)
        affine = torch.eye(2, 3) + 2 * warp.detach() - warp
        with torch.autocast("cpu", enabled=False):
            grid = functional.affine_grid(affine, list(maps.shape), align_corners=False)
            return functional.grid_sample(maps.float(), grid, align_corners=False)


class Top(nn.Module):
    """From the fifth convolution's maps to the logits of a PHOC."""

    def __init__(self, bits: int) -> None:
        super().__init__()
        self.last = nn.Conv2d(_CHANNELS, _CHANNELS, 3, padding=1)
        self.adversary = Adversary()
        self.dense = nn.Sequential(
            nn.Linear(_CHANNELS * sum(rows * columns for rows, columns in GRIDS), _HIDDEN),
            nn.ReLU(),
            nn.Dropout(0.2),
            nn.Linear(_HIDDEN, _HIDDEN),
            nn.ReLU(),
        )
        self.out = nn.Linear(_HIDDEN, bits)
        nn.init.constant_(self.out.bias, -3.5)

    def loss(self, maps: Tensor, bits: Tensor, *, opposed: bool) -> Tensor:
        maps = self.last(maps).relu()
        if opposed:
            half = len(maps) // 2
            maps = torch.cat([self.adversary(maps[:half]), maps[half:].float()])
        height, width = maps.shape[2:]
        cells = [functional.max_pool2d(maps, (height // y, width // x)) for y, x in GRIDS]
        logits = self.out(self.dense(torch.cat([cell.flatten(1) for cell in cells], 1))).float()
        return functional.binary_cross_entropy_with_logits(logits, bits) * bits.shape[1]


def adapted(
    maps: Vectors,
    texts: Sequence[str],
    steps: int,
    progress: Callable[[int, int], None],
    *,
    adversary: bool = True,
) -> Arrays:
    """The weights of the top, from the frozen maps of labelled words."""
    torch.manual_seed(0)
    known = pretrained()["symbols"].tolist()
    new = [symbol for symbol in Phoc.of(texts, "atonic").symbols if symbol not in known]
    bits = torch.from_numpy(Phoc("atonic", known + new, [], []).bits(texts))
    top, given = Top(bits.shape[1]), torch.from_numpy(maps)
    for name, weights in top.state_dict().items():
        weights[: len(pretrained()[name])] = torch.tensor(pretrained()[name])
    order = iter(range(steps))

    def loss_of(rng: np.random.Generator) -> Tensor:
        batch = rng.integers(len(maps), size=_BATCH // 2)
        return top.loss(given[batch], bits[batch], opposed=adversary and next(order) > steps / 20)

    fit(top, loss_of, steps, 6e-4, None, progress=progress)
    return {name: weights.numpy() for name, weights in top.state_dict().items()}


def pretrain(materials: Path, out: Path, words: int, steps: int) -> None:
    torch.manual_seed(0)
    pictures, texts = [], []
    for name, count in (("english-fonts", words * 3 // 4), ("greek-fonts", words // 4)):
        for image, text in islice(rendered_words(materials, name), count):
            height, width = image.shape
            pictures.append(Fmad().cut(image, ((0, 0), (width, 0), (width, height), (0, height))))
            texts.append(text)
    phoc = Phoc("atonic", Phoc.of(texts, "atonic").symbols, [], [])
    given, bits = torch.from_numpy(np.array(pictures))[:, None], torch.from_numpy(phoc.bits(texts))
    trunk, top = _trunk(), Top(bits.shape[1])
    network = nn.ModuleList([trunk, top]).to(memory_format=torch.channels_last)
    order = iter(range(steps))

    def loss_of(rng: np.random.Generator) -> Tensor:
        batch, opposed = rng.integers(len(given), size=_BATCH), next(order) > _ALONE * steps
        with short_floats():
            return top.loss(trunk(given[batch] / 255), bits[batch], opposed=opposed)

    fit(network, loss_of, steps, 2e-3, None)
    export(trunk, (1, 1, HEIGHT, WIDTH), (0,), out / "fmad.onnx")
    weights = {name: value.half().contiguous().numpy() for name, value in top.state_dict().items()}
    with replacing(out / "fmad.npz") as path:
        path.write_bytes(pack(weights | {"symbols": phoc.symbols}))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("materials", type=Path, help="the fonts and texts for rendered lines")
    parser.add_argument("out", type=Path, help="the folder for fmad.onnx and fmad.npz")
    parser.add_argument("--words", type=int, default=12_000)
    parser.add_argument("--steps", type=int, default=2000)
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    pretrain(arguments.materials, arguments.out, arguments.words, arguments.steps)


if __name__ == "__main__":
    main()
