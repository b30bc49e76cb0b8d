"""What the convolutional networks are built from, and how they are run quickly."""

from contextlib import AbstractContextManager
from typing import Any

import torch
from torch import nn


def conv_layer(given: int, made: int, size: Any = 3, padding: Any = 1, **options: Any) -> nn.Module:
    """A convolution, normalised and rectified. `options` are those of `nn.Conv2d`."""
    convolution = nn.Conv2d(given, made, size, padding=padding, bias=False, **options)
    return nn.Sequential(convolution, nn.BatchNorm2d(made), nn.ReLU(inplace=True))


def short_floats() -> AbstractContextManager:
    """Computing in bfloat16 is several times faster where the processor has it, else far slower."""
    native = getattr(torch.cpu, "_is_avx512_bf16_supported", bool)()
    return torch.autocast("cpu", torch.bfloat16, enabled=native)
