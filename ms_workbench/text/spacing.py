"""Joining words or characters that a file lists one by one."""

from collections.abc import Iterable

import regex

# Chinese, Japanese, Tibetan and the scripts of South-East Asia, with their punctuation.
_UNSPACED = regex.compile(
    r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Tibetan}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}"
    r"\u3001-\u303f\u30fb\u30fc\uff01-\uff60]"
)


def needs_space(before: str, after: str) -> bool:
    """False between two characters of scripts that are written without spaces."""
    return not (_UNSPACED.match(before[-1:]) and _UNSPACED.match(after[:1]))


def joined(words: Iterable[str]) -> str:
    text = ""
    for word in words:
        text += (" " if text and needs_space(text, word) else "") + word
    return text
