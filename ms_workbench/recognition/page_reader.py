"""Reads the lines of one scan, each once: what was read before comes from the cache."""

import hashlib
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.packing import DAMAGE
from ms_workbench.imaging.pixels import Image
from ms_workbench.model.page import Line
from ms_workbench.recognition.codec import Codec
from ms_workbench.recognition.network_recognizer import shipped_recognizer
from ms_workbench.recognition.recognizer import LineOutput, LineRecognizer
from ms_workbench.recognition.scripts import in_their_scripts

_STEPS_A_NAT, _FLOOR = 20, 255
_SPARE_LINES = 200  # kept beside those asked for, since undo brings old outlines back


class _Stored(NamedTuple):
    """A line's output in a byte a number. Fresh output is rounded too, so that both are equal."""

    costs: NDArray[np.uint8]
    features: NDArray[np.int8]
    centres: NDArray[np.float32]
    feature_unit: float
    spread: float

    @classmethod
    def of(cls, output: LineOutput) -> "_Stored":
        odds = output.probabilities / output.probabilities.max(1, keepdims=True)
        costs = (-_STEPS_A_NAT * np.log(odds.clip(1e-9))).round().clip(0, _FLOOR).astype(np.uint8)
        unit = max(float(np.abs(output.features).max()), 1e-6) / 127
        features = (output.features / unit).round().astype(np.int8)
        return cls(costs, features, output.centres.astype(np.float32), unit, output.spread)

    def output(self, codec: Codec) -> LineOutput:
        levels = np.exp(np.arange(_FLOOR + 1, dtype=np.float32) / -_STEPS_A_NAT)
        levels[_FLOOR] = 1e-8
        odds = levels[self.costs]
        probabilities = odds / odds.sum(1, keepdims=True)
        features = self.features * np.float32(self.feature_unit)
        return LineOutput(codec, probabilities, features, self.centres.astype(float), self.spread)


@dataclass(frozen=True)
class PageReader:
    """A recogniser, a scan, and the place where their output is kept. It can go to a worker."""

    recognizer: LineRecognizer
    image: Callable[[], Image]
    """Dark on light. It is not called if every line is in the cache."""
    load: Callable[[], Mapping[str, Any] | None] = dict
    save: Callable[[Mapping[str, Any]], object] = len
    """Of named arrays. The defaults keep nothing."""

    @classmethod
    def of(cls, image: Image) -> "PageReader":
        """With the shipped recogniser and no cache, for an image that is in no project."""
        return cls(shipped_recognizer(), lambda: image)

    def read(self, lines: Sequence[Line], others: Sequence[Line] = ()) -> list[LineOutput]:
        """The `others` are further lines of the page, which help to measure its writing."""
        keys, known = [_key(line) for line in lines], self._known()
        if new := {key: line for key, line in zip(keys, lines, strict=True) if key not in known}:
            rest = [*(x for key, x in zip(keys, lines, strict=True) if key not in new), *others]
            outputs = self.recognizer.read(self.image(), list(new.values()), rest)
            known.update(zip(new, map(_Stored.of, outputs), strict=True))
            spare = [key for key in known if key not in keys][:_SPARE_LINES]
            self.save(_packed({key: known[key] for key in (*keys, *spare)}))
        return in_their_scripts([known[key].output(self.recognizer.codec) for key in keys])

    def _known(self) -> dict[int, _Stored]:
        try:
            return _unpacked(self.load() or {}, len(self.recognizer.codec.labels))
        except DAMAGE:
            return {}


def _key(line: Line) -> int:
    points = np.array([(len(line.baseline), 0), *line.baseline, *line.boundary], float)
    return int.from_bytes(hashlib.blake2b(points.tobytes(), digest_size=7).digest())


def _packed(lines: dict[int, _Stored]) -> dict[str, Any]:
    costs, features, centres, units, spreads = zip(*lines.values(), strict=True)
    # Class by class, since most classes are all but impossible throughout a page.
    squeezed = zlib.compress(np.vstack(costs).T.tobytes(), 1)
    return {
        "keys": list(lines),
        "lengths": [len(own) for own in costs],
        "costs": np.frombuffer(squeezed, np.uint8),
        "features": np.vstack(features),
        "centres": np.vstack(centres),
        "units": units,
        "spreads": spreads,
    }


def _unpacked(fields: Mapping[str, Any], classes: int) -> dict[int, _Stored]:
    ends = np.cumsum(fields["lengths"])
    costs = np.frombuffer(zlib.decompress(fields["costs"]), np.uint8).reshape(classes, ends[-1])
    whole = np.ascontiguousarray(costs.T), fields["features"], fields["centres"]
    parts = (np.split(column, ends[:-1]) for column in whole)
    lines = map(_Stored, *parts, fields["units"].tolist(), fields["spreads"].tolist())
    return dict(zip(fields["keys"].tolist(), lines, strict=True))
