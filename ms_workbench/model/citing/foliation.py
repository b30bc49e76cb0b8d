"""Folio and page numbers: reading them, and counting on from one."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_REPEATS = "", "bis", "ter", "quater"
_NUMERALS = {"c": 100, "xc": 90, "l": 50, "xl": 40, "x": 10, "ix": 9, "v": 5, "iv": 4, "i": 1}
_ROMAN = r"(?=[ivxlc])c{0,3}(?:xc|xl|l?x{0,3})(?:ix|iv|v?i{0,3})"
_LABEL = re.compile(
    r"(?:(?P<leaf>ff?|fol|folio|fo|bl|c)\b\.?|(?P<f>f)(?=\d)|(?P<page>pp?|page|pag|s)(?:\b|(?=\d))\.?)?"
    rf"\s*\[?(?P<number>\d{{1,6}}|{_ROMAN})\]?\s*(?P<repeat>bis|ter|quater)?"
    r"[\s-]*(?P<side>r|v|recto|verso)?[°º]?\]?",
    re.IGNORECASE,
)
_ENDING = re.compile(r"(?:^|[\W_])(?:f|fol)?\.?(\d{1,4}(?:bis|ter)?[rv])$", re.IGNORECASE)


class Folio(NamedTuple):
    """The number of a leaf with its side, or of a page."""

    number: int
    side: str = ""
    """r or v; empty for a page number."""
    repeat: int = 0
    """1 for bis, 2 for ter."""
    numerals: str = ""
    """I or i for a flyleaf that is counted in Roman numerals of that case."""

    @classmethod
    def parse(cls, label: str) -> "Folio | None":
        """Reads 91r, f. 091v, 12bis r, iii v, IIr and p. 12. A leaf without a side is a recto."""
        found = _LABEL.fullmatch(label.strip())
        if not found:
            return None
        digits, side = found["number"], (found["side"] or "")[:1].lower()
        side = side or ("r" if found["leaf"] or found["f"] else "")
        repeat = _REPEATS.index((found["repeat"] or "").lower())
        if digits.isdecimal():
            return cls(int(digits), side, repeat)
        return cls(_from_roman(digits.lower()), side, repeat, "I" if digits.isupper() else "i")

    @classmethod
    def ending(cls, name: str) -> "Folio | None":
        """That with which a file's name ends, as in Hdschr25_021r. It must give the side."""
        return cls.parse(found[1]) if (found := _ENDING.search(name)) else None

    def __str__(self) -> str:
        number = _to_roman(self.number) if self.numerals else str(self.number)
        number = number.upper() if self.numerals == "I" else number
        # Without the space, the verso of leaf i would read as iv.
        gap = " " * (self.numerals == "i" or bool(self.numerals and self.repeat))
        repeat = f"{gap}{_REPEATS[self.repeat]}" if self.repeat else ""
        return number + repeat + (f"{gap or ' ' * bool(repeat)}{self.side}" if self.side else "")

    @property
    def cited(self) -> str:
        return f"{'f.' if self.side else 'p.'} {self}"

    def onward(self) -> Iterator["Folio"]:
        """This one and all that follow. After 12bis v comes 13r."""
        folio = self
        while True:
            yield folio
            if folio.side == "r":
                folio = folio._replace(side="v")
            else:
                folio = Folio(folio.number + 1, folio.side and "r", 0, folio.numerals)

    def backward(self) -> Iterator["Folio"]:
        """Those before it, nearest first, down to 1r or page 1. Before 12bis r comes 12v."""
        folio = self
        while True:
            if folio.side == "v":
                folio = folio._replace(side="r")
            elif folio.repeat:
                folio = folio._replace(side=folio.side and "v", repeat=folio.repeat - 1)
            elif folio.number > 1:
                folio = folio._replace(side=folio.side and "v", number=folio.number - 1)
            else:
                return
            yield folio

    @property
    def rank(self) -> tuple[bool, int, int, str]:
        """A sorting key: flyleaves, then the leaves, each recto before its verso."""
        return not self.numerals, self.number, self.repeat, self.side


def _to_roman(number: int) -> str:
    letters = ""
    for numeral, value in _NUMERALS.items():
        count, number = divmod(number, value)
        letters += numeral * count
    return letters


def _from_roman(letters: str) -> int:
    number = 0
    for numeral, value in _NUMERALS.items():
        while letters.startswith(numeral):
            number, letters = number + value, letters.removeprefix(numeral)
    return number
