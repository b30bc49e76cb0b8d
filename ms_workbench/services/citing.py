"""Citing a place in a project, and finding the place that a citation names."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ms_workbench.errors import InputError
from ms_workbench.formats.containers.iiif import region_address
from ms_workbench.formats.names import folded
from ms_workbench.model.catalogue import Field, value_of
from ms_workbench.model.citing.citation import Citation, column_letter, interpretations
from ms_workbench.model.citing.columns import ColumnLayout, Location
from ms_workbench.model.citing.foliation import Folio
from ms_workbench.model.document import Document
from ms_workbench.model.query import Spot
from ms_workbench.search.lru import LruCache
from ms_workbench.services.catalogue.values import catalogue_of, values_of
from ms_workbench.storage.entries import PageEntry
from ms_workbench.storage.project import Project

_LAYOUTS: LruCache[ColumnLayout] = LruCache(300)
_BREAK = re.compile(r"[\s,]+")


class CitedPlace(NamedTuple):
    """What a typed citation leads to."""

    page: str
    lines: tuple[str, ...] = ()
    """The ids of the line's pieces; none if only a page was named."""


def cite_page(project: Project, name: str) -> Citation:
    """Loads no page. Without a folio in the catalogue, one at the end of the name is taken."""
    page = project.entry(name)
    name, document = page.name, project.document(page.document)
    entry = catalogue_of(project, [name])[name]
    shelfmark = value_of(entry, Field.SHELFMARK).text or (document.name if document else "")
    label = value_of(entry, Field.FOLIO).text or str(Folio.ending(name) or "")
    return Citation(shelfmark, label or name, is_foliated=bool(label))


def cite(project: Project, spot: Spot) -> Citation:
    """Of any box. A page that has been removed is cited as such."""
    if not project.find(spot.page):
        return Citation("", "a removed page", is_foliated=False)
    location = column_layout(project, spot.page).of_box(spot.box)
    return cite_page(project, spot.page)._replace(location=location)


def cite_line(project: Project, name: str, line_id: str) -> Citation:
    return cite_page(project, name)._replace(location=column_layout(project, name).of_line(line_id))


def column_layout(project: Project, name: str) -> ColumnLayout:
    """Kept until the page changes."""
    with project.store.transaction():
        entry = project.entry(name)
        document = project.document(entry.document)
        backwards = bool(document and document.right_to_left)
        key = entry.revision, backwards
        return _LAYOUTS.get(key, lambda: ColumnLayout(project.page(name), backwards))


def region_url(project: Project, spot: Spot) -> str:
    """The address at which the library's IIIF server shows the box; empty if there is none."""
    if not project.find(spot.page) or not (scan := project.scan(spot.page)).service:
        return ""
    size = scan.width, scan.height
    return region_address(scan.service, scan.on_scan(spot.box), size, scan.rotation)


def find_place(project: Project, typed: str, near: str = "") -> CitedPlace | None:
    """Reads "91rb 42", a whole citation, or a page's name. None if it names no page.

    Without a shelfmark, the document of the page `near` is tried first.
    Raises InputError if the page has no such column or line.
    """
    pages = _PageFinder(project, near)
    for text, location in interpretations(typed):
        if name := pages.find(text):
            return CitedPlace(name, _lines(project, name, location))
    return None


def _lines(project: Project, name: str, location: Location) -> tuple[str, ...]:
    if not (location.column or location.line):
        return ()
    layout, column = column_layout(project, name), location.column or 1
    if lines := layout.lines_at(column, location.line or 1):
        return tuple(lines)
    counts, page = layout.line_counts, cite_page(project, name)
    if not counts:
        raise InputError(f"{page} has no lines yet.")
    if column > len(counts):
        raise InputError(f"{page} has no column {column_letter(column)}.")
    page = page._replace(location=Location(column=column if len(counts) > 1 else 0))
    raise InputError(f"{page} ends with line {counts[column - 1]}.")


class _PageFinder:
    def __init__(self, project: Project, near: str) -> None:
        self._documents = project.documents()
        own = entry.document if (entry := project.find(near)) else None
        self._entries = sorted(project.entries(), key=lambda entry: entry.document != own)
        self._labels = {n: value.text for n, value in values_of(project, Field.FOLIO).items()}
        self._shelfmarks = {n: v.text for n, v in values_of(project, Field.SHELFMARK).items()}

    def find(self, text: str) -> str:
        for entries, label in self._divisions(text):
            if name := self._labelled(entries, label):
                return name
        return ""

    def _divisions(self, text: str) -> Iterator[tuple[list[PageEntry], str]]:
        """The text as a label alone, then as the end of a shelfmark followed by a label."""
        yield self._entries, text
        for gap in _BREAK.finditer(text):
            wanted = _plain(text[: gap.start()])
            ids = {d.id for d in self._documents if _is_called(d, wanted)}
            marks = {m for m in set(self._shelfmarks.values()) if _plain(m).endswith(wanted)}
            if ids or marks:
                own = self._shelfmarks
                yield (
                    [e for e in self._entries if e.document in ids or own.get(e.name) in marks],
                    text[gap.end() :],
                )

    def _labelled(self, entries: list[PageEntry], label: str) -> str:
        folio, wanted = Folio.parse(label), folded(label)
        # "91" in a foliated book means its recto.
        for sought in (folio, folio._replace(side=folio.side or "r")) if folio else ():
            for entry in entries:
                own = self._labels.get(entry.name)
                if (Folio.parse(own) if own else Folio.ending(entry.name)) == sought:
                    return entry.name
        named = (e.name for e in entries if wanted in map(folded, self._called(e.name)))
        return next(named, "") if wanted else ""

    def _called(self, name: str) -> tuple[str, str]:
        return name, self._labels.get(name, "")


def _plain(shelfmark: str) -> str:
    """Begins each word with a space, so that a shelfmark's last words can be matched."""
    return "".join(f" {word}" for word in re.findall(r"\w+", folded(shelfmark))) or "?"


def _is_called(document: Document, wanted: str) -> bool:
    return any(_plain(name).endswith(wanted) for name in (document.name, document.shelfmark))
