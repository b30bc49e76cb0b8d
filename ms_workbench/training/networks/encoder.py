"""The line encoder: convolutions over the image, then along the line, then a CTC head."""

import copy
from collections.abc import Iterable
from pathlib import Path

import torch
from torch import Tensor, nn

from ms_workbench.recognition.alphabet import ALPHABET
from ms_workbench.recognition.encoder import FEATURES
from ms_workbench.recognition.line_ink import HEIGHT
from ms_workbench.search.vectors import principal_axes
from ms_workbench.training.networks.layers import conv_layer

_WIDTH = 256


class Encoder(nn.Module):
    """Convolutions only, so that a word's frames depend little on the words around it."""

    def __init__(self) -> None:
        super().__init__()
        self.shapes = nn.Sequential(
            conv_layer(1, 32, (6, 6), stride=2, padding=2),
            conv_layer(32, 64, (4, 4), stride=2, padding=1),
            conv_layer(64, 64, (3, 3)),
            conv_layer(64, 96, (3, 3)),
            conv_layer(96, 128, (4, 3), stride=(2, 1), padding=1),
            conv_layer(128, _WIDTH, (HEIGHT // 8, 1), padding=0),
        )
        self.context = nn.ModuleList(
            conv_layer(_WIDTH, _WIDTH, (1, 3), dilation=step, padding=(0, step))
            for step in (1, 2, 1, 2)
        )
        self.dropout = nn.Dropout(0.1)
        self.head = nn.Conv2d(_WIDTH, len(ALPHABET), 1)

    def forward(self, lines: Tensor) -> tuple[Tensor, Tensor]:
        """Logits and features, each as lines x frames x channels."""
        features = self.shapes(lines)
        for layer in self.context:
            features = features + layer(features)
        logits = self.head(self.dropout(features))
        return logits[:, :, 0].transpose(1, 2), features[:, :, 0].transpose(1, 2)


class _Shipped(nn.Module):
    """The encoder with its features reduced to their principal axes, which are half whitened."""

    def __init__(self, network: Encoder, lines: Iterable[Tensor]) -> None:
        super().__init__()
        self.network = copy.deepcopy(network).eval()
        with torch.no_grad():
            frames = torch.cat([self.network(line)[1][0] for line in lines])
        axes = principal_axes(frames.numpy(), FEATURES, whitening=0.25)
        self.axes = nn.Parameter(torch.from_numpy(axes))

    def forward(self, lines: Tensor) -> tuple[Tensor, Tensor]:
        logits, features = self.network(lines)
        return logits, features @ self.axes[1:] - self.axes[0]


def export(network: Encoder, lines: Iterable[Tensor], path: Path) -> None:
    outputs = ["logits", "features"]
    torch.onnx.export(
        _Shipped(network, lines).eval(),
        (torch.zeros(1, 1, HEIGHT, 64),),
        path,
        input_names=["lines"],
        output_names=outputs,
        dynamic_axes={"lines": {3: "columns"}} | {name: {1: "frames"} for name in outputs},
        opset_version=17,
        dynamo=False,
    )
