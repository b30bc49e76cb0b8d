"""Frag-LSTM (Omayio, 2023): the language of a word, from the whole of it and from its halves."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import torch
from torch import Tensor, nn

from ms_workbench.hands.language import LONG, FragLstm, vocabulary
from ms_workbench.training.descent import exported, fit

_EMBEDDING, _UNITS = 32, (64, 32, 32)
_BATCH, _EPOCHS, _FEWEST_STEPS = 64, 12, 150


class _Network(nn.Module):
    def __init__(self, codes: int, classes: int) -> None:
        super().__init__()
        self.embedding = nn.Sequential(nn.Embedding(codes, _EMBEDDING), nn.Dropout(0.2))
        self.branches = nn.ModuleList(nn.LSTM(_EMBEDDING, n, batch_first=True) for n in _UNITS)
        self.head = nn.Sequential(
            *(nn.Dropout(0.4), nn.Linear(sum(_UNITS), 256), nn.ReLU()),
            *(nn.Dropout(0.5), nn.Linear(256, 128), nn.ReLU()),
            *(nn.Dropout(0.5), nn.Linear(128, classes)),
        )

    def forward(self, coded: Tensor) -> Tensor:
        parts = self.embedding(coded.long())
        ends = [branch(parts[:, n])[0][:, -1] for n, branch in enumerate(self.branches)]
        return self.head(torch.cat(ends, 1))


def train(
    words: Mapping[str, Sequence[str]], progress: Callable[[int, int], None] | None = None
) -> FragLstm:
    """From each language's words, of which some must be long."""
    types, labels = vocabulary({n: [w for w in own if len(w) >= LONG] for n, own in words.items()})
    lengths = list(map(len, types))
    length = round(float(np.mean(lengths) + 2 * np.std(lengths)))
    model = FragLstm(b"", sorted(words), "".join(sorted(set("".join(types)))), length)
    coded, truth = torch.from_numpy(model.coded(types)), torch.tensor(labels)
    odds = 1 / np.bincount(labels)[labels] / len(words)  # each language as often as the others
    torch.manual_seed(0)
    network = _Network(model.codes, len(words))

    def loss_of(random: np.random.Generator) -> Tensor:
        batch = random.choice(len(types), _BATCH, p=odds)
        return nn.functional.cross_entropy(network(coded[batch]), truth[batch])

    steps = max(_EPOCHS * len(types) // _BATCH, _FEWEST_STEPS)
    fit(network, loss_of, steps, 5e-3, None, progress=progress)
    return model._replace(network=exported(network, (1, 3, length), (0,)))
