"""A search's hits as a CSV concordance that spreadsheets open as it is."""

import csv
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from ms_workbench.files import replacing


class Occurrence(NamedTuple):
    rank: int
    page: str
    line: int | None
    before: str
    word: str
    after: str
    judgement: str
    score: float
    x0: int
    y0: int
    x1: int
    y1: int


def _cell(value: object) -> object:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + value
    return value


def write_concordance(path: Path, occurrences: Iterable[Occurrence]) -> None:
    # Excel takes a CSV file for UTF-8 only if it begins with a byte-order mark.
    with (
        replacing(path) as temporary,
        temporary.open("w", encoding="utf-8-sig", errors="replace", newline="") as file,
    ):
        writer = csv.writer(file)
        writer.writerow(Occurrence._fields)
        writer.writerows(map(_cell, occurrence) for occurrence in occurrences)
