"""Brings a store of an older format up to date.

To add a format: change `schema.py`, raise its version, and list here a function that takes the
format before it to the new one. Such a function uses nothing that a later format may change.
"""

import sqlite3
from collections.abc import Callable
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

from ms_workbench.errors import StoreError
from ms_workbench.storage.migrations import format_2
from ms_workbench.storage.schema import FORMAT_VERSION

MIGRATIONS: dict[int, Callable[[sqlite3.Connection], None]] = {2: format_2.migrate}
"""By the format that each produces."""


def version_of(db: sqlite3.Connection) -> int:
    return db.execute("PRAGMA user_version").fetchone()[0]


def migrate(path: Path, patience: float, *, back_up: bool) -> None:
    """In one transaction, so that a killed program leaves the old format whole."""
    with closing(sqlite3.connect(path, timeout=patience, isolation_level=None)) as db:
        db.execute("BEGIN IMMEDIATE")
        version = version_of(db)  # another program may have migrated it meanwhile
        if version >= FORMAT_VERSION:
            return
        if back_up:
            _back_up(path, version)
        for target in range(version + 1, FORMAT_VERSION + 1):
            MIGRATIONS[target](db)
        db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
        db.commit()


def _back_up(path: Path, version: int) -> None:
    """The copy is not among the rolling backups, and so is never removed."""
    saved = datetime.fromtimestamp(path.stat().st_mtime, UTC)
    backup = path.parent / "backups" / f"format-{version}-{saved:%Y%m%d-%H%M%S}.sqlite"
    # A fixed name, so that interrupted attempts do not pile up.
    unfinished = backup.with_name("unfinished.sqlite")
    try:
        backup.parent.mkdir(exist_ok=True)
        unfinished.unlink(missing_ok=True)
        with closing(sqlite3.connect(path)) as source, closing(sqlite3.connect(unfinished)) as copy:
            copy.execute("PRAGMA journal_mode = OFF")
            source.backup(copy)
        unfinished.replace(backup)
    except (OSError, sqlite3.OperationalError) as error:
        raise StoreError(
            f"{path} must be converted for this version, but could not be backed up first: "
            f"{getattr(error, 'strerror', None) or error}. It was left untouched."
        ) from error
