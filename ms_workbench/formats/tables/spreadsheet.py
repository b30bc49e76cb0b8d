"""Tables as CSV, the way that spreadsheets open and save it."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TextIO

from ms_workbench.errors import InputError
from ms_workbench.files import replacing

Rows = Iterable[Iterable[object]]
_FORMULA = ("=", "+", "-", "@")
_HEADING_WITHIN = 20  # rows
_LARGEST = 200 << 20


def _cell(value: object) -> object:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(value, str) and value.lstrip().startswith(_FORMULA):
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


def read_table(
    path: Path, is_heading: Callable[[str], bool], warn: Callable[[str], None]
) -> list[list[str]]:
    """From the row of headings on, whatever the encoding, the separator and the title above.

    That row is the one in which `is_heading` knows the most cells. Empty if it knows none.
    """
    try:
        if path.stat().st_size > _LARGEST:
            raise InputError(f"{path} is larger than {_LARGEST >> 20} MB, the most for a table.")
        text = _decoded(path.read_bytes(), warn)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    except UnicodeError as error:
        raise InputError(f"{path} is cut short or damaged: {error}.") from error
    if "\0" in text:
        raise InputError(f"{path} is not a CSV file. In the spreadsheet, save it as CSV.")
    text = re.sub(r'\A"?sep=."?[\r\n]+', "", text)
    known, table, trouble = 0, [], None
    for separator in ",;\t|":
        try:
            rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=separator, strict=True))
        except csv.Error as error:
            trouble = error
            continue
        for number, row in enumerate(rows[:_HEADING_WITHIN]):
            if (count := sum(map(is_heading, row))) > known:
                known, table = count, rows[number:]
    if trouble and known < 2:
        raise InputError(f"{path} is not sound CSV; a quotation mark may be left open: {trouble}.")
    return [list(map(_text, row)) for row in table]


def _decoded(content: bytes, warn: Callable[[str], None]) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16")
    start = content[:200]
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if start[high::2].count(0) > len(start) / 4 and 0 not in start[low::2]:
            return content.decode(encoding)
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")  # Excel's plain "CSV" on Windows
    example = next(word for word in re.split(r"[\t-\r ,;|]", text) if not word.isascii())
    warn(
        f"it names no encoding, and was read as Western European. If “{example[:30]}” is wrong, "
        "save it as “CSV UTF-8” and import it again."
    )
    return text


def _text(cell: str) -> str:
    guarded = cell.startswith("'") and cell[1:].lstrip().startswith(_FORMULA)
    return cell[guarded:].replace("\r\n", "\n").strip()
