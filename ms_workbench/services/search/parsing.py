"""Checks a query and turns it into a request. This happens once for each search."""

from collections.abc import Collection

import numpy as np

from ms_workbench.errors import InputError
from ms_workbench.model.query import Query, Spot
from ms_workbench.recognition.alphabet import SPACE
from ms_workbench.search import fusion
from ms_workbench.search.descriptors.base import Embedder
from ms_workbench.search.feedback import rules
from ms_workbench.search.index.base import Index
from ms_workbench.search.request import Request
from ms_workbench.search.typed import Typed
from ms_workbench.search.vectors import Vectors
from ms_workbench.storage.project import Project

_MOST_EXAMPLES = 200  # of the labelled words; more would only slow the search


class UnknownTextError(InputError):
    """Nothing is labelled with the text of a query, and the encoder knows none of its letters."""


def parse(project: Project, index: Index, query: Query, pages: Collection[str] | None) -> Request:
    within = frozenset(project.entry(name).name for name in pages) if pages else None
    query = query.with_spots(lambda spot: Spot(project.stored_name(spot.page), spot.box))
    rule = rules.rule_named(query.feedback or rules.DEFAULT)
    example = [query.example] if query.example else []
    for spot in (*example, *query.accept, *query.reject):
        _check(project, spot)
    typed = Typed.of(query.text, index.model.alphabet)
    labelled = index.labelled(typed) if typed.letters else []
    labelled = [spot for spot in labelled if not any(map(spot.is_at, query.reject))]
    examples = labelled[:_MOST_EXAMPLES] if typed.is_whole else []
    wanted = list(dict.fromkeys([*example, *examples, *query.accept]))
    if not wanted and not typed.letters:
        raise InputError("A search needs an example or a text.")
    request = Request(
        wanted,
        query.reject,
        () if example else typed.spelling,
        rule,
        within,
        fusion=fusion.fusion_named(query.fusion or fusion.DEFAULT),
        regions=query.regions,
    )
    if (embedded := _embedded(index, query)) is not None:
        return request._replace(spelling=(SPACE, SPACE), embedded=embedded)
    if not wanted and not request.spelling:
        raise UnknownTextError(
            f"Search cannot read {' '.join(typed.unknown or typed.letters)}, and no word is "
            f"labelled {query.text!r}. Label one, teach search, or search by an example."
        )
    warning = _warning(index, query, typed)
    return request._replace(labelled=labelled[len(examples) :], warning=warning)


def _warning(index: Index, query: Query, typed: Typed) -> str:
    if named := " ".join(typed.unknown):
        return f"Search cannot read {named}, so it goes by labels and the other letters."
    if query.text and not (index.model.legibility > 0 or query.example or query.accept):
        return "Search can hardly read this hand. Accept a right hit, or search by an example."
    return ""


def _embedded(index: Index, query: Query) -> Vectors | None:
    descriptor = index.resident.descriptor
    is_word = len(query.text.split()) == 1 and "*" not in query.text and not query.example
    if is_word and isinstance(descriptor, Embedder):
        return descriptor.embed(query.text, index.model.arrays)
    return None


def _check(project: Project, spot: Spot) -> None:
    page, box = project.entry(spot.page), spot.box
    named = f"The box [{', '.join(f'{value:g}' for value in box)}]"
    if not (np.isfinite(box).all() and box.width >= 0 and box.height >= 0):
        raise InputError(f"{named} should be left, top, right, bottom.")
    if box.x1 <= 0 or box.y1 <= 0 or box.x0 >= page.width or box.y0 >= page.height:
        size = f"{page.width} x {page.height} pixels"
        raise InputError(f"{named} lies outside page {page.name}, which is {size}.")
