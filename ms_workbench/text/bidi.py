"""Which way a line reads, and the order of its characters on the page.

Logical order is that of reading and typing. Visual order runs from left to right on the page, as
a recogniser meets the characters. Unicode's bidirectional algorithm (UAX #9) leads from the first
to the second. Graphemes move as wholes, and brackets are not mirrored, so each order is a
permutation of the other.
"""

import unicodedata
from collections.abc import Sequence
from typing import TypeVar

from bidi import algorithm

from ms_workbench.text.graphemes import clusters

Text = TypeVar("Text", str, list[str])
"""A string, or its graphemes."""

# One character for each bidirectional class. Any other class counts as neutral.
_STAND_INS = {
    "L": "a",
    "R": "\u05d0",
    "AL": "\u0627",
    "EN": "1",
    "AN": "\u0661",
    "ES": "-",
    "ET": "%",
    "CS": ",",
    "WS": " ",
    "NSM": "\u0301",
}
_NEUTRAL = "!"
_LEFTWARD = frozenset(_STAND_INS[kind] for kind in ("R", "AL", "AN"))


def reads_right_to_left(text: str) -> bool | None:
    """By most of its words, or at a tie most of its letters. None if it has no letters."""
    words = [[unicodedata.bidirectional(c) for c in word] for word in text.split()]
    if not any(kind in ("L", "R", "AL") for kinds in words for kind in kinds):
        return None
    leads = [kinds.count("R") + kinds.count("AL") - kinds.count("L") for kinds in words]
    return (sum((lead > 0) - (lead < 0) for lead in leads) or sum(leads)) > 0


def visual_order(text: Text, right_to_left: bool | None = None) -> Text:
    """As it stands on the page. The line's direction is that of its words unless it is given."""
    parts = clusters(text) if isinstance(text, str) else text
    moved = [parts[n] for n in visual_permutation(parts, right_to_left)]
    return "".join(moved) if isinstance(text, str) else moved


def logical_order(text: Text, right_to_left: bool | None = None) -> Text:
    """The inverse of `visual_order`. Of texts that look alike on the page, it gives one."""
    parts = clusters(text) if isinstance(text, str) else text
    moved = [parts[n] for n in logical_permutation(parts, right_to_left)]
    return "".join(moved) if isinstance(text, str) else moved


def visual_permutation(graphemes: Sequence[str], right_to_left: bool | None = None) -> list[int]:
    """The indices of graphemes in logical order, from the leftmost to the rightmost."""
    return _reordered(*_classified(graphemes, right_to_left))


def logical_permutation(graphemes: Sequence[str], right_to_left: bool | None = None) -> list[int]:
    """The indices of graphemes in visual order, from the first that is read to the last."""
    visual, right_to_left = _classified(graphemes, right_to_left)
    # Reordering twice restores most lines. But the letter before a number decides how it is laid
    # out, so each guess is checked by laying it out, and that layout gives the next guess.
    first = _reordered(visual, right_to_left)
    for guess in (first, list(range(len(visual)))[::-1]):
        for _ in range(3):
            shown = _reordered("".join(visual[n] for n in guess), right_to_left)
            if [guess[n] for n in shown] == list(range(len(visual))):
                return guess
            guess = sorted(range(len(shown)), key=shown.__getitem__)
    return first


def _classified(graphemes: Sequence[str], right_to_left: bool | None) -> tuple[str, bool]:
    """A stand-in for each grapheme, and the line's direction."""
    kinds = (unicodedata.bidirectional(grapheme[:1] or _NEUTRAL) for grapheme in graphemes)
    stand_ins = "".join(_STAND_INS.get(kind, _NEUTRAL) for kind in kinds)
    if right_to_left is None:
        right_to_left = not _LEFTWARD.isdisjoint(stand_ins) and reads_right_to_left(stand_ins)
    return stand_ins, bool(right_to_left)


def _reordered(stand_ins: str, right_to_left: bool) -> list[int]:
    if not stand_ins or (not right_to_left and _LEFTWARD.isdisjoint(stand_ins)):
        return list(range(len(stand_ins)))
    # The library's `get_display` gives only a string. Its steps also carry each index along.
    storage = algorithm.get_empty_storage()
    storage.update(base_level=int(right_to_left), base_dir="R" if right_to_left else "L")
    algorithm.get_embedding_levels(stand_ins, storage)
    for index, character in enumerate(storage["chars"]):
        character["index"] = index
    for step in (
        algorithm.explicit_embed_and_overrides,
        algorithm.resolve_weak_types,
        algorithm.resolve_neutral_types,
        algorithm.resolve_implicit_levels,
        algorithm.reorder_resolved_levels,
    ):
        step(storage, False)
    return [character["index"] for character in storage["chars"]]
