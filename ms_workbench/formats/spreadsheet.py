"""Tables as CSV that spreadsheets open as it is."""

import csv
from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

from ms_workbench.files import replacing

Rows = Iterable[Iterable[object]]


def _cell(value: object) -> object:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + value
    return value


def print_table(stream: TextIO, rows: Rows, line_end: str = "\n") -> None:
    csv.writer(stream, lineterminator=line_end).writerows(map(_cell, row) for row in rows)


def write_table(path: Path, rows: Rows) -> None:
    # Excel takes a CSV file for UTF-8 only if it begins with a byte-order mark.
    with (
        replacing(path) as temporary,
        temporary.open("w", encoding="utf-8-sig", errors="replace", newline="") as file,
    ):
        print_table(file, rows, "\r\n")
