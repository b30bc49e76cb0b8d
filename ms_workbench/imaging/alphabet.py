"""The characters that the line encoder tells apart, and how any text is spelled in them."""

import unicodedata

BLANK = 0
SPACE = 1
FIRST_LETTER = 5
"""The classes before it are no character, space and punctuation."""
ALPHABET = "\0 .-'&0123456789abcdefghiklmnopqrstuwxyzꝑꝓꝯβγδζθλμνξπσφψ"
"""The encoder's classes in order. The first stands for no character."""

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


def spell(text: str) -> list[int]:
    """The classes of a text's characters, without those that the encoder does not know."""
    known = "".join(c for c in fold(text).translate(_LOOKALIKES) if c in ALPHABET[1:])
    return [ALPHABET.index(c) for c in " ".join(known.split())]


def unknown(text: str) -> list[str]:
    """The characters that `spell` leaves out, each once."""
    return [c for c in dict.fromkeys(text) if fold(c) and not spell(c)]
