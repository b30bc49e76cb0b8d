"""Rolling copies of the store, and restoring one after damage."""

import math
import shutil
import sqlite3
from contextlib import closing, suppress
from datetime import UTC, datetime
from pathlib import Path

from ms_workbench.errors import DamagedStoreError, StoreError
from ms_workbench.files import replacing
from ms_workbench.storage.store import STORE_NAME

KEPT = 5
_LARGE = 2**30  # bytes; copying so much would hold up every edit
_STEP = 1024  # pages of 4 kB, between which an edit can be saved
_MOST_RESTARTS = 5
_DAY = 24 * 60 * 60


class _Busy(Exception):
    """The store is being written to all the time."""


def backups(folder: Path) -> list[Path]:
    """Newest first."""
    return sorted((folder / "backups").glob("project-*.sqlite"), reverse=True)


def _stamp() -> str:
    return f"{datetime.now(UTC):%Y%m%d-%H%M%S-%f}"


def _is_sound(path: Path) -> bool:
    try:
        with closing(sqlite3.connect(path)) as db:
            sound = db.execute("PRAGMA quick_check").fetchone() == ("ok",)
            return sound and db.execute("SELECT count(*) FROM pages").fetchone() is not None
    except sqlite3.DatabaseError:
        return False


def back_up(folder: Path, *, in_use: bool = False) -> None:
    """Copy the store if it has changed. A damaged store never displaces a good copy.

    A large one is copied only when not in use, once a day, and only two copies are kept.
    One in use is copied in steps, and is left for the next time if edits never pause.
    """
    store, earlier = folder / STORE_NAME, backups(folder)
    if not store.is_file():
        raise StoreError(f"{store} is gone. Was the project moved while it was open?")
    is_large = store.stat().st_size > _LARGE
    if is_large and in_use:
        return
    if earlier and earlier[0].stat().st_mtime + is_large * _DAY > store.stat().st_mtime:
        return
    with suppress(_Busy):
        with replacing(folder / "backups" / f"project-{_stamp()}.sqlite") as copy:
            _copy(store, copy, _STEP if in_use else -1)
        for old in earlier[1 if is_large else KEPT - 1 :]:
            old.unlink(missing_ok=True)


def _copy(store: Path, copy: Path, step: int) -> None:
    """SQLite starts again whenever the store has changed between two steps."""
    left, restarts = math.inf, 0

    def watch(status: int, remaining: int, total: int) -> None:
        nonlocal left, restarts
        left, restarts = remaining, restarts + (status == sqlite3.SQLITE_OK and remaining >= left)
        if restarts > _MOST_RESTARTS:
            raise _Busy

    try:
        with closing(sqlite3.connect(store)) as source, closing(sqlite3.connect(copy)) as db:
            source.backup(db, pages=step, progress=watch)
    except sqlite3.OperationalError as error:
        raise StoreError(f"{store} could not be backed up: {error}.") from error
    except sqlite3.DatabaseError as error:
        raise DamagedStoreError(f"{store} is damaged: {error}.") from error
    if not _is_sound(copy):
        raise DamagedStoreError(f"{store} is damaged.")


def newest_sound_backup(folder: Path) -> Path | None:
    before_migration = sorted((folder / "backups").glob("format-*.sqlite"), reverse=True)
    return next(filter(_is_sound, backups(folder) + before_migration), None)


def restore(folder: Path, backup: Path) -> Path:
    """Put a backup in the place of a closed store. Returns where the damaged one was kept."""
    store, aside = folder / STORE_NAME, folder / f"damaged-{_stamp()}.sqlite"
    with replacing(store) as copy:
        shutil.copyfile(backup, copy)
        shutil.copyfile(store, aside)
        # The old store's journal would be replayed into the restored one.
        if (journal := Path(f"{store}-journal")).exists():
            journal.replace(f"{aside}-journal")
    return aside
