"""The quaternion GAN that finds text in photographs, after Sfikas, Giotis, Retsinas and Nikou."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import cv2
import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional

from ms_workbench.layout.regions.text_zones import Zoned
from ms_workbench.training.descent import exported, spare_a_core
from ms_workbench.training.networks.layers import short_floats
from ms_workbench.training.networks.quaternions import Resampling

_WIDTHS = 4, 16, 32, 64, 64
_JUDGE_WIDTHS = *_WIDTHS, 128, 4
_SIDE, _BATCH = 128, 4
_RATE, _JUDGE_RATE = 4e-3, 1e-4
_ALONE = 0.8  # the share of steps before the discriminator joins in, which makes a step far slower
_CLOSENESS = 10  # the weight of the drawn mask beside the discriminator's verdict
_LEAK, _DROPOUT = 0.2, 0.2


class Generator(nn.Module):
    """A U-Net from red, green and blue to the logit of text."""

    def __init__(self, quaternion: bool) -> None:
        super().__init__()
        pairs = list(pairwise(_WIDTHS))
        self.downs = nn.ModuleList(_hidden(a, b, quaternion) for a, b in pairs)
        *rising, (made, given) = pairs[::-1]
        self.ups = nn.ModuleList(
            _hidden(2 * b if n else b, a, quaternion, doubles=True)
            for n, (a, b) in enumerate(rising)
        )
        self.last = Resampling(2 * given, made, quaternion=quaternion, doubles=True)

    def forward(self, colours: Tensor) -> Tensor:
        levels = [_quaternions(torch.zeros_like(colours[:, :1]), colours)]
        for down in self.downs:
            levels.append(down(levels[-1]))
        features = levels.pop()
        for n, up in enumerate(self.ups):
            features = functional.dropout(up(features), _DROPOUT, self.training and n < 2)
            features = torch.cat([features, levels.pop()], 1)
        return self.last(features).float().sum(1, keepdim=True)


def _hidden(given: int, made: int, quaternion: bool, *, doubles: bool = False) -> nn.Module:
    resampling = Resampling(given, made, quaternion=quaternion, doubles=doubles)
    return nn.Sequential(resampling, nn.BatchNorm2d(made), nn.LeakyReLU(_LEAK, inplace=True))


class Discriminator(nn.Module):
    """The logit that a mask, in the real part, is the one drawn on the picture in the others."""

    def __init__(self, quaternion: bool) -> None:
        super().__init__()
        layers: list[nn.Module] = []
        for a, b in pairwise(_JUDGE_WIDTHS):
            layers += Resampling(a, b, quaternion=quaternion), nn.LeakyReLU(_LEAK)
        self.layers = nn.Sequential(*layers[:-1])

    def forward(self, mask: Tensor, colours: Tensor) -> Tensor:
        return self.layers(_quaternions(mask, colours)).float().sum(1).mean((1, 2))


def _quaternions(real: Tensor, colours: Tensor) -> Tensor:
    return torch.cat([real, colours], 1).contiguous(memory_format=torch.channels_last)


def count_weights(quaternion: bool) -> int:
    networks = Generator(quaternion), Discriminator(quaternion)
    return sum(weight.numel() for network in networks for weight in network.parameters())


def train(
    pages: Sequence[Zoned],
    steps: int,
    progress: Callable[[int, int], None],
    *,
    quaternion: bool = True,
) -> bytes:
    """The generator as ONNX. Without `quaternion`, its real-valued twin."""
    spare_a_core()
    torch.manual_seed(0)
    generator, judge = Generator(quaternion), Discriminator(quaternion)
    drawing = torch.optim.Adam(generator.parameters(), fused=True)
    judging = torch.optim.Adam(judge.parameters(), _JUDGE_RATE, (0.5, 0.999), fused=True)
    for step in range(steps):
        progress(step, steps)
        drawing.param_groups[0]["lr"] = _RATE * min(1, 2 * (1 - step / steps))
        random = np.random.default_rng(step)
        crops = [_crop(pages[n], random) for n in random.integers(len(pages), size=_BATCH)]
        colours, drawn = torch.from_numpy(np.stack(crops)).permute(0, 3, 1, 2).split(3, 1)
        with short_floats():
            found = generator(colours)
        # With the published L1 distance, a generator that has once said "no text" never recovers.
        loss = _CLOSENESS * functional.binary_cross_entropy_with_logits(found, drawn)
        judged = step >= _ALONE * steps
        if judged:
            with short_floats():
                real, fake = judge(drawn, colours), judge(found.sigmoid(), colours)
            loss = loss + functional.softplus(-fake).mean()
            fooled = (functional.softplus(-real) + functional.softplus(fake)).mean()
            judge.zero_grad()
            fooled.backward(inputs=list(judge.parameters()), retain_graph=True)
        generator.zero_grad()
        loss.backward(inputs=list(generator.parameters()))
        drawing.step()
        if judged:
            judging.step()
    return exported(nn.Sequential(generator, nn.Sigmoid()), (1, 3, _SIDE, _SIDE), (2, 3))


def _crop(page: Zoned, random: np.random.Generator) -> NDArray[np.float32]:
    """Three colours and then the mask, a little scaled, turned and tinted."""
    centre = random.uniform(0.08, 0.92, 2) * page.text.shape[::-1]
    size = np.exp(random.normal(0, 0.15))
    matrix = np.asarray(cv2.getRotationMatrix2D(centre.tolist(), random.normal(0, 2), size), float)
    matrix[:, 2] += _SIDE / 2 - centre
    planes = page.view, page.text.astype(np.float32)
    crop = np.dstack([cv2.warpAffine(plane, matrix, (_SIDE, _SIDE)) for plane in planes])
    crop[..., :3] *= np.exp(random.normal(0, 0.2) + random.normal(0, 0.05, 3))
    return np.asarray(crop, np.float32)
