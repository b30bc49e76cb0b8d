"""Reads and changes the catalogue of a project, without loading any page."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path

from ms_workbench.errors import InputError
from ms_workbench.formats.tables.catalogue import read_catalogue
from ms_workbench.jobs.job import Job
from ms_workbench.model.catalogue import Entry, Field, Value, value_of, with_values
from ms_workbench.services.catalogue.page_names import PageNames
from ms_workbench.storage import history, records
from ms_workbench.storage.codec import dump
from ms_workbench.storage.history import DOCUMENTS, PAGES, Address, Change
from ms_workbench.storage.project import Project

Catalogue = dict[str, Entry]
_RECORDS = (
    f"LEFT JOIN records own ON own.shelf = '{PAGES}' AND own.owner = id "
    f"AND own.key = '{records.CATALOGUE}' "
    f"LEFT JOIN records whole ON whole.shelf = '{DOCUMENTS}' AND whole.owner = document"
)


def page_names(project: Project) -> list[str]:
    return [entry.name for entry in project.entries()]


def catalogue_of(project: Project, names: Sequence[str] | None = None) -> Catalogue:
    """Of the named pages, or of all, in the pages' order.

    What a page's document says holds for the page too, unless that has a confirmed value itself.
    """
    if names is None:
        return _entries(project, "")
    return _entries(project, "WHERE name IN (SELECT value FROM json_each(?))", json.dumps(names))


def values_of(project: Project, field: Field) -> dict[str, Value]:
    """For the pages that have one."""
    entries = _entries(
        project, "WHERE instr(own.body, ?1) OR instr(whole.body, ?1)", json.dumps(field)
    )
    return {name: value for name, e in entries.items() if (value := value_of(e, field)).text}


def confirmed(project: Project, field: Field) -> dict[str, str]:
    return {name: v.text for name, v in values_of(project, field).items() if not v.predicted}


def _entries(project: Project, clause: str, *values: str) -> Catalogue:
    with project.reading("the catalogue") as db:
        rows = db.execute(
            f"SELECT name, document, own.body FROM pages {_RECORDS} {clause}", values
        ).fetchall()

        @cache
        def loaded(document_id: str, body: str | None) -> Entry:
            return with_values(inherited(document_id), records.load_entry(body))

        @cache
        def inherited(document_id: str) -> Entry:
            return document.catalogue if (document := project.document(document_id)) else ()

        if len(rows) > 1:
            ranks = {entry.name: rank for rank, entry in enumerate(project.entries())}
            rows.sort(key=lambda row: ranks.get(row[0], len(ranks)))
        return {name: loaded(document, body) for name, document, body in rows}


def enter(project: Project, label: str, values: Mapping[str, Iterable[Value]]) -> Change:
    """Values for any number of pages, as one undoable step."""
    changed: dict[Address, str | None] = {}
    with project.store.transaction(write=True), project.reading("the catalogue") as db:
        for name, new in values.items():
            address = Address(PAGES, project.entry(name).id, records.CATALOGUE)
            entry = with_values(records.load_entry(history.read(db, address)), new)
            changed[address] = dump(entry) if entry else None
        return project.edit(label, other_records=changed)


def set_value(project: Project, names: Iterable[str], field: Field, text: str) -> Change:
    label = f"Set the {field} to “{text.strip()[:40]}”" if text.strip() else f"Clear the {field}"
    return enter(project, label, dict.fromkeys(names, (Value(field, text),)))


def import_table(project: Project, path: Path, job: Job) -> Change:
    """A filled cell replaces the page's value; an empty one leaves it."""
    table, names = read_catalogue(path), PageNames(project)
    values: dict[str, dict[Field, Value]] = defaultdict(dict)
    strangers: list[tuple[str, list[str]]] = []
    unclear: list[tuple[str, list[str]]] = []
    repeated = []
    for given, row in table.rows:
        pages = names.pages_for(given, as_file=table.names_files)
        if len(pages) != 1:
            (unclear if pages else strangers).append((given, pages))
            continue
        earlier = values[pages[0]]
        repeated += [given] * any(earlier.get(value.field, value) != value for value in row)
        earlier.update((value.field, value) for value in row)
    if strangers and not (values or unclear):
        raise InputError(f"{path} names no page of this project. Its first is {strangers[0][0]!r}.")
    if strangers:
        job.problem(
            f"{path}: rows that name no page of this project were left out: {len(strangers)}, "
            f"such as {strangers[0][0]!r}."
        )
    if unclear:
        given, pages = unclear[0]
        job.problem(
            f"{path}: rows that fit several pages were left out: {len(unclear)}, such as {given!r} "
            f"for {pages[0]} and {pages[1]}. Give the file's folder too, or the page's name in a "
            "column headed “page”."
        )
    for fault in table.faults:
        job.problem(f"{path}: {fault}")
    if repeated:
        job.on_message(f"{path}: {repeated[0]!r} has rows that disagree. The last one counts.")
    for remark in table.remarks:
        job.on_message(f"{path}: {remark}")
    return enter(project, "Import the catalogue", {n: own.values() for n, own in values.items()})
