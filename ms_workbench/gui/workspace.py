"""The open project, the page in view and the selection: what every panel looks at and edits."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QInputDialog, QWidget

from ms_workbench.errors import EditError, StoreError, WorkbenchError
from ms_workbench.gui.canvas.layers import FIRST_LAYERS
from ms_workbench.gui.threads import wait_for
from ms_workbench.imaging.pixels import Image
from ms_workbench.model.edits.labelling import word_at
from ms_workbench.model.geometry import Box, Point
from ms_workbench.model.page import Element, Line, Page, Status, Word
from ms_workbench.model.query import Spot
from ms_workbench.model.tree import E, line_of
from ms_workbench.storage.history import Change
from ms_workbench.storage.project import Edit, Project

T = TypeVar("T")
NO_PAGE = Page(name="", width=1, height=1)


class Workspace(QObject):
    """The window's shared state. Every edit goes through it."""

    changed = Signal(Change)
    """The store changed, by this window's hand or by its background work."""
    changed_outside = Signal()
    turned = Signal()
    page_changed = Signal()
    selection_changed = Signal()
    reveal_asked = Signal(Box)
    search_asked = Signal(Box)
    typing_asked = Signal()
    said = Signal(str)
    failed = Signal(WorkbenchError)
    unsaved_changed = Signal()

    def __init__(self, project: Project, parent: QWidget) -> None:
        super().__init__(parent)
        self._window = parent
        self.project = project
        self.page = NO_PAGE
        self._image: object = None
        self.layers = FIRST_LAYERS
        self.right: Point = (1.0, 0.0)
        self.unsaved: dict[object, Callable[[], object]] = {}
        """Edits that the store refused, as on a full disk, waiting to be tried again."""
        self._running: set[object] = set()
        self._held_back: dict[int, list[Change]] = {}
        """By thread, the changes of a step that the GUI thread is waiting for."""
        self._ids: tuple[str, ...] = ()
        self._by_id: dict[str, Element] = {}
        self._outside = project.store.outside_version()
        self._watch = QTimer(self, interval=1000)
        self._watch.timeout.connect(self._look_outside)
        self._watch.start()
        self.changed.connect(self._follow)
        project.listeners.append(self._announce)

    def _announce(self, change: Change) -> None:
        if (changes := self._held_back.get(threading.get_ident())) is not None:
            changes.append(change)
        else:
            self.changed.emit(change)

    def _off_thread(self, step: Callable[[], T]) -> T:
        """Make a step that may touch many pages. `changed` is emitted before this returns."""
        changes: list[Change] = []

        def work() -> T:
            self._held_back[threading.get_ident()] = changes
            try:
                return step()
            finally:
                del self._held_back[threading.get_ident()]

        try:
            return wait_for(work)
        finally:
            for change in changes:
                self.changed.emit(change)

    def stop(self) -> None:
        self._watch.stop()
        self.project.listeners.clear()
        self.changed.disconnect()

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """Show the user her mistakes and the project's troubles."""
        try:
            yield
        except EditError as error:
            self.say(str(error))
        except WorkbenchError as error:
            self.failed.emit(error)

    def say(self, message: str) -> None:
        self.said.emit(message)

    def _look_outside(self) -> None:
        with self.guarded():
            version = self.project.store.outside_version(wait=False)
            if version != self._outside:
                self._outside = version
                self._reload()
                self.changed_outside.emit()

    def _follow(self, change: Change) -> None:
        if self.page.name in change.pages:
            with self.guarded():
                self._reload()

    def _reload(self) -> None:
        """The page may also have been renamed, removed, or laid on another scan."""
        if self.page.name:
            entry, shown = self.project.entry_with_id(self.page.id), self._image
            entry = entry or next(iter(self.project.entries()), None)
            self._take(self.project.page(entry.name) if entry else NO_PAGE)
            if self._image != shown:
                self._ids = ()
                self.turned.emit()
            self.page_changed.emit()

    def _take(self, page: Page) -> None:
        entry = self.project.entry_with_id(page.id)
        self._image = page.name, entry and entry.scan, page.crop, page.rotation
        self.page, self._by_id = page, {element.id: element for element in page.elements}

    def turn_to(self, name: str) -> None:
        if name != self.page.name:
            with self.guarded():
                self._take(self.project.page(name))
                self._ids = ()
                self.turned.emit()
                self.page_changed.emit()

    def go_to(self, name: str, element_id: str) -> None:
        self.turn_to(name)
        self.select([element_id])
        for element in self.selected:
            self.reveal_asked.emit(element.box)

    def visit(self, spot: Spot) -> None:
        self.turn_to(spot.page)
        word = word_at(self.page, spot.box)
        self.select([word.id] if word else [])
        self.reveal_asked.emit(spot.box)

    @property
    def selected(self) -> list[Element]:
        return [self._by_id[i] for i in self._ids if i in self._by_id]

    def selected_of(self, kind: type[E]) -> list[E]:
        return [element for element in self.selected if isinstance(element, kind)]

    @property
    def selected_lines(self) -> list[Line]:
        """Selected lines, and the lines of selected words."""
        lines = [line_of(self.page, e.id) if isinstance(e, Word) else e for e in self.selected]
        return list({line.id: line for line in lines if isinstance(line, Line)}.values())

    def select(self, ids: Sequence[str]) -> None:
        self._ids = tuple(dict.fromkeys(ids))
        self.selection_changed.emit()

    def edit(self, label: str, edit: Edit, run: str = "") -> bool:
        """Edit the page in view, which is then in progress if it was new."""

        def begun(page: Page) -> Page:
            edited = edit(page)
            if edited != page and page.status is edited.status is Status.NEW:
                return replace(edited, status=Status.IN_PROGRESS)
            return edited

        step = partial(self.project.edit, label, {self.page.name: begun}, run=run)
        return bool(self.page.name) and self._queue(step, run or object())

    def commit(self, step: Callable[[], object]) -> bool:
        """Make a step of any size. It runs on another thread, and so must touch no widget."""
        return self._queue(partial(self._off_thread, step), object())

    def _queue(self, step: Callable[[], object], key: object) -> bool:
        """Make a step after any that wait. It supersedes a waiting one with the same key."""
        self.unsaved[key] = step
        return self.retry()

    def retry(self) -> bool:
        """Whether the last waiting step was made."""
        made = False
        for key, step in list(self.unsaved.items()):
            # A background result may commit a step while a long one is being waited for.
            if key in self._running or key not in self.unsaved:
                continue
            made = False
            self._running.add(key)
            try:
                step()
                made = True
            except StoreError as error:
                self.failed.emit(error)
                break
            except WorkbenchError as error:
                self.say(str(error))
            except Exception:
                # A fault of ours must not block every later edit.
                self.unsaved.pop(key, None)
                raise
            finally:
                self._running.discard(key)
            self.unsaved.pop(key, None)
        self.unsaved_changed.emit()
        return made

    def travel(self, *, redo: bool) -> None:
        """Undo or redo, and show the page where it happened."""
        if self.unsaved and not redo:
            self.unsaved.popitem()
            self.page_changed.emit()
            self.unsaved_changed.emit()
            return
        change = self._off_thread(self.project.redo if redo else self.project.undo)
        if change:
            self.say(f"{'Redone' if redo else 'Undone'}: {change.label}")
            if len(change.pages) == 1 and not change.searches and self.project.find(*change.pages):
                self.turn_to(*change.pages)

    def image(self) -> Image:
        return self.project.scan(self.page.name).writing()

    def search(self, box: Box) -> None:
        self.search_asked.emit(box)

    def type_text(self) -> None:
        self.typing_asked.emit()

    def ask_count(self, question: str, most: int) -> int | None:
        count, agreed = QInputDialog.getInt(self._window, "How many?", question, 20, 2, most)
        return count if agreed else None
