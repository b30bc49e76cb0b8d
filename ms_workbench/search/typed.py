"""What a typed query means: its letters, and whether they must be the whole of a word."""

import re
from collections.abc import Collection
from typing import NamedTuple

from ms_workbench.recognition.alphabet import ALPHABET, FIRST_LETTER, SPACE, spell, unknown
from ms_workbench.text.bidi import reads_right_to_left
from ms_workbench.text.folding import fold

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
