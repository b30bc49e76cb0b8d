"""The characters that the line encoder tells apart, and how any text is spelled in them."""

import unicodedata
from collections import Counter
from collections.abc import Iterable
from itertools import groupby

from ms_workbench.model.edits.text import reads_right_to_left

BLANK = 0
SPACE = 1
FIRST_LETTER = 5
"""The classes before it are no character, space and punctuation."""
ALPHABET = "\0 .-'&0123456789abcdefghiklmnopqrstuwxyzꝑꝓꝯβγδζθλμνξπσφψ"
"""The encoder's classes in order. The first stands for no character."""
MOST_CLASSES = 400

_VARIANTS = {
    **dict(zip("vjꝛꝺꝼᵹıȷðđħłøꝗꝙꝵꝝꝟꝰ⁊", "uirdfgiiddhloqqrruꝯ&", strict=True)),
    **dict.fromkeys(",;:·!?⁏", "."),
    **dict.fromkeys("¬–—=⸗", "-"),
    **dict.fromkeys("’‘ʼ᾽", "'"),
    **{"æ": "ae", "œ": "oe"},
}
# Real Latin letters teach these Greek ones more than fonts can.
_LOOKALIKES = str.maketrans("αεηικορτυχω", "aenikoptuxw")


def fold(text: str) -> str:
    """Without case or accents, and with u for v, i for j and s for long s."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join("".join(_VARIANTS.get(c, c) for c in bare.casefold()).split())


def spell(text: str, alphabet: str = ALPHABET) -> list[int]:
    """The classes of a text's characters as they lie, without those that the alphabet lacks."""
    known = "".join(c for c in fold(text).translate(_LOOKALIKES) if c in alphabet[1:])
    return [alphabet.index(c) for c in as_they_lie(" ".join(known.split()))]


def unknown(text: str, alphabet: str = ALPHABET) -> list[str]:
    """The characters that `spell` leaves out, each once."""
    return [c for c in dict.fromkeys(text) if fold(c) and not spell(c, alphabet)]


def alphabet_for(texts: Iterable[str], known: str = ALPHABET) -> str:
    """The known classes, and the commonest other letters and signs of some texts."""
    counts = Counter(c for text in texts for c in fold(text).translate(_LOOKALIKES))
    new = [c for c, _ in counts.most_common() if c not in known and is_letter(c)]
    return (known + "".join(new))[:MOST_CLASSES]


def is_letter(character: str) -> bool:
    """Digits, signs and the private letters of medievalists count; punctuation does not."""
    category = unicodedata.category(character)
    return category[0] in "LMNS" or category == "Co"


def graphemes(text: str) -> list[str]:
    """Each character with the marks on it."""
    found: list[str] = []
    for character in unicodedata.normalize("NFC", " ".join(text.split())):
        if found and found[-1] != " " and unicodedata.combining(character):
            found[-1] += character
        else:
            found.append(character)
    return found


def as_they_lie(characters: Iterable[str]) -> list[str]:
    """From the order of reading to that on the page, left to right; or back again."""
    characters = list(characters)
    if not reads_right_to_left("".join(characters)):
        return characters
    # Numbers and Latin words keep their own direction.
    runs = groupby(characters[::-1], lambda c: unicodedata.bidirectional(c[0]) in ("L", "EN", "AN"))
    return [c for forwards, run in runs for c in list(run)[:: -1 if forwards else 1]]
