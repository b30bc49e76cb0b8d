"""A transcription and a line's frames, each in the form in which they are compared."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.recognition.alignment.paths import Costs, Places, Script
from ms_workbench.recognition.alphabet import (
    BLANK,
    FIRST_LETTER,
    SPACE,
    is_letter,
    spell,
)
from ms_workbench.text.bidi import reads_right_to_left, visual_order
from ms_workbench.text.graphemes import graphemes

_MISREAD, _ADDED, _MISSING = 4.5, 3.0, 3.0  # the most that a letter costs
_SMALL = 1.5  # the same for a space or a stop, which transcribers often add or leave out
_UNKNOWN = 1.0  # of a letter that the recogniser lacks, where it reads any letter
BREAK = 7.0
"""Of going against the transcription's own line breaks."""


class Text(NamedTuple):
    """Its words' characters, with a space after each word."""

    words: list[str]
    breaks: NDArray[np.bool_]
    """Whether a line ends after each word. All false if the breaks are not the page's."""
    spellings: list[list[int]]
    backwards: bool

    @classmethod
    def of(cls, text: str, alphabet: str, lines: int) -> "Text":
        found = re.findall(r"(\S+)(\s*)", text)
        words = [word for word, _ in found]
        breaks = np.array([(gap + " ").splitlines() != [gap + " "] for _, gap in found], bool)
        backwards = bool(reads_right_to_left(text))
        spellings = [_spelling(word, alphabet, backwards) for word in words]
        return cls(words, breaks & (0.6 * lines <= breaks.sum() + 1), spellings, backwards)

    def part(self, numbers: list[int]) -> "Text":
        words, spellings = [self.words[n] for n in numbers], [self.spellings[n] for n in numbers]
        return Text(words, self.breaks[numbers], spellings, self.backwards)

    @property
    def starts(self) -> Places:
        """The place of each word's first character, and the number of characters."""
        return np.cumsum([0, *(len(spelling) + 1 for spelling in self.spellings)])

    @property
    def script(self) -> Script:
        classes = np.array([c for spelling in self.spellings for c in (*spelling, SPACE)], np.intp)
        extra = np.zeros(len(classes), np.float32)
        extra[self.starts[1:][self.breaks] - 1] = BREAK
        missing = np.where(classes < FIRST_LETTER, _SMALL, _MISSING).astype(np.float32)
        return Script(classes, extra, missing + extra)


def _spelling(word: str, alphabet: str, backwards: bool) -> list[int]:
    """In the order of reading. The class after the alphabet's last is any letter."""
    characters = graphemes(word)
    if backwards:
        characters = visual_order(characters)[::-1]
    spelled = (spell(c, alphabet) or [len(alphabet)] * is_letter(c[0]) for c in characters)
    return [c for classes in spelled for c in classes] or [SPACE + 1]


def frame_costs(probabilities: NDArray[np.float32], backwards: bool) -> Costs:
    """In the order of reading, with a last column for any letter."""
    probabilities = probabilities[::-1] if backwards else probabilities
    costs = np.log(probabilities.max(1, keepdims=True) / probabilities.clip(1e-9))
    letter = np.log(probabilities.max(1) / probabilities[:, FIRST_LETTER:].sum(1).clip(1e-9)).clip(
        0
    )
    small = costs[:, SPACE:FIRST_LETTER].min(1)
    costs[:, BLANK] = np.minimum(costs[:, BLANK], np.minimum(_ADDED, small + _SMALL))
    costs[:, SPACE:FIRST_LETTER] = costs[:, SPACE:FIRST_LETTER].clip(max=_ADDED + _SMALL)
    costs[:, FIRST_LETTER:] = costs[:, FIRST_LETTER:].clip(max=_MISREAD + letter[:, None] / 4)
    return np.column_stack([costs, letter + _UNKNOWN]).astype(np.float32)
