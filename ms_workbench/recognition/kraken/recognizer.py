"""A kraken model as a project's recogniser."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.pixels import Image
from ms_workbench.imaging.straighten import Strip
from ms_workbench.model.page import Line
from ms_workbench.recognition.codec import Codec
from ms_workbench.recognition.kraken.labels import Probabilities
from ms_workbench.recognition.kraken.network import KrakenNetwork
from ms_workbench.recognition.recognizer import LineOutput, LineRecognizer

Indices = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class KrakenRecognizer(LineRecognizer):
    """kraken's network reads the text. Our own gives the frames' places and their features."""

    network: KrakenNetwork
    own: LineRecognizer
    codec: Codec

    @classmethod
    def of(cls, network: KrakenNetwork, own: LineRecognizer) -> "KrakenRecognizer":
        return cls(network, own, network.codec)

    @property
    def fingerprint(self) -> str:
        return f"{self.network.fingerprint}-{self.own.fingerprint}"

    def read(
        self, image: Image, lines: Sequence[Line], others: Sequence[Line] = ()
    ) -> list[LineOutput]:
        outputs = []
        for line, own in zip(lines, self.own.read(image, lines, others), strict=True):
            probabilities, along = self.network.read(image, line)
            own_along = own.centres @ Strip.of(line).axes[0]
            numbers = np.arange(len(own_along))
            exact = np.interp(along, own_along, numbers)
            frames, places = thinned(probabilities, exact.round().astype(int), len(numbers))
            between = exact[frames].clip(places - 0.49, places + 0.49)
            centres = np.column_stack([np.interp(between, numbers, c) for c in own.centres.T])
            read = probabilities[frames], own.features[places], centres
            outputs.append(LineOutput(self.codec, *read, own.spread))
        return outputs


def thinned(probabilities: Probabilities, nearest: Indices, count: int) -> tuple[Indices, Indices]:
    """Which of kraken's frames to keep, and at which of our `count` frames each then stands.

    Search expects our number of frames to a letter, whatever a model's stride. So each of our
    frames takes one of the kraken frames that are `nearest` to it, and more only where the best
    path would otherwise change.
    """
    best, certainty = probabilities.argmax(1), probabilities.max(1)
    runs = np.split(np.arange(len(best)), np.flatnonzero(np.diff(best)) + 1)
    classes = [-1, *(best[run[0]] for run in runs), -2]
    # A letter needs its clearest frame, and a doubled letter the blank between its halves.
    needed = [
        run[certainty[run].argmax()]
        for run, before, this, after in zip(runs, classes, classes[1:], classes[2:], strict=False)
        if this or before == after
    ]
    # Elsewhere the least blank frame is kept, since it holds the other readings.
    by_place = np.lexsort((probabilities[:, 0], nearest))
    free = np.setdiff1d(np.arange(count), nearest[needed])
    firsts = np.searchsorted(nearest, free)
    is_own = np.isin(free, nearest)
    fillers = np.where(is_own, by_place[firsts.clip(0, len(best) - 1)], (firsts - 1).clip(0))
    frames, places = np.append(needed, fillers).astype(int), np.append(nearest[needed], free)
    order = np.lexsort((frames, places))
    return frames[order], places[order]
