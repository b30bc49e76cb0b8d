"""BiD-FragNet (Omayio, 2023): dates a tile along two paths, the whole and its quarters."""

from collections.abc import Callable, Sequence

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from ms_workbench.hands.tiles import SIDE, STEP, TileDater
from ms_workbench.model.catalogue import Years
from ms_workbench.training.descent import exported, fit
from ms_workbench.training.networks.layers import conv_layer

_CHANNELS = 8, 8, 16, 16, 32, 32
_BATCH, _STEPS_A_PAGE, _MOST_STEPS = 24, 8, 900


def _quarters(whole: Tensor) -> Tensor:
    return torch.cat([quarter for half in whole.chunk(2, 2) for quarter in half.chunk(2, 3)])


def _tiled(quarters: Tensor) -> Tensor:
    return torch.cat([torch.cat(half.chunk(2), 3) for half in quarters.chunk(2)], 2)


class _Network(nn.Module):
    def __init__(self, classes: int) -> None:
        super().__init__()
        given = 1, *(2 * channels for channels in _CHANNELS[:-1])
        self.wholes = nn.ModuleList(map(conv_layer, given, _CHANNELS))
        self.fragments = nn.ModuleList(map(conv_layer, given, _CHANNELS))
        self.head = nn.Linear(2 * _CHANNELS[-1], classes)

    def forward(self, whole: Tensor) -> Tensor:
        for level, (wide, narrow) in enumerate(zip(self.wholes, self.fragments, strict=True)):
            # After each exchange the two paths hold the same features, one whole and one in
            # quarters, so only the whole is kept.
            whole = torch.cat([wide(whole), _tiled(narrow(_quarters(whole)))], 1)
            if level % 2:
                whole = nn.functional.max_pool2d(whole, 2)
        return self.head(whole.mean((2, 3)))


def train(
    tiles: Sequence[NDArray[np.uint8]],
    years: Sequence[Years],
    progress: Callable[[int, int], None] | None = None,
) -> TileDater:
    """From the tiles of each page. A page teaches every class that its years reach into."""
    spans = np.array(years) // STEP
    classes = np.arange(spans.min(), spans.max() + 1)
    within = (spans[:, :1] <= classes) & (classes <= spans[:, 1:])
    truth = torch.tensor(within / within.sum(1, keepdims=True), dtype=torch.float32)
    torch.manual_seed(0)
    network = _Network(len(classes)).to(memory_format=torch.channels_last)

    def loss_of(random: np.random.Generator) -> Tensor:
        pages = random.integers(len(tiles), size=_BATCH)
        batch = np.array([random.choice(tiles[page]) for page in pages])[:, None] / 255
        # Thicker and thinner strokes, or it would learn the pens.
        batch **= np.exp(random.uniform(-0.4, 0.4, (_BATCH, 1, 1, 1)))
        found = network(torch.from_numpy(batch).float().to(memory_format=torch.channels_last))
        return nn.functional.cross_entropy(found, truth[pages])

    steps = min(_STEPS_A_PAGE * len(tiles), _MOST_STEPS)
    fit(network, loss_of, steps, 6e-3, None, progress=progress)
    return TileDater(exported(network, (1, 1, SIDE, SIDE), (0,)), int(classes[0]) * STEP)
