"""The left panel: the pages, a filter, and how far the collection has come."""

from collections import Counter
from collections.abc import Callable
from itertools import dropwhile

from PySide6.QtCore import QItemSelectionModel, QModelIndex, QTimer
from PySide6.QtWidgets import QComboBox, QProgressBar, QVBoxLayout, QWidget

from ms_workbench.gui.pages.page_list import PageList
from ms_workbench.gui.search.controller import SearchController
from ms_workbench.gui.widgets.look import label
from ms_workbench.gui.workspace import Workspace
from ms_workbench.model.page import Status
from ms_workbench.storage.entries import PageEntry
from ms_workbench.storage.history import Change

_WITH_HITS = "With hits"
_FILTERS: dict[str, Callable[[PageEntry, Counter[str]], bool] | None] = {
    "All pages": None,
    "Not done": lambda entry, hits: entry.status is not Status.DONE,
    "New": lambda entry, hits: entry.status is Status.NEW,
    "In progress": lambda entry, hits: entry.status is Status.IN_PROGRESS,
    "Done": lambda entry, hits: entry.status is Status.DONE,
    _WITH_HITS: lambda entry, hits: entry.name in hits,
}


class PagesPanel(QWidget):
    """The list of pages with its filter and progress bar."""

    def __init__(self, workspace: Workspace, search_controller: SearchController) -> None:
        super().__init__()
        self._workspace, self._search_controller = workspace, search_controller
        self.entries: list[PageEntry] = []
        self.filter = QComboBox()
        self.filter.addItems(list(_FILTERS))
        self.filter.setAccessibleName("Pages to list")
        self.filter.setToolTip("Which pages to list")
        self.list = PageList(workspace.project)
        self._empty = label("No page is of this kind.", faint=True, wrap=True)
        self.progress = QProgressBar(format="%v of %m done")
        self.progress.setAccessibleName("Pages done")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 0, 4)
        for widget in (self.filter, self._empty, self.list, self.progress):
            layout.addWidget(widget)
        # An import adds pages faster than they need be shown.
        self._soon = QTimer(self, singleShot=True, interval=100)
        self._soon.timeout.connect(self.reload)
        self.filter.currentIndexChanged.connect(self._show)
        self.list.selectionModel().currentChanged.connect(self._chosen)
        workspace.changed.connect(self._note)
        workspace.changed_outside.connect(self.reload)
        workspace.turned.connect(self._follow)
        search_controller.ranked.connect(self._show_hits)
        search_controller.cutoff_moved.connect(self._show_hits)

    def stop(self) -> None:
        self._soon.stop()

    def _note(self, change: Change) -> None:
        if change.pages and not self._soon.isActive():
            self._soon.start()

    def reload(self) -> None:
        with self._workspace.guarded():
            self.entries = self._workspace.project.entries()
        self.progress.setMaximum(max(len(self.entries), 1))
        self.progress.setValue(sum(entry.status is Status.DONE for entry in self.entries))
        self.progress.setVisible(bool(self.entries))
        self._show()
        if self.entries and not self._workspace.page.name:
            self._workspace.turn_to(self.entries[0].name)

    def _show_hits(self) -> None:
        self.list.rows.hits = Counter(hit.spot.page for hit in self._search_controller.matches())
        self.list.viewport().update()
        if self.filter.currentText() == _WITH_HITS:
            self._show()

    def _show(self) -> None:
        rows, passes = self.list.rows, _FILTERS[self.filter.currentText()]
        hits = rows.hits
        rows.show([e for e in self.entries if passes(e, hits)] if passes else self.entries)
        self._empty.setVisible(bool(self.entries) and not rows.entries)
        self.list.viewport().update()
        if not self.list.currentIndex().isValid():
            self._follow()

    def _chosen(self, index: QModelIndex) -> None:
        # A list that gains the focus makes its first row current, which is nobody's choice.
        if index.isValid() and (self.list.underMouse() or self.list.selectedIndexes()):
            self._workspace.turn_to(self.list.rows.entries[index.row()].name)

    def _follow(self) -> None:
        if (row := self.list.rows.places.get(self._workspace.page.name)) is not None:
            index = self.list.rows.index(row)
            if index != self.list.currentIndex():
                # The list's own way would add to the selection while Ctrl or Shift is held.
                alone = QItemSelectionModel.SelectionFlag.ClearAndSelect
                self.list.selectionModel().setCurrentIndex(index, alone)

    def beside(self, step: int) -> str:
        """The next or previous page that the filter lets through; empty if there is none."""
        here = self._workspace.page.name
        onward = dropwhile(lambda entry: entry.name != here, self.entries[::step])
        next(onward, None)
        return next((entry.name for entry in onward if entry.name in self.list.rows.places), "")

    @property
    def chosen(self) -> list[str]:
        rows = sorted(index.row() for index in self.list.selectedIndexes())
        return [self.list.rows.entries[row].name for row in rows] or [self._workspace.page.name]
