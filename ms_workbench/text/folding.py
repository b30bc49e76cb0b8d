"""The form in which search compares words, so that spellings of one word are equal."""

import unicodedata

import regex

_VARIANTS = str.maketrans(
    {
        **dict(zip("vjꝛꝺꝼᵹıȷðđħłøꝗꝙꝵꝝꝟꝰ⁊", "uirdfgiiddhloqqrruꝯ&", strict=True)),
        **dict.fromkeys(",;:·!?⁏", "."),
        **dict.fromkeys("¬–—=⸗", "-"),
        **dict.fromkeys("’‘ʼ᾽", "'"),
        **{"æ": "ae", "œ": "oe"},
    }
)
# Accents, abbreviation strokes and vowel points, which scribes write or leave out at will. The
# marks of all other scripts, and the voicing marks of kana, make another letter or syllable.
_OPTIONAL_MARK = (
    r"[\p{M}&&[\p{Inherited}\p{Greek}\p{Coptic}\p{Cyrillic}\p{Glagolitic}"
    r"\p{Hebrew}\p{Samaritan}\p{Arabic}\p{Syriac}\p{Mandaic}]--[\u3099\u309a]]"
)
# Letters of their own in Cyrillic alphabets, though Unicode spells them with an accent.
_CYRILLIC_LETTERS = [
    unicodedata.normalize("NFD", letter)
    for letter in map(chr, range(0x400, 0x500))
    if unicodedata.decomposition(letter) and letter not in "ЀѐЍѝѶѷ"
]
_DROPPED = regex.compile(f"(?V1)({'|'.join(_CYRILLIC_LETTERS)})|{_OPTIONAL_MARK}")


def fold(text: str) -> str:
    """Without case, accents or vowel points, and with u for v, i for j and s for long s."""
    if not text.isascii():
        bare = _DROPPED.sub(r"\1", unicodedata.normalize("NFKD", text))
        text = unicodedata.normalize("NFC", bare)
    return " ".join(text.casefold().translate(_VARIANTS).split())
