"""The list of a project's pages: a table derived from their records, and its copy in memory."""

import json
import threading
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from itertools import count
from sqlite3 import Connection
from typing import Any, NamedTuple

from ms_workbench.model.page import Status
from ms_workbench.storage.codec import decode, dump
from ms_workbench.storage.records import HEADER, POSITION, SCAN, STATE

LISTED = HEADER, POSITION, SCAN, STATE
"""The records that the table is derived from."""
_NEXT_TICK = "(SELECT tick + 1 FROM project)"
_SELECT = "SELECT name, width, height, state, revision, id, document, position, scan FROM pages"


class PageEntry(NamedTuple):
    """What is known of a page without loading it. `revision` changes whenever the page does."""

    name: str
    width: int
    height: int
    status: Status
    analysed: bool
    revision: str
    id: str
    document: str
    order: float
    scan: int
    """Changes when the page is laid on another scan."""


def update_list(
    db: Connection, revisions: Mapping[str, str], listed: Mapping[str, Mapping[str, Any]]
) -> frozenset[str]:
    """Both are by page id. Returns the names that those pages had, and have now."""

    def names() -> set[str]:
        query = "SELECT name FROM pages WHERE id = ?"
        return {name for page in revisions for (name,) in db.execute(query, (page,))}

    earlier = names()
    # All go before any returns, so that two pages can swap their names.
    db.executemany("DELETE FROM pages WHERE id = ?", [(page,) for page in listed])
    for page, records in listed.items():
        if header := records[HEADER]:
            # Undo may bring back a name that an import has taken meanwhile.
            name, position = free_name(db, header["name"]), records[POSITION]
            db.execute(
                "INSERT INTO pages VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, '', 0)",
                (
                    *(page, name, position.get("document", ""), position.get("order", 0)),
                    *(records[SCAN], header["width"], header["height"], header.get("rotation", 0)),
                    *(dump(header["crop"]) if "crop" in header else None, dump(records[STATE])),
                ),
            )
    query = f"UPDATE pages SET revision = ?, tick = {_NEXT_TICK} WHERE id = ?"
    db.executemany(query, [(revision, page) for page, revision in revisions.items()])
    return frozenset(earlier | names())


def free_name(db: Connection, wanted: str) -> str:
    """The name itself, or with the lowest number that no page has."""
    names = (wanted if number == 1 else f"{wanted}_{number}" for number in count(1))
    query = "SELECT 1 FROM pages WHERE name = ?"
    return next(name for name in names if not db.execute(query, (name,)).fetchone())


def entry_named(db: Connection, name: str) -> PageEntry | None:
    """The exact name, or else one with the same accents composed otherwise, as macOS does."""
    if not _is_storable(name):
        return None
    found = _read(db, "WHERE name = ?", name)
    if not found and not name.isascii():
        composed = unicodedata.normalize("NFC", name)
        names = (other for (other,) in db.execute("SELECT name FROM pages").fetchall())
        alike = next((n for n in names if unicodedata.normalize("NFC", n) == composed), None)
        found = _read(db, "WHERE name = ?", alike)
    return found[0] if found else None


def entry_with_id(db: Connection, page_id: str) -> PageEntry | None:
    return next(iter(_read(db, "WHERE id = ?", page_id)), None)


def _is_storable(name: str) -> bool:
    return name.encode(errors="ignore").decode() == name


class EntryList:
    """Kept in memory and brought up to date by what has changed, as an archive's is long."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._known: dict[str, PageEntry] = {}
        self._ranks: dict[str, int] = {}
        self._tick = -1

    def read(self, db: Connection) -> list[PageEntry]:
        """By document, then by order. `db` must not be writing, unless this list is thrown away."""
        (tick,) = db.execute("SELECT tick FROM project").fetchone()
        with self._lock:
            if tick > self._tick:
                self._update(db)
                self._tick = tick
            return list(self._known.values())

    def _update(self, db: Connection) -> None:
        known, ranks = self._known, _document_ranks(db)

        def place(entry: PageEntry) -> tuple[int, float, str]:
            return ranks.get(entry.document, -1), entry.order, entry.id

        in_order = ranks == self._ranks
        changed = _read(db, "WHERE tick > ?", self._tick) if known else _read(db, "")
        for entry in changed:
            if entry.id in known:
                in_order = in_order and place(entry) == place(known[entry.id])
            elif in_order and known:
                in_order = place(entry) > place(known[next(reversed(known))])
            known[entry.id] = entry
        if db.execute("SELECT count(*) FROM pages").fetchone() != (len(known),):
            present = {page for (page,) in db.execute("SELECT id FROM pages")}
            known = {page: entry for page, entry in known.items() if page in present}
        if not in_order:
            known = {entry.id: entry for entry in sorted(known.values(), key=place)}
        self._known, self._ranks = known, ranks


def _document_ranks(db: Connection) -> dict[str, int]:
    query = (
        "SELECT owner FROM records WHERE shelf = 'documents' "
        "ORDER BY coalesce(json_extract(body, '$.position'), 0), owner"
    )
    return {document: rank for rank, (document,) in enumerate(db.execute(query))}


def _read(db: Connection, clause: str, *values: object) -> list[PageEntry]:
    rows = db.execute(f"{_SELECT} {clause}", values)
    return [PageEntry(n, w, h, *_state(state), *rest) for n, w, h, state, *rest in rows]


@lru_cache(64)
def _state(body: str) -> tuple[Status, bool]:
    state = json.loads(body)
    return decode(Status, state["status"]), bool(state["analysed"])
