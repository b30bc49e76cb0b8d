"""Pyramidal histograms of characters (Almazán and others, 2014), with the polytonic variants."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.recognition.alphabet import is_letter
from ms_workbench.search.vectors import Arrays, Vectors
from ms_workbench.text.bidi import visual_order
from ms_workbench.text.graphemes import graphemes

VARIANTS = {
    "atonic": "A-PHOC",
    "header": "PH-PHOC",
    "mixed": "MB-PHOC",
    "both": "MB-PHOC with plain bins",
}
"""Marks are dropped; noted for the whole word; part of their letter; or both dropped and part."""
_LEVELS = (2, 3, 4, 5)
_MOST_SYMBOLS, _BIGRAMS = 200, 50


def letters(text: str) -> list[str]:
    """Each with its marks, decomposed, without case or punctuation."""
    # Case folding would turn an iota subscript into a letter.
    found = graphemes(text.lower().replace("ς", "σ"))
    return visual_order([unicodedata.normalize("NFD", g) for g in found if is_letter(g[0])])


class Phoc(NamedTuple):
    """Turns strings into PHOC vectors, for one alphabet and one treatment of accents."""

    variant: str
    symbols: list[str]
    bigrams: list[str]
    marks: list[str]

    @classmethod
    def of(cls, texts: Sequence[str], variant: str) -> "Phoc":
        words = [letters(text) for text in texts]
        every = [letter for word in words for letter in word]
        symbols = Counter(symbol for letter in every for symbol in _symbols(letter, variant))
        bigrams = Counter(a[0] + b[0] for word in words for a, b in pairwise(word))
        return cls(
            variant,
            [symbol for symbol, _ in symbols.most_common(_MOST_SYMBOLS)],
            [bigram for bigram, _ in bigrams.most_common(_BIGRAMS)],
            sorted({mark for letter in every for mark in letter[1:]}) * (variant == "header"),
        )

    @classmethod
    def among(cls, model: Arrays) -> "Phoc":
        return cls._make(model[f"phoc.{name}"].tolist() for name in cls._fields)

    @property
    def arrays(self) -> Arrays:
        return {f"phoc.{name}": np.array(value, str) for name, value in self._asdict().items()}

    def bits(self, texts: Sequence[str]) -> Vectors:
        return np.array([self._bits(letters(text)) for text in texts], np.float32)

    def _bits(self, word: list[str]) -> NDArray[np.bool_]:
        singles = np.zeros((len(self.symbols), sum(_LEVELS)), bool)
        pairs = np.zeros((len(self.bigrams), 2), bool)
        for place, letter in enumerate(word):
            known = [s for s in _symbols(letter, self.variant) if s in self.symbols]
            regions = [r for level in _LEVELS for r in _regions(place, 1, len(word), level)]
            # A letter with marks that were never seen is at least that letter.
            for symbol in known or {letter[0]}.intersection(self.symbols):
                singles[self.symbols.index(symbol)] |= regions
        for place, (first, second) in enumerate(pairwise(word)):
            if (bigram := first[0] + second[0]) in self.bigrams:
                pairs[self.bigrams.index(bigram)] |= _regions(place, 2, len(word), 2)
        header = np.array([mark in "".join(word) for mark in self.marks], bool)
        return np.concatenate([singles.ravel(), pairs.ravel(), header])


def _symbols(letter: str, variant: str) -> list[str]:
    return {"mixed": [letter], "both": sorted({letter, letter[0]})}.get(variant, [letter[0]])


def _regions(place: int, size: int, length: int, level: int) -> list[bool]:
    """Which of `level` equal regions cover at least half of some letters."""
    start, stop = place * level, (place + size) * level
    return [
        2 * (min(stop, (region + 1) * length) - max(start, region * length)) >= stop - start
        for region in range(level)
    ]
