"""The model's dataclasses as JSON and back, guided by their type annotations."""

import json
import types
from collections.abc import Callable
from dataclasses import MISSING, fields, is_dataclass
from enum import Enum
from functools import cache
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

T = TypeVar("T")
Decoder = Callable[[Any], Any]


class UnknownField(Exception):
    """A field or value that this version lacks, and that a later one must have written."""


def dump(value: Any) -> str:
    # ASCII escapes let SQLite hold any Python string, lone surrogates included.
    return json.dumps(value, separators=(",", ":"), default=plain)


def plain(value: Any) -> dict[str, Any]:
    """A dataclass's fields, less those at their default. So a new field changes no old record."""
    kind: Any = type(value)
    return {n: v for n, default in _defaults(kind) if (v := getattr(value, n)) != default}


@cache
def _defaults(kind: Any) -> list[tuple[str, Any]]:
    return [(field.name, field.default) for field in fields(kind)]


def decode(kind: type[T], value: Any) -> T:
    """From parsed JSON. Damage raises ValueError, TypeError or LookupError."""
    return _decoder(kind)(value)  # type: ignore[arg-type]


@cache
def _decoder(kind: Any) -> Decoder:
    arguments = get_args(kind)
    if get_origin(kind) is types.UnionType:  # only ever with None
        inner = _decoder(arguments[0])
        return lambda value: None if value is None else inner(value)
    if get_origin(kind) is tuple:
        if arguments[-1] is not ...:  # a point, or a pair of strings
            return tuple
        item = _decoder(arguments[0])
        return lambda values: tuple(map(item, values))
    if is_dataclass(kind):
        return _dataclass_decoder(kind)
    if isinstance(kind, type) and issubclass(kind, Enum):
        return lambda value: _member(kind, value)
    if isinstance(kind, type) and issubclass(kind, tuple):  # a named tuple, stored as a list
        parts = [_decoder(hint) for hint in get_type_hints(kind).values()]
        return lambda values: kind(*(part(v) for part, v in zip(parts, values, strict=True)))
    return lambda value: value


def _member(kind: type[Enum], value: Any) -> Enum:
    try:
        return kind(value)
    except ValueError:
        if isinstance(value, str):
            raise UnknownField(value) from None
        raise


def _dataclass_decoder(kind: Any) -> Decoder:
    decoders = {name: _decoder(hint) for name, hint in get_type_hints(kind).items()}
    has_id = ("id", MISSING) in _defaults(kind)

    def decoded(values: Any) -> Any:
        if not isinstance(values, dict):
            raise TypeError(values)
        if unknown := values.keys() - decoders.keys():
            raise UnknownField(min(unknown))
        if has_id and "id" not in values:  # the class would make one up
            raise KeyError("id")
        return kind(**{name: decoders[name](value) for name, value in values.items()})

    return decoded
