"""Keeping spans and glyphs on their characters while lines are retyped, cut and joined."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, takewhile
from unicodedata import category

from ms_workbench.model.markup.changes import (
    TextChange,
    changes_between,
    moved_place,
    moved_stretch,
)
from ms_workbench.model.markup.kinds import kind_named
from ms_workbench.model.page import Glyph, Line, Page
from ms_workbench.model.spans import TextRange, TextSpan


def follow(
    page: Page,
    old: Sequence[Line],
    new: Sequence[Line],
    changes: Sequence[TextChange] | None = None,
) -> Page:
    """Move the page's marks from some lines to those that now hold their text.

    The lines of each side are read as one text, with a space between them. Without `changes`
    to that text, they are found by comparing.
    """
    ids = {line.id for line in old}
    marked = (part.line for span in page.spans for part in (*span.ranges, span.anchor) if part)
    if ids.isdisjoint(marked) and ids.isdisjoint(glyph.line for glyph in page.glyphs):
        return page
    move = _Move(old, new, changes)
    spans = tuple(moved for span in page.spans if (moved := move.span(span)).ranges)
    return replace(page, spans=spans, glyphs=tuple(map(move.glyph, page.glyphs)))


class _Move:
    def __init__(
        self, old: Sequence[Line], new: Sequence[Line], changes: Sequence[TextChange] | None
    ) -> None:
        self._before, self._after = (" ".join(line.text for line in side) for side in (old, new))
        self._changes = changes_between(self._before, self._after) if changes is None else changes
        self._old = dict(zip((line.id for line in old), _starts(old), strict=False))
        self._new, self._starts = new, _starts(new)

    def span(self, span: TextSpan) -> TextSpan:
        grows = kind_named(span.kind).whole_words
        ranges: list[TextRange] = []
        for part in (moved for old in span.ranges for moved in self._range(old, grows)):
            if ranges and self._touch(ranges[-1], part):
                part = replace(part, start=ranges.pop().start)
            ranges.append(part)
        anchor = span.anchor and next(iter(self._range(span.anchor)), None)
        return replace(span, ranges=tuple(ranges), anchor=anchor)

    def glyph(self, glyph: Glyph) -> Glyph:
        if glyph.line not in self._old:
            return glyph
        if glyph.offset is not None:
            for part in self._range(TextRange(glyph.line, glyph.offset, glyph.offset + 1)):
                return replace(glyph, line=part.line, offset=part.start)
        holder = max(self._new, key=lambda line: line.box.overlap(glyph.box))
        return replace(glyph, line=holder.id, offset=None)

    def _touch(self, first: TextRange, second: TextRange) -> bool:
        """Whether two ranges of a span have come to stand in one line with only space between."""
        text = next((line.text for line in self._new if line.id == first.line), None)
        if text is None or first.line != second.line or first.end > second.start:
            return False
        return not text[first.end : second.start].strip()

    def _range(self, part: TextRange, grows: bool = False) -> list[TextRange]:
        if part.line not in self._old:
            return [part]
        first, last = (self._old[part.line] + offset for offset in (part.start, part.end))
        if first == last:
            place = min(moved_place(first, self._changes), len(self._after))
            number = bisect_right(self._starts, place) - 1
            place -= self._starts[number]
            return [TextRange(self._new[number].id, place, place)]
        if not (stretch := moved_stretch(first, last, self._changes)):
            return []
        start, end = stretch
        if grows:
            start, end = start - self._capital_at(first), end + self._letters_at(last)
        pieces = (
            TextRange(line.id, max(start - at, 0), min(end - at, len(line.text)))
            for line, at in zip(self._new, self._starts, strict=False)
        )
        return [piece for piece in pieces if piece.start < piece.end]

    def _inserted(self, place: int) -> str:
        return next((c.text for c in self._changes if c.start == c.end == place), "")

    def _letters_at(self, place: int) -> int:
        """How many letters were added to a word that ended here."""
        before, after = self._before[place - 1 : place], self._before[place : place + 1]
        if not _is_letter(before) or _is_letter(after):
            return 0
        return len(list(takewhile(_is_letter, self._inserted(place))))

    def _capital_at(self, place: int) -> bool:
        """Whether a name that had lost its initial was given another."""
        typed = self._inserted(place)
        return len(typed) == 1 and typed.isupper() and self._before[place : place + 1].islower()


def _starts(lines: Sequence[Line]) -> list[int]:
    return [0, *accumulate(len(line.text) + 1 for line in lines)]


def _is_letter(character: str) -> bool:
    return bool(character) and category(character)[0] in "LMN"


def spans_on(page: Page, other: Page) -> tuple[TextSpan, ...]:
    """A page's spans on the same characters of another version of it."""
    own, theirs = ({line.id: line for line in side.lines} for side in (page, other))
    lost = [line for line in own.values() if line.id not in theirs]
    gained = [line for line in theirs.values() if line.id not in own]
    for name in (name for name in own if name in theirs and own[name].text != theirs[name].text):
        old = _in_reading_order([own[name], *(x for x in lost if _lies_in(x, theirs[name]))])
        new = _in_reading_order([theirs[name], *(x for x in gained if _lies_in(x, own[name]))])
        page = follow(page, old, new)
    return without_strays(replace(other, spans=page.spans)).spans


def _lies_in(piece: Line, whole: Line) -> bool:
    return whole.box.holds(piece.box.centre)


def _in_reading_order(pieces: list[Line]) -> list[Line]:
    return sorted(pieces, key=lambda line: line.box.centre[0], reverse=pieces[0].right_to_left)


def without_strays(page: Page) -> Page:
    """The page without marks on text that is gone, as when its line was deleted."""
    if not page.spans:
        return page
    lengths = {line.id: len(line.text) for line in page.lines}

    def held(part: TextRange | None) -> TextRange | None:
        if part is None or part.line not in lengths:
            return None
        start, end = (min(offset, lengths[part.line]) for offset in (part.start, part.end))
        return TextRange(part.line, start, end) if start < end or part.start == part.end else None

    spans = tuple(
        replace(span, ranges=ranges, anchor=held(span.anchor))
        for span in page.spans
        if (ranges := tuple(filter(None, map(held, span.ranges))))
    )
    return page if spans == page.spans else replace(page, spans=spans)
