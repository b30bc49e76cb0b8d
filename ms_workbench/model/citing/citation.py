"""A citation such as "BnF NAL 775, f. 91rb, l. 42": writing it, and reading it back."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ms_workbench.model.citing.columns import Location, Zone
from ms_workbench.model.citing.foliation import Folio

_LINE = re.compile(
    r"(?P<rest>.*?\S)(?:[\s,]+(?:(?:in the margin at|above)\s+)?(?:ll?|lines?)\.?\s*|[\s,:.]+)"
    r"(?P<line>\d{1,4})(?:\s*[-–]\s*\d+)?",
    re.IGNORECASE,
)
_COLUMN = re.compile(r"(?P<rest>.*?\S)(?:[\s,]+col\.?\s*|\s*)(?P<column>[a-z])", re.IGNORECASE)
_MARGIN = re.compile(r"[\s,]+(upper|lower) margin$", re.IGNORECASE)
_LONGEST = 300


class Citation(NamedTuple):
    """A place in a manuscript. `str` gives it in full."""

    shelfmark: str
    """Or else the document's name. May be empty."""
    label: str
    """The page's folio or number, as the catalogue has it; or else its name."""
    location: Location = Location()
    is_foliated: bool = True
    """False if the label is only the page's name."""

    def __str__(self) -> str:
        return ", ".join(filter(None, (self.shelfmark, self.short)))

    @property
    def folio(self) -> Folio | None:
        return Folio.parse(self.label) if self.is_foliated else None

    @property
    def column(self) -> str:
        """a, b and so on; empty on a page of one column."""
        return column_letter(self.location.column)

    @property
    def page(self) -> str:
        """Such as "f. 91r", "p. 12" or "front cover"."""
        return folio.cited if (folio := self.folio) else self.label

    @property
    def short(self) -> str:
        """Without the shelfmark: "f. 91rb, l. 42"."""
        zone, _, line, last = self.location
        page, folio = self.page, self.folio
        if self.column:
            is_joined = folio and (folio.side or not (folio.numerals or folio.repeat))
            page += self.column if is_joined else f", col. {self.column}"
        lines = f"ll. {line}–{last}" if last else f"l. {line}"
        within = {
            Zone.TEXT: lines,
            Zone.BETWEEN_LINES: f"above {lines}",
            Zone.MARGIN: f"in the margin at {lines}",
            Zone.PAGE: "",
        }.get(zone, str(zone))
        return ", ".join(filter(None, (page, within)))


def column_letter(number: int) -> str:
    """Columns count from 1. Past z, as in a wide table, they keep their number."""
    return "" if not number else chr(ord("a") + number - 1) if number <= 26 else str(number)


def interpretations(typed: str) -> Iterator[tuple[str, Location]]:
    """The ways to read what was typed as a page and a place on it, the longest page first.

    "NAL 775 12" may be page 12, or line 12 of a page named so: only the project can tell.
    """
    typed = _MARGIN.sub("", " ".join(typed.split())[:_LONGEST].rstrip(".,"))
    splits = [(typed, 0)]
    if found := _LINE.fullmatch(typed):
        splits.append((found["rest"], int(found["line"])))
    for page, line in splits:
        zone = Zone.TEXT if line else Zone.PAGE
        yield page, Location(zone, 0, line)
        if found := _COLUMN.fullmatch(page):
            column = ord(found["column"].lower()[0]) - ord("a") + 1
            yield found["rest"], Location(zone, column, line)
