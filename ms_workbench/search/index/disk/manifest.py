"""The table of contents of the index on disk."""

import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

from ms_workbench.errors import StoreError
from ms_workbench.model.geometry import Box
from ms_workbench.model.query import Spot

_SCHEMA = """
CREATE TABLE IF NOT EXISTS summaries (page TEXT PRIMARY KEY, revision TEXT, words INT, labels INT);
CREATE TABLE IF NOT EXISTS labels (label TEXT, page TEXT, x0, y0, x1, y1);
CREATE INDEX IF NOT EXISTS labels_by_label ON labels (label);
CREATE INDEX IF NOT EXISTS labels_by_page ON labels (page);
CREATE TABLE IF NOT EXISTS extents (
    page TEXT PRIMARY KEY, model TEXT, revision TEXT, stamp TEXT, fingerprint INT,
    first_word INT, words INT, first_letter INT, letters INT
);
"""
_MOST_LABELLED = 2000


class PageSummary(NamedTuple):
    """How many words a page had at some revision, and how many of them had labels."""

    revision: str
    words: int
    labels: int


class PageExtent(NamedTuple):
    """Where a page's words and its reading lie in the long files, and what they came from."""

    revision: str
    stamp: str
    """That of the image."""
    fingerprint: int
    """The same for the same vectors."""
    first_word: int
    words: int
    first_letter: int
    letters: int


class IndexManifest:
    """Each page's labels and extent. It holds no connection, so that any thread may use it."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / "manifest.sqlite"

    @contextmanager
    def opened(self) -> Iterator[sqlite3.Connection]:
        """One transaction. A damaged manifest is deleted, and so is made again next time."""
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with closing(sqlite3.connect(self._path, timeout=60)) as db, db:
                db.executescript(f"PRAGMA synchronous = OFF; {_SCHEMA}")
                yield db
        except (sqlite3.OperationalError, OSError) as error:
            raise StoreError(f"The index in {self._path.parent} failed: {error}.") from error
        except sqlite3.DatabaseError as error:
            self._path.unlink(missing_ok=True)
            raise StoreError(f"{self._path} was damaged. Index again to rebuild it.") from error

    def summaries(self) -> dict[str, PageSummary]:
        with self.opened() as db:
            return {page: PageSummary(*row) for page, *row in db.execute("SELECT * FROM summaries")}

    def set_summaries(
        self, pages: Mapping[str, tuple[PageSummary, Iterable[tuple[str, Box]]]]
    ) -> None:
        with self.opened() as db:
            for page, (summary, labels) in pages.items():
                db.execute("REPLACE INTO summaries VALUES (?, ?, ?, ?)", (page, *summary))
                db.execute("DELETE FROM labels WHERE page = ?", (page,))
                rows = ((_storable(label), page, *box) for label, box in labels)
                db.executemany("INSERT INTO labels VALUES (?, ?, ?, ?, ?, ?)", rows)

    def extents(self, model: str) -> dict[str, PageExtent]:
        with self.opened() as db:
            rows = db.execute("SELECT * FROM extents WHERE model = ? ORDER BY first_word", (model,))
            return {page: PageExtent(*row) for page, _, *row in rows}

    def set_extent(self, model: str, page: str, extent: PageExtent | None) -> None:
        with self.opened() as db:
            db.execute("DELETE FROM extents WHERE page = ?", (page,))
            if extent:
                values = page, model, *extent
                db.execute("INSERT INTO extents VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", values)

    def clear(self) -> None:
        with self.opened() as db:
            db.execute("DELETE FROM extents")

    def labelled(self, letters: str, begins: bool, ends: bool) -> list[Spot]:
        """The words whose folded label holds the letters, at its beginning and end if so asked."""
        literal = "".join(f"[{c}]" if c in "*?[" else c for c in _storable(letters))
        pattern = "*" * (not begins) + literal + "*" * (not ends)
        with self.opened() as db:
            query = "SELECT page, x0, y0, x1, y1 FROM labels WHERE label GLOB ? LIMIT ?"
            rows = db.execute(query, (pattern, _MOST_LABELLED))
            return [Spot(page, Box(*box)) for page, *box in rows]


def _storable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()
