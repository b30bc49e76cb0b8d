"""Laying the changes that another editor made to a file onto the page that the file came from.

An exported file holds less than its page, and holds it repaired. So the file is merged with the
page as it would be exported now, and only what that merge changes is then done to the page.
"""

from collections.abc import Collection
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

from ms_workbench.model.catalogue import with_values
from ms_workbench.model.edits.text import labels, transcribe
from ms_workbench.model.merging.matching import with_shared_ids
from ms_workbench.model.merging.pages import MergedPage, merge_pages
from ms_workbench.model.page import Element, Line, Origin, Page, Region, Status
from ms_workbench.model.tree import find

E = TypeVar("E", bound=Element)


@dataclass(frozen=True)
class Correction:
    """A page as a file has it now, and as that file had it before, if that is known."""

    theirs: Page
    base: Page | None
    keeps_markup: bool
    """Whether the file began with all of the page's carried markup, so that changes there count."""

    def merged(self, mine: Page, take: Collection[str] = ()) -> MergedPage:
        """`mine` is the project's page, as such a file would have it."""
        if not self.base:  # a field of the catalogue that only the file fills is in no dispute
            mine = replace(mine, catalogue=with_values(self.theirs.catalogue, mine.catalogue))
        base, theirs = with_shared_ids(mine, [self.base or mine, self.theirs])
        theirs = _with_gaps_filled(theirs, base, self.keeps_markup)
        # Without a base, each side counts as changed wherever they differ.
        merged = merge_pages([base] if self.base else [mine, theirs], mine, theirs, take)
        return merged if self.base or take else merged._replace(page=mine)


def applied(page: Page, before: Page, after: Page) -> Page:
    """The page with the changes that lead from `before`, its exported form, to `after`."""
    if after == before:
        return page
    changed = after
    if before != page:
        keys = [conflict.key for conflict in merge_pages([before], page, after).conflicts]
        changed = merge_pages([before], page, after, keys).page
    earlier = {element.id: element for element in page.elements}

    def settled(element: E) -> E:
        old, parts = earlier.get(element.id), dict[str, Any]()
        if isinstance(element, Region):
            parts["lines"] = tuple(map(settled, element.lines))
        elif isinstance(element, Line):
            parts["words"] = tuple(map(settled, element.words))
            if isinstance(old, Line) and element.text != old.text and _same_words(element, old):
                parts["words"] = find(transcribe(page, old.id, element.text), old.id, Line).words
        # Analysis would take back what is still marked as its own.
        if element.origin is Origin.AUTOMATIC and old and _substance(element) != _substance(old):
            parts["origin"] = Origin.IMPORTED
        return replace(element, **parts)

    return replace(changed, regions=tuple(map(settled, changed.regions)))


def distance(page: Page, other: Page) -> float:
    """How many lines differ. Infinite unless half of them share their text or their very shape."""

    def traits(line: Line) -> set[object]:
        return {trait for trait in (line.text, line.boundary, line.baseline) if trait}

    known = {trait for line in other.lines for trait in traits(line)}
    is_shared = [not known.isdisjoint(traits(line)) for line in page.lines]
    if not any(is_shared) or 2 * sum(is_shared) < len(is_shared):
        return float("inf")
    own, others = ({_substance(line) for line in side.lines} for side in (page, other))
    return len(own ^ others)


def _substance(element: Element) -> tuple[object, ...]:
    return tuple(getattr(element, name, None) for name in ("boundary", "baseline", "text", "type"))


def _same_words(line: Line, other: Line) -> bool:
    outlines = [[word.boundary for word in side.words] for side in (line, other)]
    return labels(line) == labels(other) and outlines[0] == outlines[1]


def _with_gaps_filled(page: Page, base: Page, keeps_markup: bool) -> Page:
    """Editors drop what they do not know, so only text, lines and regions count as deleted."""
    earlier = {element.id: element for element in base.elements}
    has_text = any(line.text for line in page.lines)

    def gaps(new: Any, old: Any) -> dict[str, Any]:
        names = {field.name for field in fields(new)} - {"lines", "regions"}
        # Nor has anybody deleted the text where a file is saved without any, or with a guess.
        if has_text and not getattr(new, "readings", None):
            names.discard("text")
        empty = {name: getattr(old, name) for name in names if getattr(new, name) in ("", (), None)}
        return empty | ({} if keeps_markup else {"carried": old.carried})

    def filled(element: E) -> E:
        parts: dict[str, Any] = {}
        if isinstance(element, Region):
            parts["lines"] = tuple(map(filled, element.lines))
        elif isinstance(element, Line):
            parts["words"] = tuple(map(filled, element.words))
        if type(old := earlier.get(element.id)) is type(element):
            parts |= gaps(element, old)
        return replace(element, **parts)

    status = base.status if page.status is Status.NEW else page.status
    regions = tuple(map(filled, page.regions))
    return replace(page, status=status, regions=regions, **gaps(page, base))
