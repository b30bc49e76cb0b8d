"""Moving, reshaping and deleting elements."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import shapely

from ms_workbench.errors import EditError
from ms_workbench.model.edits.placing import (
    add_line,
    add_word,
    around_words,
    parent_for,
    put_line,
    take_lines,
    text_regions,
    with_words,
)
from ms_workbench.model.edits.text import in_step
from ms_workbench.model.geometry import (
    Point,
    Points,
    as_points,
    boundary_of,
    direction,
    extent,
    half_of,
    holding,
    middle,
    polygon,
    share_inside,
    shifted,
)
from ms_workbench.model.page import Element, Line, Page, Region, RulingLine, Word, is_automatic
from ms_workbench.model.tree import E, by_hand, exchange, find, find_all, line_of, put, region_of

_NARROWEST_WORD = 3


def delete(page: Page, ids: Iterable[str]) -> Page:
    """A line keeps its text when its words go: an outline may be wrong where the reading is not."""
    gone = {element.id for element in find_all(page, ids, Element)}
    lines = [
        in_step(by_hand(line, words=kept)) if line.text else by_hand(line, words=kept)
        for line in page.lines
        if (kept := tuple(w for w in line.words if w.id not in gone)) != line.words
    ]
    return exchange(put(page, *lines), dict.fromkeys(gone, ()))


def _shifted(element: E, by: Point) -> E:
    changes: dict[str, object] = {"boundary": shifted(element.boundary, by)}
    if isinstance(element, Region):
        changes["lines"] = tuple(_shifted(line, by) for line in element.lines)
    elif isinstance(element, Line):
        changes["baseline"] = shifted(element.baseline, by)
        changes["words"] = tuple(_shifted(word, by) for word in element.words)
    elif isinstance(element, RulingLine):
        changes["virtual"] = False
    return by_hand(element, **changes)


def move(page: Page, ids: Iterable[str], by: Point) -> Page:
    """Elements move with their contents. A word or line dropped on another parent joins it."""
    carried_along: set[str] = set()
    for element in find_all(page, ids, Element):
        if element.id not in carried_along:
            lines = element.lines if isinstance(element, Region) else (element,)
            carried_along |= {line.id for line in lines}
            carried_along |= {w.id for line in lines if isinstance(line, Line) for w in line.words}
            page = _settled(page, _shifted(find(page, element.id, Element), by))
    return page


def reshape(page: Page, element_id: str, boundary: Points) -> Page:
    element = find(page, element_id, Element)
    boundary = as_points(boundary)
    if isinstance(element, RulingLine):
        return _settled(page, by_hand(element, boundary=boundary, virtual=False))
    if len(boundary) < 3:
        raise EditError("An outline needs at least three points.")
    if not shapely.Polygon(boundary).is_valid:
        raise EditError("An outline may not cross itself.")
    return _settled(page, by_hand(element, boundary=boundary))


def _settled(page: Page, element: Element) -> Page:
    """Put a changed element on the page, in the parent where it now lies."""
    if not element.box.grown(1, 1).overlap(page.box):
        raise EditError("That would be off the page.")
    if isinstance(element, Word):
        line = line_of(page, element.id)
        inside = share_inside(element.boundary, line.boundary)
        if inside < 0.3 and parent_for(element, page.lines):
            return add_word(delete(page, [element.id]), element)
        line = with_words(line, (element if w.id == element.id else w for w in line.words))
        if inside:
            line = replace(line, boundary=holding(line.boundary, element.boundary))
        return put_line(page, line)
    if isinstance(element, Line):
        region = region_of(page, element.id)
        if share_inside(element.boundary, region.boundary) < 0.3 and (
            other := parent_for(element, text_regions(page))
        ):
            return add_line(take_lines(page, [element]), element, other)
        return put_line(page, element)
    return put(page, element)


def refit(page: Page, line_id: str, fitted: Line) -> Page:
    """Give a line the baseline and boundary of `fitted`, and its words too unless ours are work."""
    line = find(page, line_id, Line)
    precious = any(not is_automatic(word) or word.suggestion for word in line.words)
    words = line.words if precious else fitted.words
    line = with_words(by_hand(line, baseline=fitted.baseline, boundary=fitted.boundary), words)
    touching = [w.boundary for w in words if share_inside(w.boundary, line.boundary) > 0.3]
    return _settled(page, replace(line, boundary=holding(line.boundary, *touching)))


def reverse(page: Page, line_ids: Iterable[str]) -> Page:
    """Turn lines over, for writing that stands on its head."""
    for line in find_all(page, line_ids, Line):
        if len(line.baseline) < 2:
            raise EditError("This line has no baseline to reverse.")
        turned = by_hand(line, baseline=line.baseline[::-1], words=line.words[::-1])
        if line.text.split() == [word.text for word in line.words]:
            # The text still reads from the line's start, which is now at the other end.
            turned = in_step(
                replace(turned, words=tuple(replace(w, text="") for w in turned.words))
            )
        page = put(page, turned)
    return page


def move_word_gap(page: Page, first_id: str, second_id: str, to: Point) -> Page:
    """Make two neighbouring words meet at a point."""
    line = line_of(page, first_id)
    along = direction(line.baseline)
    left, right = sorted(
        find_all(page, [first_id, second_id], Word), key=lambda w: middle(w.boundary, along)
    )
    at = float(np.dot(to, along))
    start, end = extent(left.boundary, along)[0], extent(right.boundary, along)[1]
    if not start + _NARROWEST_WORD <= at <= end - _NARROWEST_WORD:
        raise EditError("That would leave nothing of one word. To make them one, join them.")
    hull = shapely.union(polygon(left.boundary), polygon(right.boundary)).convex_hull
    changed = {
        word.id: by_hand(word, boundary=boundary_of(half_of(hull, to, side * along)))
        for word, side in ((left, -1), (right, 1))
    }
    words = tuple(changed.get(word.id, word) for word in line.words)
    return put_line(page, around_words(replace(line, words=words)))
