"""Sorting by an order that a file states for only some of its elements."""

from collections.abc import Callable, Iterable
from typing import TypeVar

T = TypeVar("T")


def ranked(items: Iterable[T], rank: Callable[[T], float | None]) -> list[T]:
    """In the order of their ranks. An item without one stays behind the item that it follows."""
    pairs, last = [], float("-inf")
    for item in items:
        last = last if (stated := rank(item)) is None else stated
        pairs.append((last, item))
    return [item for _, item in sorted(pairs, key=lambda pair: pair[0])]
