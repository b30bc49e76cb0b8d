"""What the catalogue says of a page: who wrote it, in what script and language, and when."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple


class Field(StrEnum):
    """A column of the catalogue."""

    SHELFMARK = "shelfmark"
    FOLIO = "folio"
    HAND = "hand"
    SCRIPT = "script"
    LANGUAGE = "language"
    DATE = "date"
    NOTES = "notes"


@dataclass(frozen=True, slots=True)
class Value:
    """What the catalogue says in one field."""

    field: Field
    text: str
    predicted: bool = False
    """No person has confirmed it, so nothing learns from it and it never leaves as a fact."""


Entry = tuple[Value, ...]
"""At most one value a field, in the order of `Field`. None is empty."""


def with_values(entry: Entry, values: Iterable[Value]) -> Entry:
    """An empty text clears its field. A prediction never displaces what is confirmed."""
    fields = {value.field: value for value in entry}
    for value in values:
        earlier = fields.get(value.field)
        if not value.predicted or earlier is None or earlier.predicted:
            fields[value.field] = Value(value.field, value.text.strip(), value.predicted)
    return tuple(fields[field] for field in Field if field in fields and fields[field].text)


def value_of(entry: Entry, field: Field) -> Value:
    return next((value for value in entry if value.field is field), Value(field, ""))


class Years(NamedTuple):
    """A range of years, with both ends."""

    first: int
    last: int

    @property
    def middle(self) -> float:
        return (self.first + self.last) / 2

    def __str__(self) -> str:
        return f"{self.first}–{self.last}" if self.first != self.last else str(self.first)


_TO = r"\s*(?:[-–—/]|\bto\b)\s*"
_ORDINAL = r"(\d\d?)(?:st|nd|rd|th|e|\.)"
_SAECULUM = re.compile(rf"\bs(?:aec|ec)?\b\.?\s*([ivx]+)\b(?:{_TO}([ivx]+)\b)?")
_CENTURY = re.compile(rf"\b(?:{_ORDINAL}?{_TO})?{_ORDINAL}[\s-]*(?:c\b|cent|s\b|siècle|jh|jahrh)")
_YEAR = re.compile(rf"(?<!\d)(\d{{3,4}})(?!\d)(?:{_TO}(\d\d)(?![\d/.-]\d|\d))?")
_PARTS = {
    r"\bin\b\.?$|\bearly\b": (0, 25),
    r"\bmed\b|\bmid\b": (35, 65),
    r"\bex\b|\blate\b": (75, 99),
    r"1/2|¹|first half": (0, 49),
    r"2/2|²|second half": (50, 99),
    **{f"{n}/4": (25 * n - 25, 25 * n - 1) for n in range(1, 5)},
}
_ABOUT = 10
_LATEST = 2100


def years_of(date: str) -> Years | None:
    """Reads 1459, 1330-40, c. 1200, 1459-03-02, 14th century, s. xii ex. and the like."""
    text = re.sub("(?=[¹²])", " ", date.casefold().strip())
    if found := _SAECULUM.search(text):
        centuries = [_roman(numeral) for numeral in found.groups() if numeral]
    elif found := _CENTURY.search(text):
        centuries = [int(number) for number in found.groups() if number]
    else:
        return _plain_years(text)
    first, last = 100 * min(centuries) - 100, 100 * max(centuries) - 1
    if last >= _LATEST or first < 0:
        return None
    parts = [part for pattern, part in _PARTS.items() if re.search(pattern, text)]
    if parts and len(centuries) == 1:
        return Years(first + parts[0][0], first + parts[0][1])
    return Years(first, last)


def _plain_years(text: str) -> Years | None:
    years = []
    for year, short in _YEAR.findall(text):
        years += [int(year), max(int(year), int(year[:-2] + short) if short else 0)]
    if not years or max(years) >= _LATEST:
        return None
    about = _ABOUT if re.match(r"c\b|ca\b|circa|about|um\b|vers\b", text) else 0
    return Years(min(years) - about, max(years) + about)


def _roman(numeral: str) -> int:
    digits = [{"i": 1, "v": 5, "x": 10}[letter] for letter in numeral]
    return sum(-d if d < after else d for d, after in zip(digits, [*digits[1:], 0], strict=True))
