"""The recogniser in torch, for training from scratch: convolutions and a CTC head."""

from collections.abc import Sequence

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional

from ms_workbench.recognition.layers import Layer


class _Convolution(nn.Module):
    """A layer with batch normalisation. Its weights are a matrix, which is what Muon works on."""

    def __init__(self, layer: Layer, given: int) -> None:
        super().__init__()
        self.layer = layer
        inputs = given * layer.kernel[0] * layer.kernel[1]
        self.matrix = nn.Parameter(torch.randn(layer.channels, inputs) / inputs**0.5)
        self.norm = (nn.BatchNorm2d if layer.padding[1] else nn.BatchNorm1d)(layer.channels)
        nn.init.constant_(self.norm.weight, 0.5 if layer.residual else 1)

    def forward(self, values: Tensor, lines: Tensor) -> Tensor:
        made = functional.relu(self.norm(self.convolved(values, lines)))
        return values + made if self.layer.residual else made

    def convolved(self, values: Tensor, lines: Tensor) -> Tensor:
        return (
            self._over_image(values) if self.layer.padding[1] else self._over_frames(values, lines)
        )

    def _over_image(self, values: Tensor) -> Tensor:
        layer = self.layer
        weights = self.matrix.view(layer.channels, *layer.kernel, -1).permute(0, 3, 2, 1)
        weights = weights.contiguous(memory_format=torch.channels_last)
        return functional.conv2d(values, weights, None, layer.stride[::-1], layer.padding[::-1])

    def _over_frames(self, values: Tensor, lines: Tensor) -> Tensor:
        """As a plain product of frames x channels, which is twice as fast as a convolution."""
        if values.dim() == 4:
            return functional.linear(
                values.permute(0, 3, 2, 1).flatten(2).flatten(0, 1), self.matrix
            )
        # A frame sees nothing of the next line, just as when its own is read alone.
        before, after = (
            values.roll(step, 0) * (lines.roll(step) == lines)[:, None].to(values.dtype)
            for step in (self.layer.dilation, -self.layer.dilation)
        )
        return functional.linear(torch.cat([before, values, after], 1), self.matrix)

    def folded(self) -> Tensor:
        """With the normalisation multiplied in, and the biases as a last row."""
        norm = self.norm
        scale = norm.weight / (norm.running_var + norm.eps).sqrt()
        return torch.vstack([self.matrix.T * scale, norm.bias - norm.running_mean * scale])


class RecognizerNetwork(nn.Module):
    """Takes lines that lie end to end, as 1 x 1 x rows x columns; gives frames x classes."""

    def __init__(self, layers: Sequence[Layer], classes: int) -> None:
        super().__init__()
        given = [1, *(layer.channels for layer in layers)]
        self.convolutions = nn.ModuleList(map(_Convolution, layers, given))
        self.expanding = nn.Parameter(torch.zeros(given[-1]))
        self.head = nn.Linear(given[-1], classes)
        with torch.no_grad():
            self.head.weight *= 0.3
            self.head.bias[0] = 5  # most frames are blank

    def forward(self, ink: Tensor, lines: Tensor, expanded: Tensor) -> Tensor:
        """`lines` gives each frame's line, of at least two in all.

        `expanded` is 1 for each line whose transcribers wrote abbreviations out. It shifts the
        last layers, so that those lines teach the shapes of letters and not that habit.
        """
        values = ink
        for number, convolution in enumerate(self.convolutions):
            if number == len(self.convolutions) - 3:
                values = values + (expanded[lines, None] * self.expanding).to(values.dtype)
            values = convolution(values, lines)
        return self.head(values)

    @torch.no_grad()
    def matrices(self) -> list[NDArray[np.float32]]:
        """Those of the layers and then the head's, as `recognition.layers` describes them."""
        head = torch.vstack([self.head.weight.T, self.head.bias])
        return [matrix.numpy() for matrix in (*(c.folded() for c in self.convolutions), head)]

    @torch.no_grad()
    def load(self, matrices: Sequence[NDArray[np.float32]], values: Tensor, lines: Tensor) -> None:
        """The inverse of `matrices`. Some ink and its lines set the normalisation."""
        *own, head = map(torch.from_numpy, matrices)
        classes = head.shape[1]
        self.head.weight[:classes], self.head.bias[:classes] = head[:-1].T, head[-1]
        for convolution, matrix in zip(self.convolutions, own, strict=True):
            # Each output's weights get length 1, as they have at the start of training.
            scale, norm = matrix[:-1].norm(dim=0).clamp(min=1e-6), convolution.norm
            convolution.matrix.copy_((matrix[:-1] / scale).T)
            made = convolution.convolved(values, lines).transpose(0, 1).flatten(1)
            norm.running_mean, norm.running_var = made.mean(1), made.var(1)
            norm.weight.copy_(scale * (norm.running_var + norm.eps).sqrt())
            norm.bias.copy_(matrix[-1] + scale * norm.running_mean)
            values = convolution(values, lines)
