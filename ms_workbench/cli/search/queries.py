"""Query files: one JSON object a line."""

import json
import sys
from pathlib import Path
from typing import Any

from ms_workbench.errors import InputError
from ms_workbench.model.geometry import Box
from ms_workbench.model.query import Query, Spot

_KEYS = ("page", "box", "text", "accept", "reject")


def query_lines(path: Path) -> list[tuple[int, str]]:
    """The lines that are not blank, with their numbers. `-` is standard input."""
    content = sys.stdin.buffer.read() if str(path) == "-" else path.read_bytes()
    try:
        text = content.decode(json.detect_encoding(content))
    except UnicodeDecodeError as error:
        number = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {number}: not Unicode. Save the file as UTF-8.") from error
    # Not splitlines, which also breaks at characters that a JSON string may hold.
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    trimmed = (line.strip().lstrip("\ufeff") for line in lines)
    return [(number, line) for number, line in enumerate(trimmed, 1) if line]


def parse_query(line: str) -> Query:
    try:
        plain = json.loads(line)
    except (ValueError, RecursionError) as error:
        raise InputError(f"This is not JSON: {getattr(error, 'msg', error)}.") from error
    if not isinstance(plain, dict):
        raise InputError('A query is an object, such as {"page": "f1r", "box": [10, 20, 90, 50]}.')
    if unknown := sorted(plain.keys() - _KEYS):
        raise InputError(f"A query has no key {unknown[0]!r}. It may have: {', '.join(_KEYS)}.")
    plain = {key: value for key, value in plain.items() if value is not None}
    if not isinstance(plain.get("text", ""), str):
        raise InputError('"text" must be a string.')
    return Query(
        example=_spot(plain) if "page" in plain or "box" in plain else None,
        text=plain.get("text", ""),
        accept=_spots(plain, "accept"),
        reject=_spots(plain, "reject"),
    )


def _spots(plain: dict[str, Any], key: str) -> tuple[Spot, ...]:
    spots = plain.get(key, [])
    if not isinstance(spots, list) or not all(isinstance(spot, dict) for spot in spots):
        raise InputError(f'"{key}" must be a list of objects, each with a "page" and a "box".')
    return tuple(map(_spot, spots))


def _spot(plain: dict[str, Any]) -> Spot:
    page, box = plain.get("page"), plain.get("box")
    if type(page) not in (str, int):
        raise InputError('"page" must be the name of a page.')
    if not (
        isinstance(box, list)
        and len(box) == 4
        and all(type(value) in (int, float) and abs(value) < 1e9 for value in box)
    ):
        raise InputError('"box" must be four numbers: left, top, right, bottom.')
    return Spot(str(page), Box(*box))
