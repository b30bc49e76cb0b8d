"""Going through a page's words and lines, as the keyboard does."""

from collections.abc import Sequence

from ms_workbench.model.page import Element, Line, Page, Word
from ms_workbench.model.tree import E


def after(elements: Sequence[E], element_id: str, step: int) -> E | None:
    """The element so many places on, or None past either end."""
    place = next((i + step for i, e in enumerate(elements) if e.id == element_id), -1)
    return elements[place] if 0 <= place < len(elements) else None


def neighbour(page: Page, element_id: str, across: int, down: int) -> Element | None:
    """Up and down go from line to line; left and right, from word to word as they lie."""
    lines = list(page.lines)
    line = next((x for x in lines if element_id in (x.id, *(w.id for w in x.words))), None)
    if line is None:
        return next(iter(lines), None)
    if down:
        return after(lines, line.id, down)
    step = -across if line.right_to_left else across
    if line.id == element_id:
        return _end_word(line, step)
    return after(list(page.words), element_id, step)


def _end_word(line: Line, step: int) -> Word | None:
    return line.words[0 if step > 0 else -1] if line.words else None
