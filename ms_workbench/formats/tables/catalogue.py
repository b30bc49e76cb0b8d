"""The catalogue as a spreadsheet: a row a page, and a column a field."""

import re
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
    rows: list[tuple[str, list[Value]]]
    """The page as the file names it, and the values of its cells that are not empty."""
    remarks: list[str]
    """What was left out or had to be guessed."""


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
    found = []
    for row in rows:
        cells = dict(reversed(list(zip(meanings, row, strict=False))))
        guessed = re.findall(r"\w+", cells.get(_PREDICTED, "").casefold())
        if values := [Value(f, cells[f], f in guessed) for f in fields if cells.get(f)]:
            found.append((cells.get(_PAGE, ""), values))
    unused = (h for n, h in enumerate(headings) if not meanings[n] or meanings[n] in meanings[:n])
    if ignored := ", ".join(filter(None, unused)):
        remarks.append(f"these columns were left out: {ignored}.")
    return CatalogueTable(found, remarks)


def _meaning(heading: str) -> str:
    return _HEADINGS.get(re.sub(r"[\W_]", "", heading.casefold()), "")
