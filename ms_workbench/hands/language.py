"""The language of transcribed words: by their character n-grams, or by a taught Frag-LSTM."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from ms_workbench.hands.writing import spread_over
from ms_workbench.imaging.networks import run_network
from ms_workbench.imaging.packing import pack, unpack

FEWEST_WORDS = 8
LONG = 6
"""Frag-LSTM takes only words of at least so many characters."""
_MOST_WORDS = 6000  # of a language
_PADDING, _UNKNOWN, _FIRST = 0, 1, 2


def words_of(texts: Iterable[str]) -> list[str]:
    """Case folded, with their apostrophes and marks of abbreviation but no other punctuation."""
    text = unicodedata.normalize("NFC", " ".join(texts)).casefold().replace("’", "'")
    kept = "".join(c if c == "'" or unicodedata.category(c)[0] in "LM" else " " for c in text)
    return re.findall(r"[^\s']\S*", kept)


def vocabulary(words: Mapping[str, Sequence[str]]) -> tuple[list[str], list[int]]:
    """Each language's words once, and for each the place of its language in sorted order."""
    types = [spread_over(list(dict.fromkeys(words[name])), _MOST_WORDS) for name in sorted(words)]
    return [w for own in types for w in own], [n for n, own in enumerate(types) for _ in own]


def pooled(log_probabilities: NDArray) -> NDArray:
    """From words to their text. Words are far from independent, so many count as a few."""
    return scipy.special.softmax(log_probabilities.mean(0) * min(len(log_probabilities), 5))


class Grams:
    """Logistic regression on the n-grams, of one to four characters, of single words."""

    def __init__(self, words: Mapping[str, Sequence[str]]) -> None:
        from sklearn.feature_extraction.text import TfidfVectorizer
        from sklearn.linear_model import LogisticRegression
        from sklearn.pipeline import make_pipeline

        self.classes = sorted(words)
        self._model = make_pipeline(
            TfidfVectorizer(analyzer="char_wb", ngram_range=(1, 4), lowercase=False),
            LogisticRegression(C=5, class_weight="balanced", tol=1e-3, max_iter=300),
        ).fit(*vocabulary(words))

    def log_probabilities(self, words: Sequence[str]) -> NDArray:
        return self._model.predict_log_proba(words)


class FragLstm(NamedTuple):
    """See training/networks/frag_lstm.py for the network."""

    network: bytes
    classes: list[str]
    alphabet: str
    length: int
    better: bool = False
    """Whether it beat the n-grams on held-out words, which makes it the default."""

    def coded(self, words: Sequence[str]) -> NDArray[np.float32]:
        """Each word whole, then its two halves, each padded on the left or cut from the end."""
        codes = {character: code for code, character in enumerate(self.alphabet, _FIRST)}
        coded = np.full((len(words), 3, self.length), _PADDING, np.float32)
        for rows, word in zip(coded, words, strict=True):
            half = (len(word) + 1) // 2
            for row, part in zip(rows, (word, word[:half], word[half:]), strict=True):
                spelling = [codes.get(c, _UNKNOWN) for c in part[: self.length]]
                row[self.length - len(spelling) :] = spelling
        return coded

    @property
    def codes(self) -> int:
        return _FIRST + len(self.alphabet)

    def log_probabilities(self, words: Sequence[str]) -> NDArray:
        """Of the long words; of all, if none is long."""
        long = [word for word in words if len(word) >= LONG] or words
        return scipy.special.log_softmax(run_network(self.network, self.coded(long))[0], axis=1)

    def dump(self) -> bytes:
        return pack(self._asdict() | {"network": np.frombuffer(self.network, np.uint8)})

    @classmethod
    def load(cls, content: bytes) -> "FragLstm":
        fields = unpack(content)
        network, classes = bytes(fields.pop("network").data), list(map(str, fields.pop("classes")))
        model = cls(network, classes, **fields)
        if model.log_probabilities(["exemplum"]).shape != (1, len(classes)):
            raise ValueError("The network does not fit its languages.")
        return model
