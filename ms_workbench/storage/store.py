"""The SQLite database of a project: opening it, and its transactions."""

import os
import sqlite3
import tempfile
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from ms_workbench.errors import DamagedStoreError, NewerVersionError, StoreError
from ms_workbench.files import replacing
from ms_workbench.storage.migrations import migrate, version_of
from ms_workbench.storage.schema import APPLICATION_ID, FORMAT_VERSION, create_tables

STORE_NAME = "project.sqlite"
_PATIENCE = 15  # seconds to wait for another program's transaction


class _Transaction(threading.local):
    """The transaction that the calling thread is in, if any."""

    connection: sqlite3.Connection | None = None
    after_commit: list[Callable[[], None]] | None = None
    """None unless it writes."""


class Store:
    """A database that threads and other processes use at once.

    Each reader has a connection of its own, and so waits for a writer only while that commits.
    The journal is SQLite's default rather than WAL, which fails on network drives.
    """

    def __init__(self, path: Path, *, read_only: bool = False) -> None:
        """A store of an older format is migrated; if it is only read, a temporary copy is."""
        self.path = self._file = path
        self._name = uuid.uuid4().hex
        self._current = _Transaction()
        self._writing, self._committing = threading.Lock(), threading.Lock()
        self._idle: list[sqlite3.Connection] = []
        self._closed = False
        self._cleanup = ExitStack()
        self._outside_version = 0
        try:
            with self._explained("opened"):
                is_writable = all(os.access(place, os.W_OK) for place in (path, path.parent))
                self._open(read_only or not is_writable)
        except BaseException:
            self.close()
            raise

    @staticmethod
    def create(path: Path) -> None:
        """The file appears whole or not at all."""
        try:
            with (
                replacing(path) as temporary,
                closing(sqlite3.connect(temporary, isolation_level=None)) as db,
            ):
                db.execute("PRAGMA journal_mode = MEMORY")
                db.execute("BEGIN")
                create_tables(db)
                db.commit()
        except sqlite3.Error as error:
            raise StoreError(f"{path} could not be written: {error}.") from error

    def _open(self, read_only: bool) -> None:
        self._read_only = read_only
        with closing(self._connect()) as db:
            if db.execute("PRAGMA application_id").fetchone() != (APPLICATION_ID,):
                raise self.damaged("it may not be an MS Workbench project")
            version = version_of(db)
            if version > FORMAT_VERSION:
                raise self.newer(f"format {version}; this one reads up to {FORMAT_VERSION}")
            if version == FORMAT_VERSION:
                return
            if read_only:
                scratch = self._cleanup.enter_context(tempfile.TemporaryDirectory())
                self._file = Path(scratch, STORE_NAME)
                with closing(sqlite3.connect(self._file)) as copy:
                    db.backup(copy)
        try:
            migrate(self._file, _PATIENCE, back_up=not read_only)
        except (ValueError, LookupError, TypeError) as error:
            raise self.damaged(f"it cannot be brought to format {FORMAT_VERSION}") from error

    def _connect(self) -> sqlite3.Connection:
        if self._closed:
            raise StoreError(f"{self.path} is closed.")
        if not self._file.is_file():  # connecting would create it
            raise StoreError(f"{self.path} is gone. Was the project moved while it was open?")
        db = sqlite3.connect(
            self._file, timeout=_PATIENCE, isolation_level=None, check_same_thread=False
        )
        db.execute("PRAGMA foreign_keys = ON")
        db.execute(f"PRAGMA query_only = {self._read_only}")
        return db

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        try:
            db = self._idle.pop()
        except IndexError:
            db = self._connect()
        try:
            yield db
        finally:
            db.rollback()
            self._idle.append(db)
            if self._closed:
                self.close()

    @contextmanager
    def transaction(self, *, write: bool = False) -> Iterator[sqlite3.Connection]:
        """All or nothing. A transaction begun inside another is part of it."""
        current = self._current
        with self._explained("saved" if write else "read"):
            if current.connection:
                if write and not self.is_writing:
                    raise RuntimeError("A transaction that only reads cannot hold one that writes.")
                yield current.connection
                return
            after_commit: list[Callable[[], None]] = []
            with self._write() if write else self._read() as db:
                current.connection, current.after_commit = db, after_commit if write else None
                try:
                    yield db
                finally:
                    current.connection = current.after_commit = None
        for call in after_commit:
            call()

    @contextmanager
    def _read(self) -> Iterator[sqlite3.Connection]:
        with self._connection() as db:
            # SQLite polls for its lock, and could miss every gap in a stream of commits.
            with self._committing:
                db.execute("BEGIN")
                db.execute("PRAGMA schema_version").fetchone()
            yield db

    @contextmanager
    def _write(self) -> Iterator[sqlite3.Connection]:
        with self._writing, self._connection() as db:
            # Spilling a large transaction to the file would lock readers out until its end.
            db.execute("PRAGMA cache_spill = OFF")
            db.execute("BEGIN IMMEDIATE")
            changes = db.total_changes
            yield db
            if db.total_changes != changes:
                db.execute(
                    "UPDATE project SET tick = tick + 1, writer = :name, "
                    "writer_since = CASE writer WHEN :name THEN writer_since ELSE tick END",
                    {"name": self._name},
                )
            with self._committing:
                db.commit()

    @property
    def is_writing(self) -> bool:
        """Whether this thread is in a transaction that may yet be rolled back."""
        return self._current.after_commit is not None

    def once_saved(self, call: Callable[[], None]) -> None:
        """Call now or, inside a transaction that writes, after it has succeeded."""
        if self._current.after_commit is None:
            call()
        else:
            self._current.after_commit.append(call)

    def outside_version(self, *, wait: bool = True) -> int:
        """Changes whenever another program has written to the store.

        Without `wait`, a store that is locked just now gives the last answer again.
        """
        query = "SELECT CASE writer WHEN ? THEN writer_since ELSE tick END FROM project"
        with self._explained("read"), self._connection() as db:
            db.execute(f"PRAGMA busy_timeout = {1000 * _PATIENCE * wait}")
            try:
                (self._outside_version,) = db.execute(query, (self._name,)).fetchall()[0]
            except sqlite3.OperationalError as error:
                if wait or _code(error) != sqlite3.SQLITE_BUSY:
                    raise
            finally:
                db.execute(f"PRAGMA busy_timeout = {1000 * _PATIENCE}")
        return self._outside_version

    def damaged(self, cause: str) -> DamagedStoreError:
        return DamagedStoreError(f"{self.path} is damaged: {cause}.")

    def newer(self, sign: str) -> NewerVersionError:
        return NewerVersionError(
            f"{self.path.parent} was saved by a newer MS Workbench ({sign}). "
            "It was left untouched: update the program."
        )

    @contextmanager
    def _explained(self, verb: str) -> Iterator[None]:
        try:
            yield
        except sqlite3.DatabaseError as error:
            if _code(error) in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
                raise self.damaged(str(error)) from error
            cause = {
                sqlite3.SQLITE_FULL: "the disk is full. Free some space and try again",
                sqlite3.SQLITE_BUSY: "another program is using it. Try again",
                sqlite3.SQLITE_READONLY: "it is read-only",
            }.get(_code(error), str(error))
            raise StoreError(f"{self.path} could not be {verb}: {cause}.") from error

    def close(self) -> None:
        """A transaction under way on another thread may still finish."""
        self._closed = True
        idle, self._idle = self._idle, []
        for db in idle:
            db.close()
        self._cleanup.close()


def _code(error: sqlite3.Error) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF
