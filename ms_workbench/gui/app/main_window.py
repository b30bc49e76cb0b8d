"""The window on one project: its menus, how its parts follow each other, and closing it."""

import threading
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent

from ms_workbench.errors import DamagedStoreError, WorkbenchError
from ms_workbench.gui.app.frame import WindowLayout
from ms_workbench.gui.app.menu_keys import MenuKeys
from ms_workbench.gui.app.recent_projects import place_name, remember_page, remembered_page
from ms_workbench.gui.commands import collection, edit, file, hands, help, page, search, tools, view
from ms_workbench.gui.commands.menus import Menu
from ms_workbench.gui.hands.side_window import SideWindow
from ms_workbench.gui.threads import Loader, wait_for
from ms_workbench.gui.widgets.asking import agrees
from ms_workbench.gui.widgets.wording import counted
from ms_workbench.storage.backup import back_up
from ms_workbench.storage.project import Project

_MENUS = {
    "&File": file,
    "&Edit": edit,
    "&Tools": tools,
    "&View": view,
    "&Page": page,
    "&Search": search,
    "&Collection": collection,
    "H&ands": hands,
    "&Help": help,
}


class MainWindow(WindowLayout):
    """The window on one project."""

    restore_asked = Signal(Path)

    def __init__(self, project: Project) -> None:
        super().__init__(project)
        self.commands: list[tuple[str, QAction]] = []
        self._closed = self._refused = False
        # Not a daemon, so that the program ends only when it has finished.
        self._last_backup = threading.Thread(target=_back_up_quietly, args=[project.folder])
        for title, module in _MENUS.items():
            module.fill(Menu(self.menuBar().addMenu(title), self.workspace, self.commands), self)
        MenuKeys(self)
        self.setAcceptDrops(True)
        self._ahead = Loader(self)
        self._connect()
        self._show_title()
        if (name := remembered_page(project.folder)) in (e.name for e in project.entries()):
            self.workspace.turn_to(name)
        self.pages.reload()
        self.background.back_up()

    def _connect(self) -> None:
        workspace, search_controller = self.workspace, self.search_controller
        workspace.failed.connect(self._show_failure)
        workspace.unsaved_changed.connect(self._clear_refusal)
        workspace.turned.connect(self._show_title)
        for runner in self.background.runners:
            runner.said.connect(self.banner.tell)
        for signal in (
            workspace.turned,
            search_controller.ranked,
            search_controller.cutoff_moved,
            self.search.hits.selectionModel().currentChanged,
        ):
            signal.connect(self._mark_hits)
        search_controller.begun.connect(self._show_search)
        self.canvas.loaded.connect(self._read_ahead)
        self.characters.unplaced.connect(workspace.say)
        self.typed_search.returnPressed.connect(self._search_typed)
        for left in (
            self.transcription.left,
            self.typed_search.escaped,
            self.search.name.escaped,
            self.details.tags.escaped,
            self.characters.own.escaped,
        ):
            left.connect(self.canvas.setFocus)

    def _show_title(self) -> None:
        parts = self.workspace.page.name, place_name(self.workspace.project.folder), "MS Workbench"
        self.setWindowTitle(" – ".join(filter(None, parts)))

    def _show_search(self) -> None:
        self.tabs.setCurrentWidget(self.search)
        self.search.take_keys()

    def _search_typed(self) -> None:
        if text := self.typed_search.text().strip():
            with self.workspace.guarded():
                self.search_controller.by_text(text)

    def _mark_hits(self) -> None:
        name, current = self.workspace.page.name, self.search.hits.current
        spots = {hit.spot for hit in self.search_controller.matches()} | (
            {current} if current else set()
        )
        self.canvas.mark_hits(
            [
                (spot.box, self.search_controller.verdict(spot))
                for spot in spots
                if spot.page == name
            ],
            current.box if current and current.page == name else None,
        )

    def _read_ahead(self) -> None:
        if name := self.pages.beside(1):
            self._ahead.forget()
            self._ahead.load(name, lambda: self.workspace.project.scan(name).read(), lambda _: None)

    def _show_failure(self, error: WorkbenchError) -> None:
        if isinstance(error, DamagedStoreError):
            restore = partial(self.restore_asked.emit, self.workspace.project.folder)
            self.banner.offer(str(error), "Restore a Backup…", restore)
        elif self.workspace.unsaved:
            self._refused = True
            self.banner.offer(str(error), "Try Again", self.workspace.retry)
        else:
            self.banner.tell(str(error))

    def _clear_refusal(self) -> None:
        if self._refused and not self.workspace.unsaved:
            self._refused = False
            self.banner.dismiss()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        self.open_asked.emit(paths[0])

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._closed:
            return
        workspace = self.workspace
        workspace.retry()
        if workspace.unsaved and not agrees(
            self,
            "Not saved",
            f"{counted(len(workspace.unsaved), 'edit')} could not be saved, and would be lost.",
            "Close Anyway",
        ):
            event.ignore()
            return
        self._closed = True
        self.remember_layout()
        remember_page(workspace.project.folder, workspace.page.name)
        self.hide()
        self.background.stop()
        self.pages.stop()
        self.hands_controller.stop()
        for window in self.findChildren(SideWindow):
            window.hide()
        for loader in self.findChildren(Loader):
            loader.stop()
        workspace.stop()
        workspace.project.close()
        self._last_backup.start()

    def wait_for_backup(self) -> None:
        """Call this after closing, before the project's files are replaced or deleted."""
        if self._closed:
            wait_for(self._last_backup.join)


def _back_up_quietly(folder: Path) -> None:
    # The work itself is safe in the store, and the next opening reports any trouble.
    with suppress(WorkbenchError):
        back_up(folder)
