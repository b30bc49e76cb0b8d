"""The list of a project's pages. It is kept in memory, as an archive's is slow to read."""

import json
from functools import lru_cache
from typing import NamedTuple

from ms_workbench.errors import DamagedStoreError
from ms_workbench.model.page import Status
from ms_workbench.storage.history import PAGES
from ms_workbench.storage.store import Store


class PageEntry(NamedTuple):
    """What is known of a page without loading it. `revision` changes whenever the page does."""

    name: str
    width: int
    height: int
    status: Status
    analysed: bool
    revision: str


class Entries:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._known: dict[str, PageEntry] = {}
        self._version: int | None = None
        touched: dict[str, None] = {}
        self._touched = touched
        store.watch_pages(lambda name: touched.setdefault(name))

    def named(self, name: str) -> PageEntry | None:
        return next(iter(self._read(name)), None)

    def every(self) -> list[PageEntry]:
        unsettled = self._store.in_transaction
        with self._store.transaction():
            if unsettled:  # what is read now may yet be rolled back
                return self._read()
            version = self._store.outside_version()
            if version != self._version or len(self._touched) > len(self._known) / 8:
                self._known = {entry.name: entry for entry in self._read()}
            else:
                self._known.update((e.name, e) for e in map(self.named, self._touched) if e)
            self._version = version
            self._touched.clear()
            return list(self._known.values())

    def _read(self, name: str | None = None) -> list[PageEntry]:
        # Joined here: SQLite would look each state up among the lines, and not in `page_states`.
        pages = "SELECT name, width, height, revision FROM pages {} ORDER BY position"
        states = f"SELECT owner, body FROM records WHERE shelf = '{PAGES}' AND key = 'state'"
        with self._store.transaction() as db:
            if name is None:
                bodies, rows = dict(db.execute(states)), db.execute(pages.format(""))
            else:
                bodies = dict(db.execute(f"{states} AND owner = ?", (name,)))
                rows = db.execute(pages.format("WHERE name = ?"), (name,))
            try:
                return [PageEntry(n, w, h, *_state(bodies[n]), r) for n, w, h, r in rows]
            except (ValueError, LookupError, TypeError) as error:
                raise DamagedStoreError(
                    f"{self._store.path} is damaged: a page's status cannot be read."
                ) from error


@lru_cache(64)
def _state(body: str) -> tuple[Status, bool]:
    state = json.loads(body)
    return Status(state["status"]), bool(state["analysed"])
