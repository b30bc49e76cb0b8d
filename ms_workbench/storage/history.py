"""Undo and redo, kept in the store as each record's content before and after a step."""

import uuid
from collections.abc import Mapping
from sqlite3 import Connection
from typing import NamedTuple

PAGES, SEARCHES, SETTINGS = "pages", "searches", "settings"


class Address(NamedTuple):
    shelf: str
    owner: str
    key: str = ""


class Change(NamedTuple):
    """What a step touched: names of pages, and ids of saved searches."""

    label: str
    pages: frozenset[str] = frozenset()
    searches: frozenset[str] = frozenset()


Records = Mapping[Address, str | None]
_AT = "shelf = ? AND owner = ? AND key = ?"


def read(db: Connection, address: Address) -> str | None:
    row = db.execute(f"SELECT body FROM records WHERE {_AT}", address).fetchone()
    return row[0] if row else None


def write(db: Connection, label: str, records: Records) -> Change:
    """Change records without making a step of it."""
    for address, body in records.items():
        if body is None:
            db.execute(f"DELETE FROM records WHERE {_AT}", address)
        else:
            db.execute("REPLACE INTO records VALUES (?, ?, ?, ?)", (*address, body))
    pages = frozenset(a.owner for a in records if a.shelf == PAGES)
    # Random, so that a restored backup cannot reuse a revision that a cache remembers.
    revision = uuid.uuid4().hex
    db.executemany("UPDATE pages SET revision = ? WHERE name = ?", [(revision, p) for p in pages])
    return Change(label, pages, frozenset(a.owner for a in records if a.shelf == SEARCHES))


def record(db: Connection, label: str, records: Records, run: str, background: bool) -> Change:
    before = {address: read(db, address) for address in records}
    records = {address: body for address, body in records.items() if body != before[address]}
    if records:
        step = _step_for(db, label, records, run, background)
        db.executemany(
            "INSERT INTO changes VALUES (?, ?, ?, ?, ?, ?) "
            "ON CONFLICT (step, shelf, owner, key) DO UPDATE SET after = excluded.after",
            [(step, *address, before[address], body) for address, body in records.items()],
        )
    return write(db, label, records)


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
    return write(db, label, records)
