"""Abbreviations: the table of them, and the symbols in which written forms are compared."""

import unicodedata
from functools import cache, lru_cache
from typing import NamedTuple

from ms_workbench.bundled import resource
from ms_workbench.text.folding import fold

STROKE = "\u0303"
"""Stands for every stroke, hook or tilde that only says that letters are left out."""
ET_SIGN = "ꝫ"
"""As in qꝫ and bꝫ. Transcribers also write a semicolon for it."""
SUPERSCRIPTS = dict(zip("aeioucdhmrtxs", "ͣͤͥͦͧͨͩͪͫͬͭͯᷤ", strict=True))
SIGNS = frozenset({STROKE, ET_SIGN, "\u1dd1", *"ꝑꝓꝗꝙꝯꝰꝵꝭ÷", *SUPERSCRIPTS.values()})

_SYMBOLS = (
    {sign: sign for sign in SIGNS}
    | dict.fromkeys("\u0304\u0305\u033e\u0335\u0336\u035b", STROKE)
    | dict.fromkeys(";⁏\uf1ac", ET_SIGN)
    | {struck: letter + STROKE for struck, letter in zip("łđħƀẜꝟꝝ", "ldhbsur", strict=True)}
    | {"\u036e": SUPERSCRIPTS["u"], "\ue8b3": "q" + ET_SIGN}
)


class Abbreviation(NamedTuple):
    """One row of the table."""

    full: str
    """A word, as "dominus"; a beginning, "con-"; an ending, "-us"; or any part, "-per-"."""
    short: str
    certainty: float = 0.9
    """The chance that what is so written means this."""

    @property
    def letters(self) -> str:
        return fold(self.full.strip("-"))

    @property
    def begins(self) -> bool:
        return not self.full.startswith("-")

    @property
    def ends(self) -> bool:
        return not self.full.endswith("-")


@cache
def shipped_abbreviations() -> tuple[Abbreviation, ...]:
    files = sorted(resource("abbreviations").glob("*.tsv"))
    lines = (line for file in files for line in file.read_text("utf-8").splitlines())
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return tuple(Abbreviation(full, short, float(certainty)) for full, short, certainty in rows)


def symbols(text: str) -> str:
    """Folded as by `fold`, but decomposed, and with its signs of abbreviation and its accents."""
    return "".join(map(_symbols_of, unicodedata.normalize("NFD", text)))


@lru_cache(4096)
def _symbols_of(character: str) -> str:
    if character.isspace():
        return " "
    if known := _SYMBOLS.get(character.lower()):
        return known
    return fold(character) or character * (unicodedata.category(character)[0] == "M")


@lru_cache(4096)
def is_accent(symbol: str) -> bool:
    """A mark that scribes write or leave out at will, and that abbreviates nothing."""
    return symbol not in SIGNS and symbol != " " and not fold(symbol)


def is_punctuation(symbol: str) -> bool:
    return symbol != "&" and unicodedata.category(symbol)[0] == "P"
