"""Which elements of two versions of a page are the same, though their ids may differ.

Ids differ when each side analysed the page for itself, or another editor numbered them anew.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ms_workbench.model.page import Element, Line, Page, Region

_KINDS = "regions", "lines", "words", "profile_boxes", "ruling", "glyphs"
_SAME = 0.5  # the overlap that makes a match; having the same id counts for as much
_MARGIN = 2  # pixels, so that a ruling line has an area


def with_shared_ids(reference: Page, others: Sequence[Page]) -> list[Page]:
    """Each element takes the id of its match in the reference, or else in an earlier page."""
    known = {kind: {e.id: e for e in getattr(reference, kind)} for kind in _KINDS}
    earlier: dict[str, str] = {}
    pages = []
    for page in others:
        ids: dict[str, str] = {}
        for kind in _KINDS:
            ids |= _matches(list(getattr(page, kind)), list(known[kind].values()), earlier)
        taken = {name for elements in known.values() for name in elements}
        own = {element.id for kind in _KINDS for element in getattr(page, kind)}
        for clashing in sorted((own & taken) - ids.keys()):
            ids[clashing] = clashing
            while ids[clashing] in own or ids[clashing] in taken:
                ids[clashing] += "_"
            taken.add(ids[clashing])
        pages.append(_renamed(page, ids))
        earlier |= ids
        for kind in _KINDS:
            known[kind] = {e.id: e for e in getattr(pages[-1], kind)} | known[kind]
    return pages


def _matches(
    elements: list[Element], candidates: list[Element], earlier: Mapping[str, str]
) -> dict[str, str]:
    if not (elements and candidates):
        return {}
    shared, own, other = shared_areas(elements, candidates)
    scores = shared / (own + other - shared)
    columns = {candidate.id: column for column, candidate in enumerate(candidates)}
    for row, element in enumerate(elements):
        if (column := columns.get(earlier.get(element.id, element.id))) is not None:
            scores[row, column] += _SAME
    rows, places = np.nonzero(scores >= _SAME)
    matches: dict[str, str] = {}
    free = set(columns)
    for pair in np.argsort(-scores[rows, places], kind="stable"):
        name, match = elements[rows[pair]].id, candidates[places[pair]].id
        if name not in matches and match in free:
            matches[name] = match
            free.remove(match)
    return matches


def shared_areas(
    first: Iterable[Element], second: Iterable[Element]
) -> tuple[NDArray, NDArray, NDArray]:
    """The area that each pair of boxes shares, first x second; and the area of each box."""
    a, b = (
        np.reshape([element.box.grown(_MARGIN, _MARGIN) for element in elements], (-1, 4))
        for elements in (first, second)
    )
    a, b = a[:, None], b[None]
    sides = np.minimum(a[..., 2:], b[..., 2:]) - np.maximum(a[..., :2], b[..., :2])
    own, other = ((boxes[..., 2:] - boxes[..., :2]).prod(-1) for boxes in (a, b))
    return sides.clip(0).prod(-1), own, other


def _renamed(page: Page, ids: Mapping[str, str]) -> Page:
    if all(old == new for old, new in ids.items()):
        return page

    def renamed(part: Any, *references: str) -> Any:
        return replace(part, **{r: ids.get(getattr(part, r), getattr(part, r)) for r in references})

    def line(old: Line) -> Line:
        return replace(renamed(old, "id"), words=tuple(renamed(w, "id") for w in old.words))

    def region(old: Region) -> Region:
        return replace(renamed(old, "id", "parent"), lines=tuple(map(line, old.lines)))

    return replace(
        page,
        regions=tuple(map(region, page.regions)),
        profile_boxes=tuple(renamed(box, "id") for box in page.profile_boxes),
        ruling=tuple(renamed(rule, "id") for rule in page.ruling),
        glyphs=tuple(renamed(glyph, "id", "line") for glyph in page.glyphs),
        spans=tuple(
            replace(
                span,
                ranges=tuple(renamed(part, "line") for part in span.ranges),
                anchor=span.anchor and renamed(span.anchor, "line"),
            )
            for span in page.spans
        ),
        tables=tuple(
            replace(renamed(t, "region"), cells=tuple(renamed(c, "region") for c in t.cells))
            for t in page.tables
        ),
    )
