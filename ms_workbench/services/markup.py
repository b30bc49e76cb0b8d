"""A project's kinds of span, and the expansions that have been given in it."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from ms_workbench.errors import EditError
from ms_workbench.model.markup.abbreviations import expand, expansions_on, unexpanded
from ms_workbench.model.markup.kinds import KINDS, SpanKind
from ms_workbench.model.page import Page
from ms_workbench.model.spans import TextRange
from ms_workbench.storage.history import PAGES
from ms_workbench.storage.project import Project

_SETTING = "span kinds"


def span_kinds(project: Project) -> list[SpanKind]:
    """The built-in kinds, then the project's own."""
    return [*KINDS.values(), *own_kinds(project)]


def own_kinds(project: Project) -> list[SpanKind]:
    own = project.setting(_SETTING, {})
    return [SpanKind(name, name, tuple(attributes)) for name, attributes in own.items()]


def set_own_kinds(project: Project, kinds: Mapping[str, Sequence[str]]) -> None:
    """`kinds` has the names of each kind's attributes. Spans of a removed kind stay."""
    own = {}
    for name, attributes in kinds.items():
        if name.strip().casefold() in KINDS:
            raise EditError(f"“{name.strip()}” is built in. Give your own mark another name.")
        if name.strip():
            own[name.strip()] = list(dict.fromkeys(filter(None, map(str.strip, attributes))))
    project.edit("Edit kinds of mark", settings={_SETTING: own})


def marked_pages(project: Project) -> Iterator[Page]:
    """The pages that have spans, found without reading the others."""
    with project.store.transaction() as db:
        query = "SELECT owner FROM records WHERE shelf = ? AND key = 'spans'"
        ids = {owner for (owner,) in db.execute(query, (PAGES,))}
    return (project.page(entry.name) for entry in project.entries() if entry.id in ids)


def known_expansions(project: Project) -> dict[str, Counter[str]]:
    """For each abbreviation as it is written, in NFC, how often it was given each expansion."""
    known: dict[str, Counter[str]] = {}
    for page in marked_pages(project):
        for written, expansion in expansions_on(page):
            known.setdefault(written, Counter())[expansion] += 1
    return known


def other_occurrences(project: Project, written: str) -> dict[str, list[TextRange]]:
    """Where an abbreviation still lacks an expansion, by page. This reads every page."""
    names = (entry.name for entry in project.entries())
    return {name: found for name in names if (found := unexpanded(project.page(name), written))}


def expand_occurrences(
    project: Project, places: Mapping[str, Sequence[TextRange]], expansion: str
) -> None:
    """One undoable step."""
    edits = {name: partial(expand, places=own, expansion=expansion) for name, own in places.items()}
    project.edit("Expand abbreviation", edits)
