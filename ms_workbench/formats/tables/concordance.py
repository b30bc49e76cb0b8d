"""A search's hits as a CSV concordance that spreadsheets open as it is."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from ms_workbench.formats.tables.spreadsheet import write_table


class Occurrence(NamedTuple):
    """A row of a concordance."""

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


def write_concordance(path: Path, occurrences: Iterable[Occurrence]) -> None:
    write_table(path, [Occurrence._fields, *occurrences])
