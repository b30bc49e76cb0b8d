"""The expansions that a person has given, and the other places where they may hold."""

import unicodedata
from collections.abc import Iterable, Iterator

from ms_workbench.model.edits.text import pattern_for
from ms_workbench.model.markup.kinds import ABBREVIATION, EXPANSION
from ms_workbench.model.markup.marking import add_span, ranges_by_line
from ms_workbench.model.page import Page
from ms_workbench.model.spans import TextRange


def expansions_on(page: Page) -> Iterator[tuple[str, str]]:
    """Each abbreviation as it is written, in NFC, with its expansion."""
    texts = {line.id: line.text for line in page.lines}
    for span in page.spans:
        if span.kind == ABBREVIATION and (expansion := span.get(EXPANSION)):
            pieces = [texts.get(part.line, "")[part.start : part.end] for part in span.ranges]
            written = "".join([*(piece.rstrip("-¬⸗=") for piece in pieces[:-1]), pieces[-1]])
            if written.strip():
                yield unicodedata.normalize("NFC", written), expansion


def unexpanded(page: Page, written: str) -> list[TextRange]:
    """Where the same abbreviation stands without an expansion.

    It must be a whole word, unless it is a single sign such as ꝑ or ā, which may be part of one.
    """
    letters = [c for c in written if not unicodedata.combining(c)]
    is_sign = len(letters) == 1 and not written.isascii()
    pattern = pattern_for(written, match_case=True, whole_words=not is_sign)
    marked = ranges_by_line(page)
    return [
        TextRange(line.id, *found.span())
        for line in page.lines
        for found in pattern.finditer(line.text)
        if found[0]
        and not any(
            span.kind == ABBREVIATION
            and span.get(EXPANSION)
            and part.start < found.end()
            and found.start() < part.end
            for span, part in marked.get(line.id, ())
        )
    ]


def expand(page: Page, places: Iterable[TextRange], expansion: str) -> Page:
    for place in places:
        page = add_span(page, ABBREVIATION, [place], {EXPANSION: expansion})
    return page
