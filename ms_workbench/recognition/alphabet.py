"""The characters that search and alignment tell apart, and how any text is spelled in them."""

import unicodedata
from collections import Counter
from collections.abc import Iterable

from ms_workbench.text.bidi import visual_order
from ms_workbench.text.folding import fold

BLANK = 0
SPACE = 1
FIRST_LETTER = 5
"""The classes before it are no character, space and punctuation."""
ALPHABET = "\0 .-'&0123456789abcdefghiklmnopqrstuwxyzꝑꝓꝯβγδζθλμνξπσφψ"
"""Every alphabet begins with these. The first stands for no character."""
MOST_CLASSES = 400

# Real Latin letters teach these Greek ones more than fonts can. Arabic and Persian keyboards
# give different characters for what scribes wrote alike.
_LOOKALIKES = dict(zip("αεηικορτυχωیىکگة۰۱۲۳۴۵۶۷۸۹", "aenikoptuxwييككه٠١٢٣٤٥٦٧٨٩", strict=True))


def spell(text: str, alphabet: str = ALPHABET) -> list[int]:
    """The classes of a text's characters in visual order, without those the alphabet lacks."""
    # An alphabet that lacks й may still have и.
    parts = "".join(
        c if c in alphabet else unicodedata.normalize("NFD", _LOOKALIKES.get(c, c))
        for c in fold(text)
    )
    known = "".join(c for c in parts if c in alphabet[1:])
    return [alphabet.index(c) for c in visual_order(" ".join(known.split()))]


def unknown(text: str, alphabet: str = ALPHABET) -> list[str]:
    """The characters that `spell` leaves out, each once."""
    return [c for c in dict.fromkeys(text) if fold(c) and not spell(c, alphabet)]


def alphabet_for(texts: Iterable[str], known: str = ALPHABET) -> str:
    """The known classes, and the commonest other letters and signs of some texts."""
    counts = Counter(_LOOKALIKES.get(c, c) for text in texts for c in fold(text))
    new = [c for c, _ in counts.most_common() if c not in known and is_letter(c)]
    return (known + "".join(new))[:MOST_CLASSES]


def is_letter(character: str) -> bool:
    """Digits, signs and the private letters of medievalists count; punctuation does not."""
    category = unicodedata.category(character)
    return category[0] in "LMNS" or category == "Co"
