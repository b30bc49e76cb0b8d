"""Cuts running text into lines, spelt as one writer would spell them."""

import re
import unicodedata
from collections.abc import Callable

from numpy.random import Generator

Spelling = Callable[[str, Generator], str]
"""Changes a line of clean text into what stands on the page."""

_GREEK_VOWELS = "αεηιουω"


def cut_line(text: str, rng: Generator, length: tuple[int, int] = (20, 45)) -> str:
    """Whole words from a random place: as many as fit a random length, and at least one."""
    start = int(rng.integers(max(len(text) - 200, 1)))
    first, *words = text[start : start + 200].split()[1:]
    wanted = rng.integers(length[0], length[1] + 1)
    for word in words:
        if len(first) >= length[0] and len(first) + len(word) >= wanted:
            break
        first += " " + word
    return first


def without_marks(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))


def as_printed(text: str, rng: Generator) -> str:
    return text


def as_in_letters(text: str, rng: Generator) -> str:
    """Adds what letters and minutes have more of than books: capitals, figures, broken words."""
    words = [w.capitalize() if rng.random() < 0.08 else w for w in text.split()]
    if rng.random() < 0.12:
        figure = rng.integers(1, 32) if rng.random() < 0.6 else rng.integers(1500, 2000)
        words[rng.integers(len(words))] = f"{figure}{rng.choice(['', '', '.', ','])}"
    if rng.random() < 0.12 and len(words[-1]) > 5:
        words[-1] = words[-1][: rng.integers(2, len(words[-1]) - 2)] + "-"
    if rng.random() < 0.1 and len(words[0]) > 5:
        words[0] = words[0][rng.integers(2, len(words[0]) - 2) :]
    return " ".join(words)


def polytonic(text: str, rng: Generator) -> str:
    """Gives monotonic words likely breathings and accents, and leaves polytonic text as it is."""
    if re.search("[\u1f00-\u1fff]", text):
        return text
    words = []
    for word in unicodedata.normalize("NFD", text).split():
        if "\u0301" not in word:
            word = re.sub(f"(?<=.[{_GREEK_VOWELS}])(?=[^{_GREEK_VOWELS}]*$)", "\u0301", word)
        word = re.sub(f"\u0301(?=[^{_GREEK_VOWELS}]*$)", "\u0300", word)
        if rng.random() < 0.45:
            word = re.sub("(?<=[ηωιυ])[\u0300\u0301]", "\u0342", word)
        breathing = "\u0314" if word[0] == "υ" or rng.random() < 0.25 else "\u0313"
        word = re.sub(f"^([αεο][ιυ]|[{_GREEK_VOWELS}])", rf"\1{breathing}", word)
        word = word.capitalize() if rng.random() < 0.1 else word
        words.append(word + rng.choice(["", ",", "."], p=[0.9, 0.06, 0.04]))
    return unicodedata.normalize("NFC", " ".join(words))


def greek(text: str, rng: Generator) -> str:
    return without_marks(text) if rng.random() < 0.1 else polytonic(text, rng)


def byzantine(text: str, rng: Generator) -> str:
    """Minuscule has few capitals and no iota subscript, and breaks words without a hyphen."""
    text = unicodedata.normalize("NFD", text.lower()).replace("\u0345", "")
    text = unicodedata.normalize("NFC", text)
    if rng.random() < 0.3:
        text = text[rng.integers(3) : len(text) - rng.integers(4)].strip()
    return without_marks(text) if rng.random() < 0.1 else text


def arabic(text: str, rng: Generator) -> str:
    """Scribes mostly leave out the hamza on an alif."""
    return re.sub("[أإ]", "ا", text) if rng.random() < 0.6 else text
