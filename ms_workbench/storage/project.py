"""A project: pages, saved searches and settings, changed one undoable transaction at a time."""

import json
import os
from collections import OrderedDict
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, Self

from ms_workbench.errors import DamagedStoreError, InputError, StoreError
from ms_workbench.formats.images.reading import read_image
from ms_workbench.imaging.pixels import Image
from ms_workbench.imaging.polarity import dark_on_light
from ms_workbench.model.page import Page
from ms_workbench.model.query import SavedSearch
from ms_workbench.storage import history, records
from ms_workbench.storage.entries import Entries, PageEntry
from ms_workbench.storage.history import PAGES, SEARCHES, SETTINGS, Address, Change
from ms_workbench.storage.store import STORE_NAME, Store

Edit = Callable[[Page], Page]
PROJECT_FOLDER = "MS Workbench project"
_PAGES_IN_MEMORY = 32


class Scan(NamedTuple):
    """A page's image: a file, and the frame within it."""

    path: Path
    frame: int = 0

    def writing(self) -> Image:
        """The image as analysis and search need it: dark on light, even from a negative."""
        return dark_on_light(read_image(self.path, self.frame))


def is_project(folder: Path) -> bool:
    return (folder / STORE_NAME).is_file()


def _project_in(path: Path) -> Path:
    """A folder of scans stands for the project that the window made in it."""
    is_inside = not is_project(path) and is_project(path / PROJECT_FOLDER)
    return path / PROJECT_FOLDER if is_inside else path


class Project:
    """Safe to use from several threads, and while other programs have the same project open."""

    def __init__(self, folder: Path, *, create: bool = False) -> None:
        self.folder = _project_in(folder).resolve()
        self.cache = self.folder / "cache"
        """Holds only what can be made again. It may be deleted at any time."""
        if not is_project(self.folder):
            if not create:
                raise InputError(f"{folder} is not a project: it holds no {STORE_NAME}.")
            Store.create(self.folder / STORE_NAME)
        self.store = Store(self.folder / STORE_NAME)
        try:
            self._entries = Entries(self.store)
        except StoreError:
            self.store.close()
            raise
        self.listeners: list[Callable[[Change], None]] = []
        """Called after each change made through this object, on the thread that made it."""
        self._loaded: OrderedDict[str, tuple[str, Page]] = OrderedDict()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.store.close()

    def entries(self) -> list[PageEntry]:
        """Every page, in the order of import."""
        return self._entries.every()

    def entry(self, name: str) -> PageEntry:
        if entry := self._entries.named(name):
            return entry
        raise InputError(f"The project has no page named {name!r}.")

    def page(self, name: str) -> Page:
        with self.store.transaction() as db:
            entry = self.entry(name)
            revision, page = self._loaded.get(name, ("", None))
            if page is None or revision != entry.revision:
                query = "SELECT key, body FROM records WHERE shelf = ? AND owner = ?"
                found = dict(db.execute(query, (PAGES, name)))
                try:
                    page = records.load_page(name, entry.width, entry.height, found)
                except (KeyError, TypeError, ValueError) as error:
                    message = f"{self.store.path} is damaged: page {name} cannot be read."
                    raise DamagedStoreError(message) from error
            self._remember(page, entry.revision)
            return page

    def _remember(self, page: Page, revision: str) -> None:
        self._loaded[page.name] = revision, page
        self._loaded.move_to_end(page.name)
        while len(self._loaded) > _PAGES_IN_MEMORY:
            self._loaded.popitem(last=False)

    def scan(self, name: str) -> Scan:
        """Found whether the project was moved with its images or without them."""
        with self.store.transaction() as db:
            self.entry(name)
            query = "SELECT image, absolute_image, frame FROM pages WHERE name = ?"
            found = db.execute(query, (name,)).fetchone()
        return self._located(*found)

    def scans(self) -> dict[str, Scan]:
        """Every page's, in the order of import."""
        with self.store.transaction() as db:
            query = "SELECT name, image, absolute_image, frame FROM pages ORDER BY position"
            rows = db.execute(query).fetchall()
        return {name: self._located(*found) for name, *found in rows}

    def _located(self, relative: str, absolute: str, frame: int) -> Scan:
        path = Path(os.path.normpath(self.folder / relative))
        return Scan(path if path.exists() or not Path(absolute).exists() else Path(absolute), frame)

    def _locations(self, path: Path) -> tuple[str, str]:
        absolute = path.parent.resolve() / path.name
        try:
            return Path(os.path.relpath(absolute, self.folder)).as_posix(), str(absolute)
        except ValueError:  # on another Windows drive
            return str(absolute), str(absolute)

    def add_page(self, page: Page, scan: Scan) -> None:
        with self.store.transaction(write=True) as db:
            if self._entries.named(page.name):
                raise InputError(f"The project already has a page named {page.name!r}.")
            db.execute(
                "INSERT INTO pages VALUES (NULL, ?, ?, ?, ?, ?, ?, '')",
                (page.name, *self._locations(scan.path), scan.frame, page.width, page.height),
            )
            change = history.write(db, "Import", _page_records(None, page))
        self._tell(change)

    def set_image(self, name: str, path: Path) -> None:
        with self.store.transaction(write=True) as db:
            query = "UPDATE pages SET image = ?, absolute_image = ? WHERE name = ?"
            db.execute(query, (*self._locations(path), name))

    def edit(
        self,
        label: str,
        pages: Mapping[str, Edit] | None = None,
        *,
        searches: Mapping[str, SavedSearch | None] | None = None,
        settings: Mapping[str, Any] | None = None,
        run: str = "",
        background: bool = False,
    ) -> Change:
        """Make one undoable step. Each edit gets its page as it is now, inside the transaction.

        Consecutive steps of the same `run`, such as keystrokes in one field, become one.
        A `background` step stays out of the way of the person's own undo and redo where it can.
        """
        changed: dict[Address, str | None] = {}
        for shelf, values in ((SEARCHES, searches), (SETTINGS, settings)):
            for owner, value in (values or {}).items():
                changed[Address(shelf, owner)] = None if value is None else records.dump(value)
        with self.store.transaction(write=True) as db:
            edited = []
            for name, edit in (pages or {}).items():
                before = self.page(name)
                edited.append(edit(before))
                changed |= _page_records(before, edited[-1])
            change = history.record(db, label, changed, run, background)
            # Should the commit fail, these revisions are never seen again.
            for page in edited:
                self._remember(page, self.entry(page.name).revision)
        self._tell(change)
        return change

    def undo(self) -> Change | None:
        return self._travel(redo=False)

    def redo(self) -> Change | None:
        return self._travel(redo=True)

    def _travel(self, *, redo: bool) -> Change | None:
        with self.store.transaction(write=True) as db:
            change = history.travel(db, redo=redo)
        if change:
            self._tell(change)
        return change

    def next_step(self, *, redo: bool) -> str:
        """The label of what undo or redo would do; empty if nothing."""
        with self.store.transaction() as db:
            step = history.next_step(db, redo=redo)
        return step[1] if step else ""

    def _tell(self, change: Change) -> None:
        for listener in self.listeners:
            self.store.once_saved(partial(listener, change))

    def searches(self) -> list[SavedSearch]:
        with self.store.transaction() as db:
            rows = db.execute("SELECT body FROM records WHERE shelf = ?", (SEARCHES,))
            return [records.load_search(body) for (body,) in rows]

    def setting(self, name: str, default: Any) -> Any:
        with self.store.transaction() as db:
            body = history.read(db, Address(SETTINGS, name))
        return default if body is None else json.loads(body)

    def model(self, name: str) -> bytes | None:
        """Something learned on this project, which must outlive the cache."""
        with self.store.transaction() as db:
            row = db.execute("SELECT content FROM models WHERE name = ?", (name,)).fetchone()
        return row[0] if row else None

    def has_model(self, name: str) -> bool:
        with self.store.transaction() as db:
            return bool(db.execute("SELECT 1 FROM models WHERE name = ?", (name,)).fetchone())

    def set_model(self, name: str, content: bytes | None) -> None:
        with self.store.transaction(write=True) as db:
            db.execute("DELETE FROM models WHERE name = ?", (name,))
            if content is not None:
                db.execute("INSERT INTO models VALUES (?, ?)", (name, content))


def _page_records(before: Page | None, after: Page) -> dict[Address, str | None]:
    changes = records.page_changes(before, after)
    return {Address(PAGES, after.name, key): body for key, body in changes.items()}
