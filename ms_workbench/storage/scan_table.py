"""The scans that a project knows. Where a file lies is no edit, so undo leaves it alone."""

import json
import os
from pathlib import Path
from sqlite3 import Connection
from typing import Any

from ms_workbench.model.geometry import Box
from ms_workbench.storage.scans import Scan

_FACTS = (
    *("frame", "canvas", "service", "width", "height"),
    *("content_hash", "perceptual_hash", "stamp"),
)
_COLUMNS = ", ".join(("relative_path", "absolute_path", *_FACTS))
_SLOTS = ", ".join("?" * (2 + len(_FACTS)))
_OF_SCANS = ", ".join(f"scans.{column}" for column in _COLUMNS.split(", "))
_OF_PAGES = f"SELECT pages.id, rotation, crop, {_OF_SCANS} FROM pages JOIN scans ON scans.id = scan"


def relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another Windows drive
        return str(path)


class ScanTable:
    """Each file is kept by a relative and an absolute path.

    So it is found whether the project was moved with its scans or without them.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def add(self, db: Connection, scan: Scan) -> int | None:
        query = f"INSERT INTO scans ({_COLUMNS}) VALUES ({_SLOTS})"
        return db.execute(query, self._row(scan)).lastrowid

    def update(self, db: Connection, page_id: str, scan: Scan) -> None:
        own = "(SELECT scan FROM pages WHERE id = ?)"
        query = f"UPDATE scans SET ({_COLUMNS}) = ({_SLOTS}) WHERE id = {own}"
        db.execute(query, (*self._row(scan), page_id))

    def of_pages(self, db: Connection, page_id: str | None = None) -> list[Any]:
        """Rows for `scan`, each beginning with its page's id."""
        if page_id is None:
            return db.execute(_OF_PAGES).fetchall()
        return db.execute(f"{_OF_PAGES} WHERE pages.id = ?", (page_id,)).fetchall()

    def with_id(self, db: Connection, scan_id: int) -> Scan:
        """Also one that a page had before a rescan was adopted."""
        query = f"SELECT '', 0, NULL, {_COLUMNS} FROM scans WHERE id = ?"
        return self.scan(db.execute(query, (scan_id,)).fetchone())

    def scan(self, row: Any) -> Scan:
        """Looks at the disk, so call it outside a transaction where there are many."""
        _, rotation, crop, relative_path, absolute_path, *facts = row
        path = os.path.normpath(f"{self._folder}/{relative_path}")
        if path != absolute_path and not Path(path).exists() and Path(absolute_path).exists():
            path = absolute_path
        return Scan(
            Path(path),
            **dict(zip(_FACTS, facts, strict=True)),
            crop=Box(*json.loads(crop)) if crop else None,
            rotation=rotation,
        )

    def _row(self, scan: Scan) -> tuple[object, ...]:
        absolute = scan.path.parent.resolve() / scan.path.name
        facts = (getattr(scan, name) for name in _FACTS)
        return relative(absolute, self._folder), str(absolute), *facts
