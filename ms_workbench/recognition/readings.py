"""The encoder's own readings of lines and words, helped by the words already transcribed."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from ms_workbench.model.edits.suggestions import Guess
from ms_workbench.model.page import Line, Origin
from ms_workbench.recognition import ctc
from ms_workbench.recognition.alphabet import ALPHABET, BLANK, SPACE, spell
from ms_workbench.recognition.encoder import Reading
from ms_workbench.recognition.reader import Reader
from ms_workbench.recognition.shares import shares
from ms_workbench.text.bidi import logical_order, reads_right_to_left, visual_order
from ms_workbench.text.graphemes import graphemes

_MOST_WORDS = 5000  # of the commonest, that a reading is compared with
_FAMILIAR = 40.0  # a word seen once is so many times likelier than a spelling never seen
_HOPELESS = 0.03  # a reading of less confidence would only be in the way


class Lexicon:
    """Known words, spelled in the classes that a reader writes."""

    def __init__(self, words: Iterable[str], reader: Reader | None) -> None:
        self._taught = reader is not None
        self._signs = reader.graphemes if reader else ("", *ALPHABET[1:])
        self._numbers = {sign: number for number, sign in enumerate(self._signs)}
        self._stops = np.array([not _core(sign) for sign in self._signs])
        forms: dict[tuple[int, ...], Counter[str]] = defaultdict(Counter)
        for word, count in Counter(map(_core, words)).most_common(_MOST_WORDS):
            if classes := self._spelled(word):
                forms[classes][word] += count
        self._places = {classes: place for place, classes in enumerate(forms)}
        self._words = [own.most_common(1)[0][0] for own in forms.values()]
        self._weights = _FAMILIAR * np.sqrt([own.total() for own in forms.values()])
        self._classes = np.array([c for classes in forms for c in classes], np.intp)
        self._lengths = np.array([len(classes) for classes in forms], np.intp)

    def _spelled(self, word: str) -> tuple[int, ...]:
        """Without its punctuation. Empty if it has a letter that cannot be read."""
        if self._taught:
            classes = [self._numbers.get(sign, -1) for sign in visual_order(graphemes(word))]
        else:
            classes = spell(word) if all(spell(c) for c in graphemes(word) if _core(c)) else [-1]
        return () if -1 in classes else tuple(c for c in classes if not self._stops[c])

    def read(self, chances: ctc.Chances) -> Guess:
        """One word: as its letters look, unless a known word explains them about as well."""
        seen = [c for c in ctc.best_path(chances)[0].tolist() if c != SPACE]
        text = "".join(logical_order([self._signs[c] for c in seen]))
        letters = np.array([c for c in seen if not self._stops[c]], np.intp)
        if not len(letters):
            return Guess(text, float(chances.max(1).prod()))
        bare = chances * ~self._stops
        bare[:, BLANK] = chances[:, self._stops].sum(1)
        near = np.abs(self._lengths - len(letters)) <= 2
        classes, ends = self._classes[np.repeat(near, self._lengths)], self._lengths[near].cumsum()
        known = np.exp(ctc.log_chances(bare, classes, ends)) * self._weights[near]
        own = float(np.exp(ctc.log_chances(bare, letters, np.array([len(letters)]))[0]))
        total = 1 + known.sum()
        if known.max(initial=0) < own:
            return Guess(text, own / total)
        word = self._words[np.flatnonzero(near)[known.argmax()]]
        return Guess(text.replace(_core(text), word, 1), float(known.max() / total))


def _core(word: str) -> str:
    """Without the punctuation around it."""
    stops = [c for c in word if c == " " or (unicodedata.category(c)[0] == "P" and c not in "&⁊")]
    return word.strip("".join(stops))


def read_out(
    lines: Sequence[Line], readings: Sequence[Reading], lexicon: Lexicon
) -> dict[str, Guess]:
    """By id, for the lines without text and their words without a label."""
    guesses: dict[str, Guess] = {}
    for line, reading in zip(lines, readings, strict=True):
        if line.text.strip():
            continue
        parts = []
        for word, frames in shares(line, reading):
            guess = Guess(word.text, 1) if word.text else lexicon.read(reading.written[frames])
            parts.append(guess)
            # A suggestion of unknown confidence came from a person's label.
            if guess.confidence >= _HOPELESS and (word.confidence or not word.suggestion):
                guesses[word.id] = guess
        # Outlines that nobody has checked are less sure than the spaces that are read.
        if all(word.origin is Origin.AUTOMATIC for word in line.words):
            parts = [lexicon.read(reading.written[span]) for span in _between_spaces(reading)]
        if parts := [part for part in parts if part.text]:
            backwards = reads_right_to_left(" ".join(part.text for part in parts))
            text = " ".join(part.text for part in parts[:: -1 if backwards else 1])
            if (confidence := float(np.mean([part.confidence for part in parts]))) >= _HOPELESS:
                guesses[line.id] = Guess(text, confidence)
    return guesses


def _between_spaces(reading: Reading) -> list[slice]:
    classes, frames = ctc.best_path(reading.written)
    cuts = [0, *frames[classes == SPACE].tolist(), len(reading.written)]
    return [slice(start, stop) for start, stop in pairwise(cuts)]
