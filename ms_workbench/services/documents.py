"""A project's documents: finding them and their pages, and changing them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ms_workbench.errors import EditError, InputError
from ms_workbench.formats.names import folded
from ms_workbench.model.document import Document
from ms_workbench.storage.history import Change
from ms_workbench.storage.project import Project

_MOST_NAMED = 8


def find_document(project: Project, given: str) -> Document:
    """By its id, its name or its shelfmark, in any case."""
    documents, wanted = project.documents(), folded(given.strip())
    found = [d for d in documents if given in (d.id, d.name)] or [
        d for d in documents if wanted and wanted in (folded(d.name), folded(d.shelfmark))
    ]
    if len(found) > 1:
        names = " and ".join(repr(document.name) for document in found[:2])
        raise InputError(f"{given!r} fits several documents, such as {names}. Give its name.")
    if not found:
        names = ", ".join(repr(document.name) for document in documents[:_MOST_NAMED])
        more = " and others" * (len(documents) > _MOST_NAMED)
        raise InputError(
            f"The project has no document named {given!r}. It has {names or 'none'}{more}."
        )
    return found[0]


def pages_of(
    project: Project, documents: Iterable[str], among: Iterable[str] | None = None
) -> list[str]:
    """The names of the pages of these documents, in order, or of those that are `among` others.

    Documents are given as to `find_document`.
    """
    known = {document.id for document in project.documents()}
    ids = {given if given in known else find_document(project, given).id for given in documents}
    names = [entry.name for entry in project.entries() if entry.document in ids]
    if among is None:
        return names
    wanted = {project.entry(name).name for name in among}
    return [name for name in names if name in wanted]


def document_of(project: Project, page: str) -> Document | None:
    return project.document(project.entry(page).document)


def new_document(project: Project, name: str, others: Sequence[Document] = ()) -> Document:
    """To stand last, under a name that neither the project's nor `others` have. It is not saved."""
    if not (name := " ".join(name.split())):
        raise EditError("A document needs a name.")
    documents = [*project.documents(), *others]
    taken, free, number = {folded(document.name) for document in documents}, name, 1
    while folded(free) in taken:
        number += 1
        free = f"{name} ({number})"
    return Document(name=free, position=max((d.position for d in documents), default=0) + 1)


def save_document(project: Project, document: Document) -> Change:
    document = replace(document, name=" ".join(document.name.split()))
    if not document.name:
        raise EditError("A document needs a name.")
    with project.store.transaction(write=True):
        others = (other for other in project.documents() if other.id != document.id)
        if folded(document.name) in (folded(other.name) for other in others):
            raise EditError(f"The project already has a document named {document.name!r}.")
        return project.edit(f"Describe {document.title}", documents={document.id: document})
