"""The recogniser's layers. Training in torch, teaching in numpy and ONNX are all built from this.

Values are columns x rows x channels, and a layer's weights are one matrix: a row for each input
under the kernel (column, then row, then channel), a last row of biases, and a column an output.
"""

from typing import NamedTuple

STRIDE = 4
"""Columns of framed ink to a frame. A letter takes two or three frames."""


class Layer(NamedTuple):
    """A rectified convolution. Pairs are along the line, then across it."""

    channels: int
    kernel: tuple[int, int]
    stride: tuple[int, int] = (1, 1)
    padding: tuple[int, int] = (1, 1)
    dilation: int = 1
    """Along the line."""
    residual: bool = False
    """Whether its output is added to its input."""


def context(channels: int, *dilations: int) -> tuple[Layer, ...]:
    """Layers that work on frames, and show each some of its neighbours."""
    return tuple(Layer(channels, (3, 1), (1, 1), (d, 0), d, residual=True) for d in dilations)


LAYERS = (
    Layer(32, (6, 6), (2, 2), (2, 2)),
    Layer(64, (4, 4), (2, 2)),
    Layer(64, (3, 3), residual=True),
    Layer(128, (3, 4), (1, 2)),
    Layer(128, (3, 3), residual=True),
    Layer(320, (1, 5), padding=(0, 0)),
    *context(320, 1, 2, 1, 2, 4, 1),
)
FEATURE_DEPTH = 9
"""How many of them lie under the features for search by example."""

ENCODER_LAYERS = (
    Layer(32, (6, 6), (2, 2), (2, 2)),
    Layer(64, (4, 4), (2, 2)),
    Layer(64, (3, 3)),
    Layer(96, (3, 3)),
    Layer(128, (3, 4), (1, 2)),
    Layer(256, (1, 5), padding=(0, 0)),
    *context(256, 1, 2, 1, 2),
)
"""Those of the first release's encoder, which its taught models do not record."""
