"""Text as the characters that a reader sees."""

import unicodedata
from functools import cache

import regex

# Unicode would join a stray mark to the space before it, and so hide the end of a word.
_CLUSTER = regex.compile(r" |\X")


def clusters(text: str) -> list[str]:
    """The extended grapheme clusters of Unicode's UAX #29. Joined, they are the text itself."""
    return _CLUSTER.findall(text)


def graphemes(text: str) -> list[str]:
    """The clusters of the text in NFC, with single spaces between its words."""
    return clusters(unicodedata.normalize("NFC", " ".join(text.split())))


@cache
def all_marks() -> str:
    """The accents, vowel signs and points of every script, in which `re` sees the end of a word."""
    return "".join(c for c in map(chr, range(0x20000)) if unicodedata.category(c)[0] == "M")


def visible(text: str) -> str:
    """A character that can be seen alone: a mark on a dotted circle, a box for a blank one."""
    category = unicodedata.category(text[0])
    if category[0] == "Z" or category in ("Cc", "Cf"):
        return "␣"
    return "◌" + text if category[0] == "M" else text


def unicode_name(character: str) -> str:
    """Such as "U+017F latin small letter long s"."""
    return f"U+{ord(character):04X} {unicodedata.name(character, '').lower()}".strip()
