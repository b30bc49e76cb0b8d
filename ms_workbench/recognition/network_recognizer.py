"""The recognisers that this program trains: the shipped one, and those taught or adapted."""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ms_workbench.bundled import resource
from ms_workbench.errors import WorkbenchError
from ms_workbench.imaging.packing import DAMAGE, unpack
from ms_workbench.imaging.pixels import Image
from ms_workbench.model.page import Line
from ms_workbench.recognition import ctc
from ms_workbench.recognition.alphabet import FIRST_LETTER, spell
from ms_workbench.recognition.codec import Codec
from ms_workbench.recognition.layers import ENCODER_LAYERS, Layer
from ms_workbench.recognition.line_ink import FramedLine, MeasuredLine, measured_lines
from ms_workbench.recognition.network import Network, affine, softmax
from ms_workbench.recognition.recognizer import LineOutput, LineRecognizer

PREFIXES = _PREFIX, _FIRST_RELEASE_PREFIX = "recognizer.", "reader."
"""Of the names of a recogniser's arrays, among others."""
# Characters to a frame. CTC can write at most one, and Arabic has over a half in the usual frame.
_CROWDED, _ROOMY = 0.46, 0.36
_PROBED = 3


@dataclass(frozen=True, eq=False)
class NetworkRecognizer(LineRecognizer):
    """A convolutional network with a CTC head. Its arrays hold all that it needs to run."""

    network: Network
    codec: Codec
    shipped_as: str = ""

    def read(
        self, image: Image, lines: Sequence[Line], others: Sequence[Line] = ()
    ) -> list[LineOutput]:
        framed, known = self._framed(measured_lines(image, lines, others))
        return [known.get(n) or self.read_framed(line) for n, line in enumerate(framed)]

    def framed(self, image: Image, lines: Sequence[Line]) -> list[FramedLine]:
        """The lines of a page as `read` shows them to the network."""
        return self._framed(measured_lines(image, lines))[0]

    def _framed(
        self, lines: Sequence[MeasuredLine]
    ) -> tuple[list[FramedLine], dict[int, LineOutput]]:
        """Wider than usual if the longest lines prove crowded; if not, with their outputs."""
        framed = [line.framed() for line in lines]
        if not framed or self.network.layers == ENCODER_LAYERS:
            return framed, {}
        longest = sorted(range(len(framed)), key=lambda n: -len(framed[n].centres))[:_PROBED]
        known = {n: self.read_framed(framed[n]) for n in longest}
        probabilities = np.vstack([output.probabilities for output in known.values()])
        density = len(ctc.best_path(probabilities)[0]) / len(probabilities)
        if density < _CROWDED:
            return framed, known
        return [line.framed(density / _ROOMY) for line in lines], {}

    def read_framed(self, line: FramedLine) -> LineOutput:
        middle, last = self.network.frames(line.ink)
        probabilities = softmax(affine(self.network.weights["written"], last))
        features = affine(self.network.weights["features"], middle)
        return LineOutput(self.codec, probabilities, features, line.centres, line.spread)

    @cached_property
    def fingerprint(self) -> str:
        checksum = 0
        for _, matrix in sorted(self.network.weights.items()):
            checksum = zlib.crc32(matrix[-2:].tobytes(), checksum)
        return f"{checksum:08x}"

    @property
    def arrays(self) -> dict[str, NDArray]:
        network = self.network
        arrays = {name: matrix.astype(np.float16) for name, matrix in network.weights.items()}
        facts = {
            "layers": [np.hstack(layer) for layer in network.layers],
            "feature_depth": [network.feature_depth],
            "labels": self.codec.labels,
            "alphabet": [*map(ord, self.codec.alphabet)],
        }
        return {_PREFIX + name: np.asarray(a) for name, a in (arrays | facts).items()}

    @classmethod
    def among(
        cls, arrays: Mapping[str, NDArray], shipped_as: str = ""
    ) -> "NetworkRecognizer | None":
        """The one that a model's arrays hold, if any. Raises one of `DAMAGE` if it is not whole."""
        own = _prefixed(arrays, _PREFIX) or _upgraded(_prefixed(arrays, _FIRST_RELEASE_PREFIX))
        if not own:
            return None
        layers = tuple(
            Layer(c, (kx, ky), (sx, sy), (px, py), dilation, bool(residual))
            for c, kx, ky, sx, sy, px, py, dilation, residual in own.pop("layers").tolist()
        )
        codec = Codec.of(own.pop("labels").tolist(), "".join(map(chr, own.pop("alphabet"))))
        depth = int(own.pop("feature_depth")[0])
        weights = {name: matrix.astype(np.float32) for name, matrix in own.items()}
        if weights["written"].shape[1] != len(codec.labels):
            raise ValueError("Its classes and its labels differ in number.")
        return cls(Network(layers, weights, depth), codec, shipped_as)

    def __reduce__(self) -> Any:
        """A worker loads a shipped one itself, once, rather than be sent it with every page."""
        if self.shipped_as:
            return shipped_recognizer, (self.shipped_as,)
        return NetworkRecognizer, (self.network, self.codec)


@cache
def shipped_recognizer(name: str = "recognizer") -> NetworkRecognizer:
    """The other is "encoder": the first release's, on which its taught models and hands rest."""
    path = resource(f"models/{name}.npz")
    try:
        if recognizer := NetworkRecognizer.among(unpack(path.read_bytes()), name):
            return recognizer
    except DAMAGE:
        pass
    raise WorkbenchError(f"The model {path} is missing or damaged. Install MS Workbench again.")


def _prefixed(arrays: Mapping[str, NDArray], prefix: str) -> dict[str, NDArray]:
    return {name.removeprefix(prefix): a for name, a in arrays.items() if name.startswith(prefix)}


def _upgraded(own: dict[str, NDArray]) -> dict[str, NDArray]:
    """A model of the first release had a second head, for search.

    That head alone knew the letters which the taught text lacked, so those join the first head.
    """
    if not own:
        return own
    alphabet, labels = "".join(map(chr, own["alphabet"])), own.pop("graphemes").tolist()
    written = {c for label in labels for c in spell(label, alphabet)}
    lacking = [c for c in range(FIRST_LETTER, len(alphabet)) if c not in written]
    own["written"] = np.hstack([own["written"], own.pop("search")[:, lacking]])
    return own | {
        "labels": np.array([*labels, *(alphabet[c] for c in lacking)]),
        "layers": np.array([np.hstack(layer) for layer in ENCODER_LAYERS]),
        "feature_depth": np.array([len(ENCODER_LAYERS)]),
    }
