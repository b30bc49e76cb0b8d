"""The catalogue as a spreadsheet: a row a page, and a column a field."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from ms_workbench.errors import InputError
from ms_workbench.formats.tables.spreadsheet import read_table
from ms_workbench.model.catalogue import Entry, Field, Value, value_of

_PAGE, _PREDICTED = "page", "predicted"
_HEADINGS = {
    **{name: name for name in (_PAGE, _PREDICTED, *Field)},
    **dict.fromkeys(("pagename", "image", "imagename", "file", "filename", "scan"), _PAGE),
    **dict.fromkeys(("callnumber", "signature", "signatur", "cote"), Field.SHELFMARK),
    **dict.fromkeys(("fol", "leaf"), Field.FOLIO),
    **dict.fromkeys(("scribe", "writer"), Field.HAND),
    **dict.fromkeys(("year", "dating"), Field.DATE),
    **dict.fromkeys(("note", "comment", "comments", "remarks"), Field.NOTES),
}


class CatalogueTable(NamedTuple):
    """What a spreadsheet says of pages."""

    rows: list[tuple[str, list[Value]]]
    """The page as the file names it, and the values of its cells that are not empty."""
    remarks: list[str]
    """Which columns were left out, and what had to be guessed."""
    faults: list[str]
    """Which rows were left out."""
    names_files: bool
    """Whether the heading says that the rows name files, rather than pages."""


def rows_of(catalogue: Mapping[str, Entry], *, predictions: bool = False) -> Iterator[list[str]]:
    """With `predictions`, a last column names the fields of each row that are only predicted."""
    yield [_PAGE, *Field, *([_PREDICTED] if predictions else [])]
    for name, entry in catalogue.items():
        shown = tuple(value for value in entry if predictions or not value.predicted)
        marks = [" ".join(v.field for v in shown if v.predicted)] if predictions else []
        yield [name, *(value_of(shown, field).text for field in Field), *marks]


def read_catalogue(path: Path) -> CatalogueTable:
    remarks: list[str] = []
    headings, *rows = read_table(path, lambda cell: bool(_meaning(cell)), remarks.append) or [[]]
    meanings = list(map(_meaning, headings))
    fields = [field for field in Field if field in meanings]
    if _PAGE not in meanings or not fields:
        raise InputError(
            f"{path} needs a column headed “page”, with the pages' names, and one or more of: "
            f"{', '.join(Field)}."
        )
    found, shifted = [], []
    usual = min(map(len, filter(any, rows)), default=0) if len(rows) > 1 else 0
    for row in rows:
        cells = dict(reversed(list(zip(meanings, row, strict=False))))
        if _is_shifted(row, len(headings), usual):
            shifted.append(cells.get(_PAGE, ""))
            continue
        guessed = re.findall(r"\w+", cells.get(_PREDICTED, "").casefold())
        if values := [Value(f, _plain(cells[f]), f in guessed) for f in fields if cells.get(f)]:
            found.append((cells.get(_PAGE, ""), values))
    unused = (h for n, h in enumerate(headings) if not meanings[n] or meanings[n] in meanings[:n])
    if ignored := ", ".join(filter(None, unused)):
        remarks.append(f"these columns were left out: {ignored}.")
    faults = [
        f"rows with more cells than there are headings were left out: {len(shifted)}, such as that "
        f"of {given!r}. A cell that holds the separator must stand in quotation marks."
        for given in shifted[:1]
    ]
    names_files = _PAGE not in headings[meanings.index(_PAGE)].casefold()
    return CatalogueTable(found, remarks, faults, names_files)


def _is_shifted(row: list[str], headings: int, usual: int) -> bool:
    """Extra cells may have pushed the others aside, unless all rows have such empty ones."""
    return any(row[headings:]) or (any(row) and len(row) > max(headings, usual))


def _plain(cell: str) -> str:
    """A hand or shelfmark must equal itself, whether it was typed or copied from a web page."""
    return unicodedata.normalize("NFC", cell).replace("\u00a0", " ")


def _meaning(heading: str) -> str:
    return _HEADINGS.get(re.sub(r"[\W_]", "", heading.casefold()), "")
