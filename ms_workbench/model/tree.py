"""Finding and replacing elements within a page."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from ms_workbench.errors import EditError
from ms_workbench.model.markup.following import follow
from ms_workbench.model.page import Element, Line, Origin, Page, Region

E = TypeVar("E", bound=Element)


def find(page: Page, element_id: str, kind: type[E]) -> E:
    return find_all(page, [element_id], kind)[0]


def find_all(page: Page, ids: Iterable[str], kind: type[E]) -> list[E]:
    """In reading order. An element can be gone when another window has changed the page."""
    wanted = set(ids)
    found = [e for e in page.elements if e.id in wanted and isinstance(e, kind)]
    if len(found) != len(wanted):
        raise EditError("That element is no longer on the page.")
    return found


def line_of(page: Page, word_id: str) -> Line:
    for line in page.lines:
        if any(word.id == word_id for word in line.words):
            return line
    raise EditError("That word is no longer on the page.")


def region_of(page: Page, line_id: str) -> Region:
    for region in page.regions:
        if any(line.id == line_id for line in region.lines):
            return region
    raise EditError("That line is no longer on the page.")


def by_hand(element: E, **changes: Any) -> E:
    """The element as a person changed it, which protects it from analysis."""
    changed = replace(element, **changes)
    return element if changed == element else replace(changed, origin=Origin.PERSON)


def put(page: Page, *elements: Element) -> Page:
    """Each element takes the place of the one with its id."""
    return exchange(page, {element.id: [element] for element in elements})


def exchange(page: Page, successors: Mapping[str, Sequence[Element]]) -> Page:
    """Replace each named element by any number of its own kind. The rest stay the same objects.

    Every change of a line's text comes through here, and takes the marks on that text along.
    """

    def within(parent: Any, *names: str) -> Any:
        for name in names:
            old = getattr(parent, name)
            new = tuple(descend(e) for part in old for e in successors.get(part.id, [part]))
            if new != old:
                parent = replace(parent, **{name: new})
        return parent

    def descend(element: Element) -> Element:
        if isinstance(element, Region):
            return within(element, "lines")
        return within(element, "words") if isinstance(element, Line) else element

    if page.spans or page.glyphs:
        for line in page.lines:
            heirs = [heir for heir in successors.get(line.id, ()) if isinstance(heir, Line)]
            if heirs and [(heir.id, heir.text) for heir in heirs] != [(line.id, line.text)]:
                page = follow(page, [line], heirs)
    return within(page, "regions", "profile_boxes", "ruling")


def annotate(page: Page, ids: Iterable[str], **changes: Any) -> Page:
    """Set the type, tags or note of elements."""
    return put(page, *(by_hand(element, **changes) for element in find_all(page, ids, Element)))
