"""The SQLite database of a project: its schema, its version and its transactions."""

import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ms_workbench.errors import DamagedStoreError, StoreError
from ms_workbench.files import replacing

STORE_NAME = "project.sqlite"
FORMAT_VERSION = 1
_APPLICATION_ID = 0x4D535742  # "MSWB"
_PATIENCE = 15  # seconds to wait for another program's transaction

_SCHEMA = f"""
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE pages (
    position INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE,
    image TEXT NOT NULL, absolute_image TEXT NOT NULL, frame INTEGER NOT NULL,
    width INTEGER NOT NULL, height INTEGER NOT NULL, revision TEXT NOT NULL
);
CREATE TABLE records (
    shelf TEXT NOT NULL, owner TEXT NOT NULL, key TEXT NOT NULL, body TEXT NOT NULL,
    PRIMARY KEY (shelf, owner, key)
);
CREATE INDEX page_states ON records (shelf, key, owner, body)
    WHERE shelf = 'pages' AND key = 'state';
CREATE TABLE steps (
    position INTEGER PRIMARY KEY, label TEXT NOT NULL, run TEXT NOT NULL, undone INTEGER NOT NULL
);
CREATE INDEX steps_by_state ON steps (undone, position);
CREATE TABLE changes (
    step INTEGER NOT NULL REFERENCES steps ON DELETE CASCADE,
    shelf TEXT NOT NULL, owner TEXT NOT NULL, key TEXT NOT NULL, before TEXT, after TEXT,
    PRIMARY KEY (step, shelf, owner, key)
);
CREATE INDEX changes_by_owner ON changes (shelf, owner);
CREATE TABLE models (name TEXT PRIMARY KEY, content BLOB NOT NULL);
"""


class Store:
    """One connection, shared by threads. Other processes may use the same file meanwhile.

    The journal is SQLite's default rather than WAL, which fails on network drives.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = threading.RLock()
        self._waiting: list[Callable[[], None]] = []
        with self._explained("opened"):
            self._connection = sqlite3.connect(
                path, timeout=_PATIENCE, isolation_level=None, check_same_thread=False
            )
        try:
            self._check_format()
        except StoreError:
            self.close()
            raise

    @staticmethod
    def create(path: Path) -> None:
        """The file appears whole or not at all."""
        memory = sqlite3.connect(":memory:")
        memory.executescript(_SCHEMA)
        with replacing(path) as temporary:
            temporary.write_bytes(memory.serialize())
        memory.close()

    def _check_format(self) -> None:
        with self._explained("opened"):
            self._connection.execute("PRAGMA foreign_keys = ON")
            (application,) = self._connection.execute("PRAGMA application_id").fetchone()
            (version,) = self._connection.execute("PRAGMA user_version").fetchone()
        if application != _APPLICATION_ID:
            raise DamagedStoreError(f"{self.path} is damaged, or is not an MS Workbench project.")
        if version > FORMAT_VERSION:
            raise StoreError(
                f"{self.path.parent} was saved by a newer MS Workbench (format {version}; this one "
                f"reads up to {FORMAT_VERSION}). It was left untouched: update the program."
            )

    @contextmanager
    def transaction(self, *, write: bool = False) -> Iterator[sqlite3.Connection]:
        """All or nothing. A transaction begun inside another is part of it."""
        with self._lock, self._explained("saved" if write else "read"):
            if self._connection.in_transaction:
                yield self._connection
                return
            self._connection.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            waiting: list[Callable[[], None]] = []
            self._waiting = waiting
            try:
                yield self._connection
                self._connection.commit()
            finally:
                self._connection.rollback()
        for call in waiting:
            call()

    @property
    def in_transaction(self) -> bool:
        """Whether this thread is in one."""
        with self._lock:
            return self._connection.in_transaction

    def watch_pages(self, touched: Callable[[str], None]) -> None:
        """Name each page as this connection writes it, whether or not that is then committed."""
        with self._lock, self._explained("opened"):
            self._connection.create_function("touched", 1, touched)
            for event in ("INSERT", "UPDATE"):
                self._connection.execute(
                    f"CREATE TEMP TRIGGER page_{event} AFTER {event} ON pages "
                    "BEGIN SELECT touched(new.name); END"
                )

    def once_saved(self, call: Callable[[], None]) -> None:
        """Call now or, inside a transaction, after it has succeeded."""
        with self._lock:
            if self._connection.in_transaction:
                self._waiting.append(call)
                return
        call()

    @contextmanager
    def _explained(self, verb: str) -> Iterator[None]:
        try:
            yield
        except sqlite3.DatabaseError as error:
            code = getattr(error, "sqlite_errorcode", 0) & 0xFF
            if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
                raise DamagedStoreError(f"{self.path} is damaged: {error}.") from error
            cause = {
                sqlite3.SQLITE_FULL: "the disk is full. Free some space and try again",
                sqlite3.SQLITE_BUSY: "another program is using it. Try again",
                sqlite3.SQLITE_READONLY: "it is read-only",
            }.get(code, str(error))
            raise StoreError(f"{self.path} could not be {verb}: {cause}.") from error

    def outside_version(self) -> int:
        """Changes whenever another program has written to the store."""
        with self.transaction() as db:
            return db.execute("PRAGMA data_version").fetchone()[0]

    def close(self) -> None:
        with self._lock:
            self._connection.close()
