"""Rolling copies of the store, and restoring one after damage."""

import shutil
import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

from ms_workbench.errors import DamagedStoreError, StoreError
from ms_workbench.files import replacing
from ms_workbench.storage.store import STORE_NAME

KEPT = 5
_LARGE = 2**30  # bytes; copying so much would hold up every edit
_DAY = 24 * 60 * 60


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
    """
    store, earlier = folder / STORE_NAME, backups(folder)
    if not store.is_file():
        raise StoreError(f"{store} is gone. Was the project moved while it was open?")
    is_large = store.stat().st_size > _LARGE
    if is_large and in_use:
        return
    if earlier and earlier[0].stat().st_mtime + is_large * _DAY > store.stat().st_mtime:
        return
    with replacing(folder / "backups" / f"project-{_stamp()}.sqlite") as copy:
        try:
            with closing(sqlite3.connect(store)) as source, closing(sqlite3.connect(copy)) as db:
                source.backup(db)
        except sqlite3.OperationalError as error:
            raise StoreError(f"{store} could not be backed up: {error}.") from error
        except sqlite3.DatabaseError as error:
            raise DamagedStoreError(f"{store} is damaged: {error}.") from error
        if not _is_sound(copy):
            raise DamagedStoreError(f"{store} is damaged.")
    for old in earlier[1 if is_large else KEPT - 1 :]:
        old.unlink(missing_ok=True)


def newest_sound_backup(folder: Path) -> Path | None:
    return next(filter(_is_sound, backups(folder)), None)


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
