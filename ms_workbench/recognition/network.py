"""A recogniser's network in numpy, so that reading and teaching need no torch."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ms_workbench.recognition.layers import Layer

Values = NDArray[np.float32]


def patches(layer: Layer, values: Values) -> Values:
    """Columns x rows x all that the layer's kernel sees there."""
    (along, across), (x, y) = layer.kernel, layer.padding
    padded = np.pad(values, ((x, x), (y, y), (0, 0)))
    windows = sliding_window_view(padded, ((along - 1) * layer.dilation + 1, across), (0, 1))
    seen = windows[:: layer.stride[0], :: layer.stride[1], :, :: layer.dilation]
    return seen.transpose(0, 1, 3, 4, 2).reshape(*seen.shape[:2], -1)


def scattered(layer: Layer, seen: Values, shape: tuple[int, ...]) -> Values:
    """The transpose of `patches`, for an input of this shape."""
    (x, y), (dx, dy), (width, height) = layer.padding, layer.stride, seen.shape[:2]
    padded = np.zeros((shape[0] + 2 * x, shape[1] + 2 * y, shape[2]), np.float32)
    taps = seen.reshape(width, height, *layer.kernel, -1)
    for i, j in np.ndindex(layer.kernel):
        padded[i * layer.dilation :: dx, j::dy][:width, :height] += taps[:, :, i, j]
    return padded[x : x + shape[0], y : y + shape[1]]


def affine(matrix: Values, values: Values) -> Values:
    """The matrix's last row is the bias."""
    made = values.reshape(-1, values.shape[-1]) @ matrix[:-1]
    made += matrix[-1]
    return made.reshape(*values.shape[:-1], -1)


def softmax(logits: Values) -> Values:
    # The floor keeps denormal numbers out, which would slow every product after them.
    odds = np.exp(np.maximum(logits - logits.max(-1, keepdims=True), -25))
    return odds / odds.sum(-1, keepdims=True)


class Activation(NamedTuple):
    """What one layer saw and made, which its gradient needs."""

    given: Values
    patches: Values
    made: Values


@dataclass(frozen=True, eq=False)
class Network:
    """Layers and their weights. `layers.py` gives the form of both."""

    layers: tuple[Layer, ...]
    weights: Mapping[str, Values]
    """By the layer's number, and the heads: "written" for the classes, and "features"."""
    feature_depth: int
    """How many layers lie under the features. Later ones know letters, but forget their shapes."""

    def frames(self, ink: Values, kept: list[Activation] | None = None) -> tuple[Values, Values]:
        """Frames x channels under the features and under the classes, for rows x columns of ink."""
        values = middle = np.ascontiguousarray(ink.T, np.float32)[..., None]
        for number, layer in enumerate(self.layers):
            seen = patches(layer, values)
            made = affine(self.weights[str(number)], seen)
            np.maximum(made, 0, out=made)
            if kept is not None:
                kept.append(Activation(values, seen, made))
            values = values + made if layer.residual else made
            if number < self.feature_depth:
                middle = values
        return middle[:, 0], values[:, 0]
