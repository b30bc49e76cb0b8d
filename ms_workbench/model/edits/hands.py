"""Which hand wrote which lines."""

from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from ms_workbench.model.catalogue import Field, value_of
from ms_workbench.model.page import Line, Page
from ms_workbench.model.tree import by_hand, find_all, put


class HandRange(NamedTuple):
    """Consecutive lines in one hand."""

    hand: str
    lines: tuple[str, ...]
    predicted: bool


def set_hand(page: Page, first: str, last: str, hand: str, *, predicted: bool = False) -> Page:
    """Name the hand of two lines and those between. A prediction displaces no confirmed hand."""
    lines = list(page.lines)
    ends = [lines.index(line) for line in find_all(page, (first, last), Line)]
    chosen, hand = lines[ends[0] : ends[-1] + 1], hand.strip()
    if not predicted:
        return put(page, *(by_hand(line, hand=hand, hand_predicted=False) for line in chosen))
    free = (line for line in chosen if line.hand_predicted or not line.hand)
    return put(page, *(replace(line, hand=hand, hand_predicted=bool(hand)) for line in free))


def hand_ranges(page: Page) -> list[HandRange]:
    """All lines in reading order. One without a hand of its own has the catalogue's."""
    usual = value_of(page.catalogue, Field.HAND)

    def hand_of(line: Line) -> tuple[str, bool]:
        return (line.hand, line.hand_predicted) if line.hand else (usual.text, usual.predicted)

    return [
        HandRange(hand, tuple(line.id for line in lines), predicted)
        for (hand, predicted), lines in groupby(page.lines, hand_of)
    ]
