"""Reads a page's transcription from a plain text file."""

import codecs
import re
from pathlib import Path

from ms_workbench.errors import InputError

MOST_CHARACTERS = 30_000
"""Of one page's text: twice those of a glossed Bible's."""
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19\x1b\x7f]")
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}


def read_transcription(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(4 * MOST_CHARACTERS + 8)
            more = file.read(1)
    except OSError as error:
        raise InputError(f"{path} could not be read: {error.strerror or error}.") from error
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"{\\rtf", b"%PDF", b"<?xml")):
        raise _not_text(path)
    if more:
        raise _too_long(str(path))
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), "UTF-8")
    # In UTF-16 every space has a zero byte, which a stray one cannot explain.
    if encoding == "UTF-8" and content.count(0) > (content.count(b" ") + content.count(b"\n")) / 2:
        encoding = "UTF-16-LE" if content[1::2].count(0) > content[::2].count(0) else "UTF-16-BE"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        if 0 in content:
            raise _not_text(path) from error
        line = content.count(b"\n", 0, error.start) + 1
        message = f"Line {line} of {path} is not in {encoding}. Save the file as UTF-8."
        raise InputError(message) from error
    if _CONTROLS.search(text):
        raise _not_text(path)
    check_length(text, str(path))
    return text.replace("\ufeff", "").rstrip("\x1a")


def check_length(text: str, name: str) -> None:
    if len(text) > MOST_CHARACTERS:
        raise _too_long(name)


def _too_long(name: str) -> InputError:
    return InputError(f"{name} has more than {MOST_CHARACTERS:,} characters. Give one page's text.")


def _not_text(path: Path) -> InputError:
    return InputError(f"{path} is not plain text. Save it as plain text in UTF-8.")
