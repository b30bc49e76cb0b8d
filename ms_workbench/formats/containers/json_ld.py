"""Lenient access to IIIF's JSON-LD, in which any value may be missing or of another type."""

import json
from typing import Any

from ms_workbench.errors import InputError
from ms_workbench.formats.markup import decoded

_LARGEST_SIDE = 10_000_000


def parse(content: bytes, name: str) -> Any:
    try:
        return json.loads(decoded(content, name), strict=False)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name} is not a IIIF manifest, or is broken at line {error.lineno}: {error.msg}."
        ) from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{name} is nested too deep or holds too long a number.") from error


def parts(node: Any, *keys: str) -> list[Any]:
    """The values of the keys. A list of one may lack its brackets, and a key may start with @."""
    found: list[Any] = []
    for key in keys if isinstance(node, dict) else ():
        value = node.get(key, node.get(f"@{key}"))
        found += [] if value is None else value if isinstance(value, list) else [value]
    return found


def first(node: Any, *keys: str) -> Any:
    return next(iter(parts(node, *keys)), None)


def text(node: Any, key: str) -> str:
    value = first(node, key)
    return value.encode(errors="replace").decode().strip() if isinstance(value, str) else ""


def identifier(node: Any) -> str:
    """A resource may be given by its address alone."""
    return text({"id": node} if isinstance(node, str) else node, "id")


def pixels(node: Any, key: str) -> int:
    """A length or an area, or 0 where none is stated."""
    try:
        value = int(float(first(node, key)))
    except (TypeError, ValueError, OverflowError):
        return 0
    return value if 0 < value <= _LARGEST_SIDE ** (2 if key == "maxArea" else 1) else 0


def size(node: Any) -> tuple[int, int] | None:
    width, height = pixels(node, "width"), pixels(node, "height")
    return (width, height) if width and height else None
