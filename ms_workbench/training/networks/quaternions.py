"""Convolutions over quaternions, which need a quarter of a real convolution's weights.

Each four neighbouring channels are one quaternion, so features may be joined as usual.
"""

import torch
from torch import Tensor, nn
from torch.nn import functional

_HAMILTON = (1, -2, -3, -4), (2, 1, -4, 3), (3, 4, 1, -2), (4, -3, 2, 1)
"""The real matrix that multiplies by a quaternion from the left: its components, counted from 1."""
_SIZE, _STRIDE, _PADDING = 4, 2, 1


class Resampling(nn.Module):
    """A 4 x 4 convolution that halves its input, or doubles it. Channels are counted as reals."""

    def __init__(self, given: int, made: int, *, quaternion: bool, doubles: bool = False) -> None:
        super().__init__()
        self.doubles = doubles
        table = torch.tensor(_HAMILTON if quaternion else ((1,),))
        order = len(table)
        self.register_buffer(
            "table", (functional.one_hot(table.abs() - 1) * table.sign()[..., None]).float()
        )
        reaching = given * _SIZE**2 / (_STRIDE**2 if doubles else 1)
        shape = made // order, given // order, order, _SIZE, _SIZE
        self.weight = nn.Parameter(torch.randn(shape) * reaching**-0.5)
        self.bias = nn.Parameter(torch.zeros(made))

    def forward(self, features: Tensor) -> Tensor:
        blocks = torch.einsum("rck,mgkyx->mrgcyx", self.table, self.weight)
        kernel = blocks.reshape(len(self.bias), -1, _SIZE, _SIZE)
        if self.doubles:
            turned = kernel.transpose(0, 1)
            return functional.conv_transpose2d(features, turned, self.bias, _STRIDE, _PADDING)
        return functional.conv2d(features, kernel, self.bias, _STRIDE, _PADDING)
