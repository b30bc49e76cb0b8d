"""What the line encoder sees in some lines: the form of each letter, and the pairs it reads."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ms_workbench.hands.writing import TooLittleWriting, Vector, chosen_lines, unit
from ms_workbench.imaging.pixels import Image
from ms_workbench.model.page import Line
from ms_workbench.recognition.alphabet import ALPHABET, BLANK, FIRST_LETTER
from ms_workbench.recognition.network_recognizer import shipped_recognizer

_LETTERS = [ALPHABET.index(letter) for letter in "abcdefghilmnopqrstuxyz"]
_FEW = 5  # occurrences; a rarer letter counts for less
_FEWEST_READ = 15


class LetterForms(NamedTuple):
    """A hand as the recogniser sees it."""

    forms: Vector
    """For each letter the sum of its features, and last how often it stands."""
    pairs: Vector
    """A unit vector of how often each character follows each other."""
    legibility: Vector
    """One number: how sure the encoder is of the letters that it reads."""


def letters_of(image: Image, lines: Sequence[Line]) -> LetterForms:
    # The shipped reference of hands was measured with this network.
    readings = shipped_recognizer("encoder").read(image, chosen_lines(lines))
    probabilities = np.concatenate([reading.probabilities for reading in readings])
    features = np.concatenate([reading.features for reading in readings])
    best = probabilities.argmax(1)
    read = best[(np.diff(best, prepend=BLANK) != 0) & (best != BLANK)]
    if (read >= FIRST_LETTER).sum() < _FEWEST_READ:
        raise TooLittleWriting
    pairs = np.bincount(read[:-1] * len(ALPHABET) + read[1:], minlength=len(ALPHABET) ** 2)
    forms = probabilities[:, _LETTERS].T @ np.c_[features, np.ones(len(features), np.float32)]
    sureness = probabilities.max(1)[best >= FIRST_LETTER].mean(keepdims=True)
    return LetterForms(forms, unit(np.sqrt(pairs)), sureness)


def usual_forms(forms: Vector) -> Vector:
    """Each letter's mean features over many pages."""
    total = forms.sum(0)
    return total[:, :-1] / total[:, -1:].clip(1e-3)


def departure(forms: Vector, usual: Vector) -> Vector:
    """How the letters differ from their usual forms, whatever the text: a unit vector."""
    counts = forms[:, -1:]
    return unit(((forms[:, :-1] - counts * usual) / (counts + _FEW)).ravel())
