"""Readings that wait on words and lines until a person accepts or rejects them."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from ms_workbench.model.edits.text import accept_line, label_word, unsuggested
from ms_workbench.model.page import Element, Line, Page, Word
from ms_workbench.model.readings import Alternative, Reading, ReadingSource, with_readings
from ms_workbench.model.tree import find, find_all, put

DOUBTFUL = 0.5
"""A suggestion of less confidence is marked."""


class Guess(NamedTuple):
    """What a recogniser or an alignment proposes for one line or word."""

    text: str
    confidence: float
    alternatives: tuple[Alternative, ...] = ()


def suggest(
    page: Page,
    guesses: Mapping[str, Guess],
    source: ReadingSource = ReadingSource.MODEL,
    by: str = "",
) -> Page:
    """`guesses` are by id. What has text takes none; an empty guess clears the source's reading."""

    def offered(parts: Iterable[Line | Word]) -> Iterator[Element]:
        for part in parts:
            if part.id in guesses and not part.text:
                text, confidence, alternatives = guesses[part.id]
                # 0 would say that the confidence is unknown.
                confidence = max(round(float(confidence), 2), 0.01) if text else 0
                reading = Reading(source, text, confidence, alternatives, by)
                yield replace(part, readings=with_readings(part.readings, [reading]))

    page = put(page, *offered(page.words))
    return put(page, *offered(page.lines))


def waiting(page: Page) -> list[Line | Word]:
    """Whatever has a suggestion, in reading order."""
    parts: list[Line | Word] = []
    for line in page.lines:
        parts += [line, *line.words]
    return [part for part in parts if part.suggestion]


def has_suggestion(element: Element) -> bool:
    """A line also has those of its words."""
    if isinstance(element, Line):
        return bool(element.suggestion) or any(map(has_suggestion, element.words))
    return isinstance(element, Word) and bool(element.suggestion)


def is_doubtful(part: Line | Word) -> bool:
    return bool(part.suggestion) and 0 < part.confidence < DOUBTFUL


def sure(page: Page) -> list[str]:
    """The ids of suggestions that are known to be likely, and of no line with a doubtful word."""
    return [
        part.id
        for part in waiting(page)
        if part.confidence >= DOUBTFUL
        and not (isinstance(part, Line) and any(map(is_doubtful, part.words)))
    ]


def settle_suggestions(page: Page, ids: Iterable[str], *, accept: bool) -> Page:
    """A line's verdict holds for its words too."""
    for element in find_all(page, ids, Element):
        part = find(page, element.id, Element)  # its line may have settled it
        if isinstance(part, Word) and part.suggestion:
            if accept:
                page = label_word(page, part.id, part.suggestion)
            else:
                page = put(page, unsuggested(part))
        elif isinstance(part, Line) and accept and part.suggestion:
            page = put(page, accept_line(part))
        elif isinstance(part, Line) and accept:
            page = settle_suggestions(page, [word.id for word in part.words], accept=True)
        elif isinstance(part, Line):
            page = put(page, replace(unsuggested(part), words=tuple(map(unsuggested, part.words))))
    return page
