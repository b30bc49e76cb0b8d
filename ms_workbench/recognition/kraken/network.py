"""A kraken model as one ONNX file, whose metadata holds the codec and the kind of its lines."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.networks import open_session
from ms_workbench.imaging.pixels import Image
from ms_workbench.model.page import Line
from ms_workbench.recognition.codec import Codec
from ms_workbench.recognition.kraken.labels import KrakenLabels, Probabilities
from ms_workbench.recognition.kraken.line_images import PADDING, centred, cut_out, network_input

_TALLEST = 512


class UnusableNetwork(Exception):
    """The file is damaged, or was not made by `kraken_to_onnx.py`."""


class _Loaded(NamedTuple):
    session: Any
    labels: KrakenLabels
    channels: int
    height: int
    boxes: bool
    """Whether it learnt on boxed lines, rather than on outlines with baselines."""
    binary: bool


@dataclass(frozen=True)
class KrakenNetwork:
    """Only the file's bytes go to a worker, which loads them once."""

    content: bytes = field(repr=False, compare=False)
    fingerprint: str

    @classmethod
    def checked(cls, content: bytes) -> "KrakenNetwork":
        """Raises UnusableNetwork unless it loads and runs."""
        network = cls(content, hashlib.sha256(content).hexdigest()[:12])
        _load(network)
        return network

    @property
    def codec(self) -> Codec:
        return _load(self).labels.codec

    def run(self, line: NDArray[np.float32]) -> Probabilities:
        """Frames x kraken's classes, for 1 x channels x height x columns."""
        return _run(_load(self).session, line)

    def read(self, image: Image, line: Line) -> tuple[Probabilities, NDArray[np.float64]]:
        """Frames x the codec's classes; and each frame's x along the line's `Strip.axes`."""
        model = _load(self)
        pixels, strip = cut_out(
            image,
            line,
            colour=model.channels == 3,
            boxes=model.boxes,
            binary=model.binary,
        )
        if model.boxes and model.channels != 3:
            pixels = centred(pixels)
        # The oldest models take each column of pixels as the channels of a line one pixel high.
        given = network_input(pixels, model.channels if model.height == 1 else model.height)
        columns = given.shape[2]
        shaped = given.transpose(1, 0, 2) if model.height == 1 else given
        shape = 1, model.channels, model.height, columns
        probabilities = self.run(np.ascontiguousarray(np.broadcast_to(shaped, shape)))
        middles = (np.arange(len(probabilities)) + 0.5) * columns / len(probabilities)
        along = strip.start[0] + (middles - PADDING) * pixels.shape[1] / (columns - 2 * PADDING)
        return model.labels.translated(probabilities), along


@lru_cache(2)
def _load(network: KrakenNetwork) -> _Loaded:
    try:
        session = open_session(network.content)
        facts = json.loads(session.get_modelmeta().custom_metadata_map["kraken"])
        _, channels, height, _ = session.get_inputs()[0].shape
        if max(channels, height) > _TALLEST:
            raise ValueError("Its lines are too tall.")
        _, count = _run(session, np.zeros((1, channels, height, 2 * PADDING + 1), np.float32)).shape
        labels = KrakenLabels(facts["classes"], count)
        return _Loaded(session, labels, channels, height, facts["boxes"], facts["binary"])
    except Exception as error:  # ONNX Runtime's errors have no other common base.
        raise UnusableNetwork(str(error)) from error


def _run(session: Any, line: NDArray[np.float32]) -> Probabilities:
    try:
        return np.asarray(session.run(None, {"line": line})[0], np.float32)
    except Exception as error:
        raise UnusableNetwork(str(error)) from error
