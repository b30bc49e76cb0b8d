"""A project: pages, documents, searches and settings, changed one undoable step at a time."""

import json
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from sqlite3 import Connection
from typing import Any, NamedTuple, Self

from ms_workbench.errors import EditError, InputError
from ms_workbench.model.document import Document, PagePosition
from ms_workbench.model.grids.cells import without_lost_cells
from ms_workbench.model.ids import new_id
from ms_workbench.model.markup.following import without_strays
from ms_workbench.model.page import Page
from ms_workbench.model.query import SavedSearch
from ms_workbench.storage import history, records
from ms_workbench.storage.caches import PageCache
from ms_workbench.storage.codec import UnknownField, decode, dump
from ms_workbench.storage.entries import EntryList, PageEntry, entry_named, entry_with_id
from ms_workbench.storage.history import DOCUMENTS, PAGES, SEARCHES, SETTINGS, Address, Change
from ms_workbench.storage.models import ModelRegistry
from ms_workbench.storage.scan_table import ScanTable
from ms_workbench.storage.scans import Scan as Scan
from ms_workbench.storage.store import STORE_NAME, Store

Edit = Callable[[Page], Page]
PROJECT_FOLDER = "MS Workbench project"
_PAGES_IN_MEMORY = 32
_Changes = dict[Address, str | None]


class NewPage(NamedTuple):
    """A page to be added. Without a position, it goes after the pages of no document."""

    page: Page
    scan: Scan
    position: PagePosition | None = None


def is_project(folder: Path) -> bool:
    return (folder / STORE_NAME).is_file()


def _project_in(path: Path) -> Path:
    """A folder of scans stands for the project that the window made in it."""
    is_inside = not is_project(path) and is_project(path / PROJECT_FOLDER)
    return path / PROJECT_FOLDER if is_inside else path


class Project:
    """Safe to use from several threads, and while other programs have the same project open.

    Pages are asked for by name. The store knows them by id, so that a name can change.
    """

    def __init__(self, folder: Path, *, create: bool = False, read_only: bool = False) -> None:
        self.folder = _project_in(folder).resolve()
        self.cache = self.folder / "cache"
        """Holds only what can be made again. It may be deleted at any time."""
        if not is_project(self.folder):
            if not create:
                raise InputError(f"{folder} is not a project: it holds no {STORE_NAME}.")
            Store.create(self.folder / STORE_NAME)
        self.store = Store(self.folder / STORE_NAME, read_only=read_only)
        self.models = ModelRegistry(self.store)
        self.scan_table = ScanTable(self.folder)
        self.listeners: list[Callable[[Change], None]] = []
        """Called after each change made through this object, on the thread that made it."""
        self._entries = EntryList()
        self._loaded: OrderedDict[str, Page] = OrderedDict()
        self._loaded_lock = threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.store.close()

    @contextmanager
    def reading(self, what: str) -> Iterator[Connection]:
        """A transaction that explains why a record, part of `what`, cannot be decoded."""
        with self.store.transaction() as db:
            try:
                yield db
            except UnknownField as error:
                raise self.store.newer(f"“{error}” in {what} is unknown to this one") from error
            except (LookupError, TypeError, ValueError) as error:
                raise self.store.damaged(f"{what} cannot be read") from error

    @property
    def id(self) -> str:
        """Stays the same when the project is moved or copied."""
        with self.store.transaction() as db:
            return db.execute("SELECT id FROM project").fetchone()[0]

    def page_cache(self, kind: str) -> PageCache:
        """`kind` names a folder. Put the version of the method, or of its model, in it."""
        return PageCache(self.cache / kind)

    def entries(self) -> list[PageEntry]:
        """Every page, in order."""
        with self.reading("a page's status") as db:
            return (EntryList() if self.store.is_writing else self._entries).read(db)

    def find(self, name: str) -> PageEntry | None:
        """Accents may be composed or not; the entry has the name as it is stored."""
        with self.reading("a page's status") as db:
            return entry_named(db, name)

    def entry(self, name: str) -> PageEntry:
        if entry := self.find(name):
            return entry
        raise InputError(f"The project has no page named {name!r}.")

    def stored_name(self, name: str) -> str:
        """A page's name as the project spells it. An unknown one comes back as it is."""
        return entry.name if (entry := self.find(name)) else name

    def page_count(self) -> int:
        with self.store.transaction() as db:
            return db.execute("SELECT count(*) FROM pages").fetchone()[0]

    def has_had(self, page_id: str) -> bool:
        """Also true of a page that was removed, which undo may bring back."""
        with self.store.transaction() as db:
            return bool(db.execute("SELECT 1 FROM revisions WHERE page = ?", (page_id,)).fetchone())

    def entry_with_id(self, page_id: str) -> PageEntry | None:
        with self.reading("a page's status") as db:
            return entry_with_id(db, page_id)

    def page(self, name: str) -> Page:
        with self.reading(f"page {name}") as db:
            entry = self.entry(name)
            page = self._loaded.get(entry.revision)
            if page is None:
                page = records.load_page(entry.id, history.page_records(db, entry.id))
        return self._remember(page, entry)

    def _remember(self, page: Page, entry: PageEntry) -> Page:
        if page.name != entry.name:
            page = replace(page, name=entry.name)
        with self._loaded_lock:
            self._loaded[entry.revision] = page
            self._loaded.move_to_end(entry.revision)
            while len(self._loaded) > _PAGES_IN_MEMORY:
                self._loaded.popitem(last=False)
        return page

    def scan(self, name: str) -> Scan:
        with self.store.transaction() as db:
            (row,) = self.scan_table.of_pages(db, self.entry(name).id)
        return self.scan_table.scan(row)

    def scans(self) -> dict[str, Scan]:
        """Every page's, in order."""
        with self.store.transaction() as db:
            entries, rows = self.entries(), {row[0]: row for row in self.scan_table.of_pages(db)}
        return {e.name: self.scan_table.scan(rows[e.id]) for e in entries if e.id in rows}

    def relink(self, scans: Mapping[str, Scan]) -> None:
        """Note where the same pictures are now, and what their files are like. This is no step."""
        with self.store.transaction(write=True) as db:
            for name, scan in scans.items():
                self.scan_table.update(db, self.entry(name).id, scan)

    def add_page(self, page: Page, scan: Scan, position: PagePosition | None = None) -> None:
        """As import does: this is no step, and cannot be undone."""
        new = NewPage(page, _examined(scan), position)
        with self.store.transaction(write=True) as db:
            if (taken := self.find(page.name)) and taken.name == page.name:
                raise InputError(f"The project already has a page named {page.name!r}.")
            change = history.write(db, "Import", self._new_records(db, new, self.next_order()))
        self.announce(change)

    def next_order(self) -> float:
        """For a `PagePosition` at the end of any document."""
        with self.store.transaction() as db:
            return db.execute("SELECT coalesce(max(position), 0) + 1 FROM pages").fetchone()[0]

    def _new_records(self, db: Connection, new: NewPage, order: float) -> _Changes:
        page_id = new.page.id if new.page.id and not self.has_had(new.page.id) else new_id()
        parts = records.page_changes(None, new.page)
        parts[records.POSITION] = dump(new.position or PagePosition(order=order))
        parts[records.SCAN] = dump(self.scan_table.add(db, new.scan))
        return _addressed(page_id, parts)

    def edit(
        self,
        label: str,
        pages: Mapping[str, Edit] | None = None,
        *,
        added: Iterable[NewPage] = (),
        removed: Iterable[str] = (),
        positions: Mapping[str, PagePosition] | None = None,
        scans: Mapping[str, Scan] | None = None,
        documents: Mapping[str, Document | None] | None = None,
        searches: Mapping[str, SavedSearch | None] | None = None,
        settings: Mapping[str, Any] | None = None,
        other_records: history.Records | None = None,
        run: str = "",
        background: bool = False,
    ) -> Change:
        """Make one undoable step. Each edit gets its page as it is now, inside the transaction.

        Pages are given by the names that they have before the step; an edit may rename its page.
        `scans` lays pages on other pictures. A document, search or setting of None is removed.
        Consecutive steps of the same `run`, such as keystrokes in one field, become one.
        A `background` step stays out of the way of the person's own undo and redo where it can.
        """
        added = [new._replace(scan=_examined(new.scan)) for new in added]
        scans = {name: _examined(scan) for name, scan in (scans or {}).items()}
        with self.store.transaction(write=True) as db:
            changed: _Changes = dict(other_records or {})
            searches = self._with_page_ids(searches or {})
            shelves = {DOCUMENTS: documents, SEARCHES: searches, SETTINGS: settings}
            for shelf, values in shelves.items():
                for owner, value in (values or {}).items():
                    changed[Address(shelf, owner)] = None if value is None else dump(value)
            edited = {}
            for name, edit in (pages or {}).items():
                before = self.page(name)
                after = without_lost_cells(without_strays(edit(before)))
                edited[before.id] = _as_same_page(after, before)
                changed |= _addressed(before.id, records.page_changes(before, edited[before.id]))
            for name, position in (positions or {}).items():
                changed[Address(PAGES, self.entry(name).id, records.POSITION)] = dump(position)
            for name, scan in scans.items():
                address = Address(PAGES, self.entry(name).id, records.SCAN)
                changed[address] = dump(self.scan_table.add(db, scan))
            for page_id in [self.entry(name).id for name in removed]:
                changed |= _addressed(page_id, dict.fromkeys(history.page_records(db, page_id)))
            for number, new in enumerate(added):
                parts = self._new_records(db, new, self.next_order() + number)
                page_id = next(iter(parts)).owner
                changed, edited[page_id] = changed | parts, replace(new.page, id=page_id)
            change = history.record(db, label, changed, run, background)
            self._settle(edited.values())
        self.announce(change)
        return change

    def _settle(self, pages: Iterable[Page]) -> None:
        for page in pages:
            if entry := self.entry_with_id(page.id):
                if entry.name != page.name:
                    raise EditError(f"The project already has a page named {page.name!r}.")
                # Should the commit fail, this revision is never seen again.
                self._remember(page, entry)

    def undo(self) -> Change | None:
        return self._travel(redo=False)

    def redo(self) -> Change | None:
        return self._travel(redo=True)

    def _travel(self, *, redo: bool) -> Change | None:
        with self.store.transaction(write=True) as db:
            change = history.travel(db, redo=redo)
        if change:
            self.announce(change)
        return change

    def next_step(self, *, redo: bool) -> str:
        """The label of what undo or redo would do; empty if nothing."""
        with self.store.transaction() as db:
            step = history.next_step(db, redo=redo)
        return step[1] if step else ""

    def announce(self, change: Change) -> None:
        """Tell the listeners, as soon as it is saved."""
        for listener in self.listeners:
            self.store.once_saved(partial(listener, change))

    def documents(self) -> list[Document]:
        """In order."""
        with self.reading("a document") as db:
            found = [decode(Document, plain) for plain in _shelf(db, DOCUMENTS)]
        return sorted(found, key=lambda document: (document.position, document.id))

    def document(self, document_id: str) -> Document | None:
        with self.reading("a document") as db:
            body = history.read(db, Address(DOCUMENTS, document_id))
            return decode(Document, json.loads(body)) if body else None

    def searches(self) -> list[SavedSearch]:
        """A place on a page that has been removed has that page's id for a name."""

        @cache
        def name_of(page_id: str) -> str:
            return entry.name if (entry := self.entry_with_id(page_id)) else page_id

        with self.reading("a saved search") as db:
            return [decode(SavedSearch, plain).renamed(name_of) for plain in _shelf(db, SEARCHES)]

    def _with_page_ids(
        self, searches: Mapping[str, SavedSearch | None]
    ) -> dict[str, SavedSearch | None]:
        @cache
        def id_of(name: str) -> str:
            return entry.id if (entry := self.find(name)) else name

        return {key: search and search.renamed(id_of) for key, search in searches.items()}

    def setting(self, name: str, default: Any) -> Any:
        with self.reading(f"the setting “{name}”") as db:
            body = history.read(db, Address(SETTINGS, name))
            return default if body is None else json.loads(body)

    def model(self, name: str) -> bytes | None:
        """The content of a taught model; `models` knows the rest."""
        model = self.models.get(name)
        return model.content if model else None


def _shelf(db: Connection, shelf: str) -> list[Any]:
    rows = db.execute("SELECT body FROM records WHERE shelf = ?", (shelf,))
    return [json.loads(body) for (body,) in rows]


def _addressed(page_id: str, parts: Mapping[str, str | None]) -> _Changes:
    return {Address(PAGES, page_id, key): body for key, body in parts.items()}


def _as_same_page(after: Page, before: Page) -> Page:
    """A page from a file or from another project brings its content, but not its identity."""
    if after.id != before.id:
        own = {name: getattr(before, name) for name in ("id", "name", "crop", "rotation")}
        return replace(after, **own)
    if not after.name.strip():
        raise EditError("A page needs a name.")
    return after


def _examined(scan: Scan) -> Scan:
    if not scan.content_hash and not scan.width:
        with suppress(InputError):  # reading it will say what is wrong
            return scan.current()
    return scan
