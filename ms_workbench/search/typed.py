"""What a typed query means: its letters, and whether they must be the whole of a word."""

import re
from collections.abc import Collection
from typing import NamedTuple

from ms_workbench.recognition.alphabet import ALPHABET, FIRST_LETTER, SPACE, spell, unknown
from ms_workbench.text.bidi import reads_right_to_left
from ms_workbench.text.folding import fold

SYNTAX = (
    ("dominus", "That word, in full or abbreviated, also if it is broken over two lines"),
    ("super terram", "A phrase, also across lines, columns and pages"),
    ("terr*  *orum  *tion*", "The beginning, the end or any part of a word"),
    ("gra?ia", "Any one letter for the ?"),
    ("deus|dominus", "Either word"),
    ("~michi", "Other spellings too"),
    ('"dominus"', "Only as typed, without abbreviations or equivalent spellings"),
    ("deus NEAR terra", "The first, within two lines of the second. NEAR/5 allows five lines"),
    ("deus AND terra", "The first, on pages that have the second"),
    ("deus NOT terra", "The first, on pages that lack the second"),
)
"""Examples of what can be typed, and what they find."""

_LONGEST = 80  # characters; no line holds more


def folded(text: str) -> str:
    """A label without regard to case, accents, u/v, i/j, long s or the punctuation around it."""
    text = fold(text)
    return re.sub(r"""^[(\["'«“¿¡]+|[)\]"'»”.]+$""", "", text) or text


class Typed(NamedTuple):
    """A typed query, as the letters to look for."""

    letters: str
    begins: bool
    ends: bool
    """Whether a word must begin and end with the letters: so unless a * stands there."""
    unknown: list[str]
    alphabet: str

    @classmethod
    def of(cls, text: str, alphabet: str = ALPHABET) -> "Typed":
        text = text.strip()
        core = text.strip("*")
        letters = folded(core)
        strange = [c for c in unknown(core, alphabet) if fold(c) in letters]
        return cls(letters, not text.startswith("*"), not text.endswith("*"), strange, alphabet)

    @property
    def is_whole(self) -> bool:
        return self.begins and self.ends

    @property
    def understood(self) -> str:
        return f"Looking for “{self.letters}”."

    @property
    def spelling(self) -> tuple[int, ...]:
        """Its classes from left to right; none if the alphabet has too few of the letters."""
        classes = spell(self.letters[:_LONGEST], self.alphabet)
        if sum(c >= FIRST_LETTER for c in classes) <= len(self.unknown):
            return ()
        left, right = (self.begins, self.ends)[:: -1 if reads_right_to_left(self.letters) else 1]
        return (*[SPACE] * left, *classes, *[SPACE] * right)

    def among(self, labels: Collection[str]) -> list[str]:
        """Those of some folded labels that it matches."""
        if self.is_whole:
            return [self.letters] if self.letters in labels else []
        pattern = re.compile("^" * self.begins + re.escape(self.letters) + "$" * self.ends)
        return list(filter(pattern.search, labels))
