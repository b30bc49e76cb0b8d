"""Saying by hand whether words are handwritten, printed or noise."""

from collections.abc import Iterable

from ms_workbench.model.page import Element, Line, Page, Production, Region, Word
from ms_workbench.model.tree import by_hand, find_all, put


def words_of(elements: Iterable[Element]) -> list[Word]:
    """The words among them, and those of the lines and regions among them."""
    words: list[Word] = []
    for element in elements:
        if isinstance(element, Region):
            words += words_of(element.lines)
        elif isinstance(element, Line):
            words += element.words
        elif isinstance(element, Word):
            words.append(element)
    return words


def set_production(page: Page, ids: Iterable[str], production: Production) -> Page:
    words = words_of(find_all(page, ids, Element))
    return put(page, *(by_hand(word, production=production) for word in words))
