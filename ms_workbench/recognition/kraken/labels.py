"""From the classes of a kraken model to ours, which differ in order and in right-to-left text."""

import unicodedata
from collections.abc import Mapping

import numpy as np
import scipy
from numpy.typing import NDArray

from ms_workbench.recognition.codec import Codec
from ms_workbench.text.bidi import reads_right_to_left

Probabilities = NDArray[np.float32]

_MIRRORED = dict(zip("()[]{}<>«»‹›⟦⟧⟨⟩", ")(][}{><»«›‹⟧⟦⟩⟨", strict=True))


class KrakenLabels:
    """A kraken codec. Classes that write the same are merged, and unused ones count as blank."""

    def __init__(self, classes: Mapping[str, int], count: int) -> None:
        written = [""] * count
        for text, number in classes.items():
            written[number] = " " if text.isspace() else unicodedata.normalize("NFD", text)
        mirrored = [_MIRRORED.get(label, label) for label in written]
        self.codec = Codec.of(dict.fromkeys(["", " ", *written, *mirrored]))
        self._plain, self._mirrored = self._merging(written), self._merging(mirrored)

    def translated(self, probabilities: Probabilities) -> Probabilities:
        """Frames x kraken's classes as frames x the codec's."""
        own = probabilities @ self._plain
        best = [self.codec.labels[number] for number in own.argmax(1)]
        if reads_right_to_left("".join(best)):
            # kraken names a bracket by its look, and we by its place in reading order.
            own = probabilities @ self._mirrored
        return np.ascontiguousarray(own[_marks_after_letters(best)], np.float32)

    def _merging(self, labels: list[str]) -> "scipy.sparse.csr_array":
        numbers = {label: number for number, label in enumerate(self.codec.labels)}
        places = range(len(labels)), [numbers[label] for label in labels]
        ones = np.ones(len(labels), np.float32)
        return scipy.sparse.csr_array((ones, places), shape=(len(labels), len(numbers)))


def _marks_after_letters(best: list[str]) -> list[int]:
    """A new order for frames with these labels.

    kraken reverses right-to-left text code point by code point, which leaves a vowel sign or a
    hamza before its letter. The frames from such marks to the end of their letter are turned round.
    """
    order = list(range(len(best)))
    start = None
    for frame, label in enumerate(best):
        if not label or best[frame + 1 : frame + 2] == [label]:
            continue
        if unicodedata.category(label[0])[0] == "M":
            if start is None:
                start = frame
                while start and best[start - 1] == label:
                    start -= 1
            continue
        if start is not None and unicodedata.bidirectional(label[0]) in ("R", "AL"):
            # Where it can, a blank goes first, or a doubled letter would merge with its twin.
            end = frame + 1 + (best[frame + 1 : frame + 2] == [""])
            order[start:end] = order[start:end][::-1]
        start = None
    return order
