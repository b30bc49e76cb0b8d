"""Giving one label to many places at once, as truth or as a suggestion."""

import unicodedata
from collections.abc import Iterable

from ms_workbench.model.edits.joining import join
from ms_workbench.model.edits.placing import add_word
from ms_workbench.model.edits.text import label_word, unsuggested, with_reading
from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Origin, Page, Word
from ms_workbench.model.query import SAME_PLACE
from ms_workbench.model.readings import Reading, ReadingSource
from ms_workbench.model.tree import find, line_of, put


def word_at(page: Page, box: Box) -> Word | None:
    best = max(page.words, key=lambda word: word.box.overlap(box), default=None)
    return best if best and best.box.overlap(box) >= SAME_PLACE else None


def label_boxes(
    page: Page,
    label: str,
    accepted: Iterable[Box] = (),
    likely: Iterable[Box] = (),
    unlikely: Iterable[Box] = (),
) -> Page:
    """Accepted boxes take the label, likely ones get it as a suggestion, unlikely ones lose that.

    An accepted box that is no word yet becomes one.
    """
    words = (word_at(page, box) for box in unlikely)
    page = put(page, *(unsuggested(w) for w in words if w and w.suggestion == label))
    for box in accepted:
        page, word_id = _outlined(page, box)
        # A transcriber's "Orders," says all that "orders" does, and more.
        if _letters(find(page, word_id, Word).text) != _letters(label):
            page = label_word(page, word_id, label)
    words = (word_at(page, box) for box in likely)
    unread = (word for word in words if word and not word.text)
    return put(page, *(with_reading(word, Reading(ReadingSource.PERSON, label)) for word in unread))


def unlabel_box(page: Page, label: str, box: Box) -> Page:
    word = word_at(page, box)
    return label_word(page, word.id, "") if word and word.text == label else page


def _letters(text: str) -> str:
    folded = unicodedata.normalize("NFC", text.casefold())
    return "".join(c for c in folded if unicodedata.category(c)[0] != "P") or folded


def _outlined(page: Page, box: Box) -> tuple[Page, str]:
    """The word at a box, joining the unlabelled pieces in it or drawing it where there is none."""
    room = box.grown(2, 2)
    pieces = [w for w in page.words if Box.around(room.corners + w.boundary) == room]
    if (
        len(pieces) > 1
        and not any(piece.text for piece in pieces)
        and len({line_of(page, piece.id).id for piece in pieces}) == 1
        and Box.around(p for piece in pieces for p in piece.boundary).overlap(box) >= 0.9
    ):
        return join(page, [piece.id for piece in pieces]), pieces[0].id
    if word := word_at(page, box):
        return page, word.id
    word = Word(boundary=box.corners, origin=Origin.PERSON)
    return add_word(page, word), word.id
