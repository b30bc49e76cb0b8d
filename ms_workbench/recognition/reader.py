"""The line encoder as a project has taught it, in numpy, so that teaching needs no torch.

It has the shipped encoder's layers and two heads: one for search, which ignores case and accents,
and one for the characters as they are transcribed. Layers work on columns x rows x channels.
"""

import zlib
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ms_workbench.bundled import resource
from ms_workbench.recognition.alphabet import ALPHABET
from ms_workbench.recognition.onnx_weights import initializers

Values = NDArray[np.float32]
_PREFIX = "reader."


class Layer(NamedTuple):
    """A convolution. Pairs are along the line, then across it."""

    kernel: tuple[int, int]
    stride: tuple[int, int] = (1, 1)
    padding: tuple[int, int] = (1, 1)
    step: int = 1
    """The dilation along the line."""
    adds: bool = False
    """Whether its output is added to its input."""

    def patches(self, values: Values) -> Values:
        """Columns x rows x all that the kernel sees there."""
        (along, across), (x, y) = self.kernel, self.padding
        padded = np.pad(values, ((x, x), (y, y), (0, 0)))
        windows = sliding_window_view(padded, ((along - 1) * self.step + 1, across), (0, 1))
        seen = windows[:: self.stride[0], :: self.stride[1], :, :: self.step]
        return seen.transpose(0, 1, 3, 4, 2).reshape(*seen.shape[:2], -1)

    def scattered(self, patches: Values, shape: tuple[int, ...]) -> Values:
        """The transpose of `patches`, for an input of this shape."""
        (x, y), (dx, dy), (width, height) = self.padding, self.stride, patches.shape[:2]
        padded = np.zeros((shape[0] + 2 * x, shape[1] + 2 * y, shape[2]), np.float32)
        taps = patches.reshape(width, height, *self.kernel, -1)
        for i, j in np.ndindex(self.kernel):
            padded[i * self.step :: dx, j::dy][:width, :height] += taps[:, :, i, j]
        return padded[x : x + shape[0], y : y + shape[1]]


LAYERS = (
    Layer((6, 6), (2, 2), (2, 2)),
    Layer((4, 4), (2, 2)),
    Layer((3, 3)),
    Layer((3, 3)),
    Layer((3, 4), (1, 2)),
    Layer((1, 5), padding=(0, 0)),
    *(Layer((3, 1), padding=(step, 0), step=step, adds=True) for step in (1, 2, 1, 2)),
)


class Pass(NamedTuple):
    """What one layer saw and made, which training needs."""

    shape: tuple[int, ...]
    patches: Values
    made: Values


class Reader(NamedTuple):
    weights: dict[str, Values]
    """By layer number, "search", "written" and "features": a matrix whose last row is the bias."""
    alphabet: str
    """The classes for search. They begin with the encoder's own."""
    graphemes: tuple[str, ...]
    """The classes as written. The first two are no character and the space."""

    @classmethod
    def shipped(cls) -> "Reader":
        head, bias, *rest, axes, mean = initializers(resource("models/encoder.onnx").read_bytes())
        pairs = [*zip(rest[::2], rest[1::2], strict=True), (head, bias)]
        *layers, search = (np.vstack([w.T.reshape(-1, len(w)), b]) for w, b in pairs)
        weights = {str(number): layer for number, layer in enumerate(layers)}
        weights |= {"search": search, "written": search, "features": np.vstack([axes, -mean])}
        return cls(weights, ALPHABET, ("", *ALPHABET[1:]))

    @classmethod
    def among(cls, arrays: Mapping[str, NDArray]) -> "Reader | None":
        own = {n.removeprefix(_PREFIX): a for n, a in arrays.items() if n.startswith(_PREFIX)}
        if not own:
            return None
        alphabet = "".join(map(chr, own.pop("alphabet").tolist()))
        return cls(own, alphabet, tuple(map(str, own.pop("graphemes"))))

    @property
    def arrays(self) -> dict[str, NDArray]:
        names = {"alphabet": [*map(ord, self.alphabet)], "graphemes": self.graphemes}
        return {_PREFIX + name: np.asarray(a) for name, a in (self.weights | names).items()}

    @property
    def mark(self) -> int:
        """Differs from one reader to another."""
        return zlib.crc32(self.weights["search"].tobytes())

    def trunk(self, ink: Values, passes: list[Pass] | None = None) -> Values:
        """Frames x channels, for framed ink. Each layer's work is appended to `passes`."""
        values = np.ascontiguousarray(ink.T, np.float32)[..., None]
        for number, layer in enumerate(LAYERS):
            patches = layer.patches(values)
            made = np.maximum(self.through(str(number), patches), 0)
            if passes is not None:
                passes.append(Pass(values.shape, patches, made))
            values = values + made if layer.adds else made
        return values[:, 0]

    def through(self, name: str, values: Values) -> Values:
        matrix = self.weights[name]
        made = values.reshape(-1, values.shape[-1]) @ matrix[:-1]
        made += matrix[-1]
        return made.reshape(*values.shape[:-1], -1)
