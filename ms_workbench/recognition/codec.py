"""Between text and a recogniser's classes."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ms_workbench.recognition.alphabet import BLANK, SPACE, alphabet_for, spell
from ms_workbench.text.bidi import logical_order, visual_order

# What a mark of abbreviation most often stands for. Search takes it for that, or for nothing.
_IMPLIED = {
    "\u0303": "mn",
    "\u0304": "mn",
    "\u033e": "er",
    "\u1dd1": "ur",
    "\u1de4": "s",
    **dict(zip(map(chr, range(0x363, 0x370)), "aeioucdhmrtvx", strict=True)),
}


def decomposed(text: str) -> str:
    """As a recogniser meets it: in visual order, with each mark after its letter."""
    return unicodedata.normalize("NFD", visual_order(" ".join(text.split())))


@dataclass(frozen=True)
class Codec:
    """What each class writes, and the smaller alphabet in which search and alignment compare."""

    labels: tuple[str, ...]
    """In NFD. The first is empty, for the blank, and the second is the space."""
    alphabet: str

    @classmethod
    def of(cls, labels: Iterable[str], alphabet: str = "") -> "Codec":
        """Unless the alphabet is given, it is that of the labels' letters."""
        labels = tuple(unicodedata.normalize("NFD", label) for label in labels)
        if labels[:2] != ("", " "):
            raise ValueError("A codec begins with the blank and the space.")
        letters = (c for c in "".join(labels) if unicodedata.category(c)[0] in "LMN")
        return cls(labels, alphabet or alphabet_for(letters))

    def encode(self, text: str) -> NDArray[np.intp]:
        """The classes of a text from left to right, without the characters that have none."""
        rest, classes = decomposed(text), []
        while rest:
            fitting = (rest[:n] for n in range(self._longest, 0, -1) if rest[:n] in self._classes)
            label = next(fitting, "")
            classes += [self._classes[label]] if label else []
            rest = rest[len(label) or 1 :]
        return np.array(classes, np.intp)

    def decode(self, classes: Iterable[int]) -> str:
        """The text in reading order and NFC, for classes from left to right."""
        visual = " ".join("".join(self.labels[c] for c in classes).split())
        return unicodedata.normalize("NFC", logical_order(visual))

    def letters(self, probabilities: NDArray[np.float32]) -> NDArray[np.float32]:
        """Frames x classes as frames x alphabet. Capitals count as letters, accents as blank."""
        return probabilities @ self._folding

    @cached_property
    def _classes(self) -> dict[str, int]:
        return {label: number for number, label in enumerate(self.labels) if label}

    @cached_property
    def _longest(self) -> int:
        return max(map(len, self.labels))

    @cached_property
    def _folding(self) -> NDArray[np.float32]:
        folding = np.zeros((len(self.labels), len(self.alphabet)), np.float32)
        for number, label in enumerate(self.labels):
            # One frame cannot hold both letters of æ or ß, so it may count as either.
            letters = [SPACE] if label == " " else spell(label, self.alphabet) or [BLANK]
            if implied := _IMPLIED.get(label):
                letters = [BLANK] * len(implied) + spell(implied, self.alphabet)
            np.add.at(folding[number], letters, 1 / len(letters))
        return folding
