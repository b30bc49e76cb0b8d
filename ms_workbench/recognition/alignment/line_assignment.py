"""Deals a transcription's words out to a page's lines, which may come in another order."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ms_workbench.recognition.alignment.paths import Costs, through_line, traced
from ms_workbench.recognition.alignment.transcript import BREAK, Text
from ms_workbench.recognition.alphabet import BLANK

_DIVIDED = 5.0  # the cost of ending a line within a word
_LEAP, _LATER_LEAP = 14.0, 4.0  # of going on elsewhere in the text: at first, and among the rest
_PASSED = 0.7  # of what a line would cost if all its writing were added to the text
_CROWDED = 1.25  # times the page's usual number of characters to a frame
_LEGIBLE = 0.62  # the same for a whole page's path, below which leaps can be trusted


class Piece(NamedTuple):
    """Some characters of a word; all of them, unless it is divided between lines."""

    word: int
    first: int
    last: int


def dealt(lines: Sequence[Costs], text: Text) -> list[list[Piece]]:
    """The pieces on each line."""
    spans, cost = _spans(lines, text, _LEAP)
    if cost > _LEGIBLE * sum(line[:, BLANK].sum() for line in lines):
        # Among so many places, a line that cannot be read fits some wrong one best.
        return [_pieces(text, span) for span in _spans(lines, text, np.inf)[0]]
    pieces = _unshared(lines, text, spans)
    _place_strays(lines, text, pieces)
    _fill_gaps(lines, text, pieces)
    return pieces


def _place_strays(lines: Sequence[Costs], text: Text, pieces: list[list[Piece]]) -> None:
    """A page number or a short gloss does not repay a leap, until little else is left."""
    placed = {piece.word for own in pieces for piece in own}
    left = [number for number in range(len(text.words)) if number not in placed]
    empty = [number for number, own in enumerate(pieces) if not own]
    if left and empty:
        some, rest = [lines[number] for number in empty], text.part(left)
        found = _unshared(some, rest, _spans(some, rest, _LATER_LEAP)[0])
        for number, own in zip(empty, found, strict=True):
            pieces[number] = [piece._replace(word=left[piece.word]) for piece in own]


def _fill_gaps(lines: Sequence[Costs], text: Text, pieces: list[list[Piece]]) -> None:
    """Words that were leapt over as unreadable go between their neighbours, if there is room."""
    placed = {piece.word for own in pieces for piece in own}
    filled = [number for number, own in enumerate(pieces) if own]
    lengths = np.diff(text.starts)
    density = lengths[list(placed)].sum() / max(sum(len(lines[n]) for n in filled), 1)
    for above, below in pairwise(filled):
        if not (pieces[above] and pieces[below]):
            continue
        first, last = pieces[above][0], pieces[below][-1]
        gap = range(pieces[above][-1].word + 1, pieces[below][0].word)
        words, some = list(range(first.word, last.word + 1)), lines[above : below + 1]
        room = _CROWDED * density * sum(map(len, some))
        theirs = {piece.word for piece in pieces[above] + pieces[below]}
        whole = first.first == 0 and last.last == lengths[last.word] - 1
        if gap and whole and placed.intersection(words) == theirs and lengths[words].sum() < room:
            part = text.part(words)
            for number, span in enumerate(_spans(some, part, np.inf)[0], above):
                pieces[number] = [p._replace(word=words[p.word]) for p in _pieces(part, span)]
            placed.update(words)


def _spans(lines: Sequence[Costs], text: Text, leap: float) -> tuple[list[range], float]:
    """Each line's characters on the cheapest path through the page, and that path's cost."""
    script, starts = text.script, text.starts
    states, no_trail = np.arange(starts[-1] + 1), np.zeros((0, 0), np.intp)
    against = BREAK * (text.breaks.any() & ~np.append(text.breaks[:-1], True))
    stopping = np.full(len(states), _DIVIDED + BREAK * text.breaks.any(), np.float32)
    stopping[starts] = np.inf  # the space at the end of a line is not read
    stopping[starts[1:] - 1] = against
    following = states.copy()
    following[starts[1:] - 1] += 1

    total, steps = np.where(states == 0, 0, np.inf).astype(np.float32), []
    for costs in lines:
        best = starts[total[starts].argmin()]
        leaps = np.zeros(len(states), bool)
        leaps[starts] = total[best] + leap < total[starts]
        entering = np.where(leaps, total[best] + leap, total).astype(np.float32)
        leaving, source = through_line(costs, *script, entering, no_trail)
        leaving += stopping
        ends = states.copy()
        ends[starts[1:]] -= 1
        leaving = np.where(following == states, leaving[ends], np.inf)
        passed = total + (_PASSED if np.isfinite(leap) else 1) * costs[:, BLANK].sum()
        read = leaving < passed
        total = np.where(read, leaving, passed).astype(np.float32)
        first = np.where(read, source[ends], states)
        before = np.where(read & leaps[first], best, first)
        steps.append(np.array([before, first, np.where(read, ends, states)], np.int32))
    unread = np.where(states == states[-1], 0, min(leap, 1e6))
    state, spans = int((total + unread).argmin()), []
    cost = float(total[state])
    for step in reversed(steps):
        state, first, last = step[:, state].tolist()
        spans.append(range(first, last))
    return spans[::-1], cost


def _pieces(text: Text, span: range) -> list[Piece]:
    starts = text.starts
    words = range(
        np.searchsorted(starts, span.start, "right") - 1, np.searchsorted(starts, span.stop)
    )
    pieces = (
        Piece(n, max(span.start - starts[n], 0), min(span.stop, starts[n + 1] - 1) - starts[n])
        for n in words
    )
    return [piece for piece in pieces if piece.last > piece.first]


def _unshared(lines: Sequence[Costs], text: Text, spans: list[range]) -> list[list[Piece]]:
    """Leaping back lets two lines take the same words. The one that reads better keeps them."""
    script, starts = text.script, text.starts
    pieces = [_pieces(text, span) for span in spans]
    claims = []
    for number, (costs, span) in enumerate(zip(lines, spans, strict=True)):
        if pieces[number]:
            own = script.part(span)
            paid = traced(costs, own)[1]
            for piece in pieces[number]:
                at = starts[piece.word] - span.start
                cost = paid[at + piece.first : at + piece.last].mean() + paid.mean()
                claims.append((float(cost), number, piece))
    taken, kept = np.zeros(starts[-1], bool), set()
    for _, number, piece in sorted(claims):
        characters = taken[starts[piece.word] :][piece.first : piece.last]
        if not characters.any():
            characters[:] = True
            kept.add((number, piece))
    return [[piece for piece in own if (n, piece) in kept] for n, own in enumerate(pieces)]
