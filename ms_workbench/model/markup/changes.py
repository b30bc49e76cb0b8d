"""What was changed in a text, and where its characters are afterwards."""

import re
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from itertools import accumulate
from typing import NamedTuple

_TOKEN = re.compile(r"\S+|\s")
_LONGEST_COMPARED = 2000  # characters or tokens; comparing takes quadratic time


class TextChange(NamedTuple):
    """The old text's characters from `start` to `end` gave way to `text`."""

    start: int
    end: int
    text: str


def applied(old: str, changes: Sequence[TextChange]) -> str:
    """`changes` are in order and do not overlap, here and below."""
    for change in reversed(changes):
        old = old[: change.start] + change.text + old[change.end :]
    return old


def changes_between(old: str, new: str) -> list[TextChange]:
    """The likeliest changes. Words are compared first, so that a new word borrows no letters."""
    before, after = _TOKEN.findall(old), _TOKEN.findall(new)
    starts = [0, *accumulate(map(len, before))]
    changes = []
    for a, a_end, b, b_end in _differences(before, after):
        gone, come = "".join(before[a:a_end]), "".join(after[b:b_end])
        changes += [
            TextChange(starts[a] + c, starts[a] + c_end, come[d:d_end])
            for c, c_end, d, d_end in _differences(gone, come)
        ]
    return changes


def _differences(old: Sequence[str], new: Sequence[str]) -> Iterator[tuple[int, int, int, int]]:
    head = _shared_start(old, new)
    tail = _shared_start(old[head:][::-1], new[head:][::-1])
    old, new = old[head : len(old) - tail], new[head : len(new) - tail]
    if max(len(old), len(new)) > _LONGEST_COMPARED:
        yield head, head + len(old), head, head + len(new)
        return
    # Spaces match anywhere, and would draw the comparison away from the words.
    matcher = SequenceMatcher(str.isspace, old, new, autojunk=False)
    for kind, a, a_end, b, b_end in matcher.get_opcodes():
        if kind != "equal":
            yield head + a, head + a_end, head + b, head + b_end


def _shared_start(old: Sequence[str], new: Sequence[str]) -> int:
    unlike = (n for n, (a, b) in enumerate(zip(old, new, strict=False)) if a != b)
    return next(unlike, min(len(old), len(new)))


def moved_place(offset: int, changes: Sequence[TextChange]) -> int:
    """A place between two characters. What is typed at it comes after it."""
    shift = 0
    for start, end, text in changes:
        if start >= offset:
            break
        shift += len(text) - (min(end, offset) - start)
    return offset + shift


def moved_stretch(first: int, last: int, changes: Sequence[TextChange]) -> tuple[int, int] | None:
    """The characters that remain, with what replaced any of them. None if all were deleted.

    Text that is inserted at either end, or that also replaces text beyond, stays outside.
    """
    before = within = 0
    for start, end, text in changes:
        if end <= first:
            before += len(text) - (end - start)
        elif start < first:
            before += len(text) - (first - start)
            within -= min(end, last) - first
        elif start < last:
            within += (len(text) if end <= last else 0) - (min(end, last) - start)
    length = last - first + within
    return (first + before, first + before + length) if length else None
