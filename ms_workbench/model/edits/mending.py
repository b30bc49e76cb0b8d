"""Making one word of a hit that was found where the words had been wrongly cut or joined."""

from contextlib import suppress

from ms_workbench.errors import EditError
from ms_workbench.model.edits.cutting import cut_words
from ms_workbench.model.edits.joining import join
from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Origin, Page, Word

_OVERHANG = 0.2  # of a hit's width: less than this is only a loose outline


def mend_word(page: Page, box: Box, *, only_automatic: bool = False) -> Page:
    """Cut the words that reach beyond a box at its sides, and join the pieces within it.

    Labelled words are never changed. Where nothing needs mending, the page is returned as it is.
    """
    words = _words_in(page, box)
    if any(w.text or (only_automatic and w.origin is not Origin.AUTOMATIC) for w in words):
        return page
    slack = _OVERHANG * box.width
    for x, beyond in ((box.x0, -1), (box.x1, 1)):
        for word in _words_in(page, box):
            if max(beyond * (word.box.x0 - x), beyond * (word.box.x1 - x)) > slack:
                with suppress(EditError):  # the piece would be a mere sliver
                    page = cut_words(page, ((x, word.box.y0), (x, word.box.y1)), only=word.id)
    pieces = [w.id for w in _words_in(page, box) if box.x0 <= w.box.centre[0] <= box.x1]
    return join(page, pieces) if len(pieces) > 1 else page


def _words_in(page: Page, box: Box) -> list[Word]:
    """Those with a good part of their width in the box, on the line that fills it best."""

    def shared(word: Word) -> float:
        return min(word.box.x1, box.x1) - max(word.box.x0, box.x0)

    lines = (
        [
            word
            for word in line.words
            if word.box.y0 <= box.centre[1] <= word.box.y1
            and shared(word) > min(_OVERHANG * box.width, word.box.width / 2)
        ]
        for line in page.lines
    )
    return max(lines, key=lambda words: sum(w.box.overlap(box) for w in words), default=[])
