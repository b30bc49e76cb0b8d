"""A line's expanded text, in which abbreviations are written out. The stored text is diplomatic."""

from collections.abc import Iterable
from typing import NamedTuple

from ms_workbench.model.markup.changes import TextChange, applied, moved_place
from ms_workbench.model.markup.kinds import ABBREVIATION, EXPANSION
from ms_workbench.model.page import Line
from ms_workbench.model.spans import TextSpan


class ExpandedText(NamedTuple):
    """The text with its expansions, and the way between its offsets and those that are stored."""

    text: str
    changes: tuple[TextChange, ...]
    """To the stored text."""

    def shown(self, start: int, end: int) -> tuple[int, int]:
        """A stored stretch in this text. Part of an abbreviation stands for all its expansion."""
        for change in self.changes:
            if change.start < start < change.end:
                start = change.start
        return moved_place(start, self.changes), moved_place(end, self.changes)

    def stored(self, start: int, end: int) -> tuple[int, int]:
        """A stretch of this text as stored. Part of an expansion stands for its abbreviation."""
        back, shift = [], 0
        for first, last, text in self.changes:
            back.append(TextChange(first + shift, first + shift + len(text), " " * (last - first)))
            shift += len(text) - (last - first)
        return ExpandedText("", tuple(back)).shown(start, end)


def expanded(line: Line, spans: Iterable[TextSpan]) -> ExpandedText:
    """The expansion of a broken word stands in its first line. Of two that overlap, one is used."""
    offered = [
        TextChange(part.start, part.end, "" if number else span.get(EXPANSION))
        for span in spans
        if span.kind == ABBREVIATION and span.get(EXPANSION)
        for number, part in enumerate(span.ranges)
        if part.line == line.id
    ]
    changes: list[TextChange] = []
    for change in sorted(offered, key=lambda c: (c.start, c.end > c.start, -c.end)):
        if not changes or changes[-1].end <= change.start:
            changes.append(change)
    return ExpandedText(applied(line.text, changes), tuple(changes))
