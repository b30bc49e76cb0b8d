"""Writing records. Each step keeps their content before and after, for undo and redo."""

import json
from collections import defaultdict
from collections.abc import Mapping
from sqlite3 import Connection
from typing import NamedTuple

from ms_workbench.storage import entries, revisions
from ms_workbench.storage.revisions import Action

PAGES, DOCUMENTS, SEARCHES, SETTINGS = "pages", "documents", "searches", "settings"


class Address(NamedTuple):
    """Where a record is kept. On the shelf of pages, the owner is a page's id."""

    shelf: str
    owner: str
    key: str = ""


class Change(NamedTuple):
    """What a step touched: names of pages, and ids of saved searches and documents.

    A page that was renamed is there under both names, and a removed one under its last.
    """

    label: str
    pages: frozenset[str] = frozenset()
    searches: frozenset[str] = frozenset()
    documents: frozenset[str] = frozenset()


Records = Mapping[Address, str | None]
_AT = "shelf = ? AND owner = ? AND key = ?"


def read(db: Connection, address: Address) -> str | None:
    row = db.execute(f"SELECT body FROM records WHERE {_AT}", address).fetchone()
    return row[0] if row else None


def page_records(db: Connection, page_id: str) -> dict[str, str]:
    query = "SELECT key, body FROM records WHERE shelf = ? AND owner = ?"
    return dict(db.execute(query, (PAGES, page_id)))


def write(db: Connection, label: str, records: Records, action: Action = Action.EDIT) -> Change:
    """Change records without making a step of it."""
    pages: dict[str, dict[str, str | None]] = defaultdict(dict)
    for address, body in records.items():
        if address.shelf == PAGES:
            pages[address.owner][address.key] = read(db, address)
        if body is None:
            db.execute(f"DELETE FROM records WHERE {_AT}", address)
        else:
            db.execute("REPLACE INTO records VALUES (?, ?, ?, ?)", (*address, body))
    revised = {page: revisions.log(db, page, before, action) for page, before in pages.items()}
    listed = {
        page: {
            key: json.loads(read(db, Address(PAGES, page, key)) or "null") for key in entries.LISTED
        }
        for page, before in pages.items()
        if not before.keys().isdisjoint(entries.LISTED)
    }
    names = entries.update_list(db, revised, listed)
    searches, documents = (
        frozenset(address.owner for address in records if address.shelf == shelf)
        for shelf in (SEARCHES, DOCUMENTS)
    )
    return Change(label, names, searches, documents)


def record(db: Connection, label: str, records: Records, run: str, background: bool) -> Change:
    before = {address: read(db, address) for address in records}
    records = {address: body for address, body in records.items() if body != before[address]}
    if not records:
        return Change(label)
    step = _step_for(db, label, records, run, background)
    in_step = "SELECT 1 FROM changes WHERE step = ? AND shelf = ? AND owner = ?"
    continues = all(db.execute(in_step, (step, *address[:2])).fetchone() for address in records)
    db.executemany(
        "INSERT INTO changes VALUES (?, ?, ?, ?, ?, ?) "
        "ON CONFLICT (step, shelf, owner, key) DO UPDATE SET after = excluded.after",
        [(step, *address, before[address], body) for address, body in records.items()],
    )
    return write(db, label, records, Action.AMEND if continues else Action.EDIT)


def _step_for(db: Connection, label: str, records: Records, run: str, background: bool) -> int:
    touched = "SELECT 1 FROM changes WHERE shelf = ? AND owner = ?"
    owners = {address[:2] for address in records}
    if background and not any(db.execute(touched, owner).fetchone() for owner in owners):
        # No other step depends on this one, so it goes beneath them all: the person's next
        # undo is still of her own last edit, and her redo steps are kept.
        (position,) = db.execute("SELECT coalesce(min(position), 0) - 1 FROM steps").fetchone()
    else:
        interrupted = db.execute("DELETE FROM steps WHERE undone = 1").rowcount
        last = db.execute("SELECT position, run FROM steps ORDER BY position DESC").fetchone()
        if run and last and last[1] == run and not interrupted:
            return last[0]
        position = last[0] + 1 if last else 0
    db.execute("INSERT INTO steps VALUES (?, ?, ?, 0)", (position, label, run))
    return position


def next_step(db: Connection, *, redo: bool) -> tuple[int, str] | None:
    """The position and label of the step that undo or redo would take."""
    order = "ASC" if redo else "DESC"
    query = f"SELECT position, label FROM steps WHERE undone = ? ORDER BY position {order} LIMIT 1"
    return db.execute(query, (redo,)).fetchone()


def travel(db: Connection, *, redo: bool) -> Change | None:
    step = next_step(db, redo=redo)
    if step is None:
        return None
    position, label = step
    side = "after" if redo else "before"
    rows = db.execute(f"SELECT shelf, owner, key, {side} FROM changes WHERE step = ?", (position,))
    records = {Address(*row[:3]): row[3] for row in rows}
    db.execute("UPDATE steps SET undone = ?, run = '' WHERE position = ?", (not redo, position))
    return write(db, label, records, Action.REDO if redo else Action.UNDO)
