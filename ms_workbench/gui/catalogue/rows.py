"""The catalogue as rows of a table, of which only those in view are read."""

from functools import partial
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QModelIndex,
    QObject,
    QPersistentModelIndex,
    Qt,
    QTimer,
)
from PySide6.QtGui import QFont, QGuiApplication

from ms_workbench.errors import WorkbenchError
from ms_workbench.gui.hands.naming import confirm
from ms_workbench.gui.threads import Loader
from ms_workbench.gui.widgets.wording import plain_tip
from ms_workbench.gui.workspace import Workspace
from ms_workbench.model.catalogue import Field, Value, value_of
from ms_workbench.services.catalogue.listing import Filter, in_order, listed
from ms_workbench.services.catalogue.values import Catalogue, catalogue_of, page_names

Index = QModelIndex | QPersistentModelIndex
COLUMNS = (None, *Field)
"""The first holds the page's name."""
_Role = Qt.ItemDataRole
_BLOCK, _KEPT = 100, 2000  # rows


class CatalogueRows(QAbstractTableModel):
    """The catalogue's table model, a row a page."""

    def __init__(self, parent: QObject, workspace: Workspace) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self.loader = Loader(self)
        self.names: list[str] = []
        self.total = 0
        self._entries: Catalogue = {}
        self._filter, self._order = Filter(None, ""), (-1, False)
        self._following = False
        self._soon = QTimer(self, singleShot=True, interval=300)
        self._soon.timeout.connect(partial(self._list, keep_order=True))
        workspace.changed.connect(self._note)
        workspace.changed_outside.connect(self._note)

    def follow(self, following: bool) -> None:
        """Keep up with the project, or rest while out of sight."""
        self._following = following
        self._soon.stop()
        if following:
            self._entries.clear()
            self._list(keep_order=True)

    def filter(self, wanted: Filter) -> None:
        self._filter = wanted
        self._list()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._order = column, order is Qt.SortOrder.DescendingOrder
        self._list()

    def _note(self) -> None:
        if self._following:
            self._entries.clear()
            self.dataChanged.emit(self.index(0, 0), self.index(len(self.names) - 1, len(Field)))
            if not self._soon.isActive():
                self._soon.start()

    def _list(self, *, keep_order: bool = False) -> None:
        """Edited rows keep their places, so that none slips from under the cursor."""
        project, wanted, (column, backwards) = self._workspace.project, self._filter, self._order
        shown = self.names if keep_order and not self.loader.busy else None

        def work() -> tuple[list[str], int]:
            names = listed(project, [wanted])
            if shown is not None and set(names) == set(shown):
                names = shown
            elif column >= 0:
                names = in_order(project, names, COLUMNS[column], backwards)
            return names, len(page_names(project))

        if self._following:
            self.loader.forget()
            self.loader.load(object(), work, self._take)

    def _take(self, found: tuple[list[str], int] | WorkbenchError) -> None:
        if isinstance(found, WorkbenchError):
            self._workspace.failed.emit(found)
        elif found != (self.names, self.total) or not self.total:
            self.beginResetModel()
            self.names, self.total = found
            self.endResetModel()

    def value(self, index: Index) -> Value | None:
        name, field = self.names[index.row()], COLUMNS[index.column()]
        if field and name not in self._entries:
            if len(self._entries) > _KEPT:
                self._entries.clear()
            start = index.row() // _BLOCK * _BLOCK
            block = self.names[start : start + _BLOCK]
            self._entries |= dict.fromkeys(block, ())
            with self._workspace.guarded():
                self._entries |= catalogue_of(self._workspace.project, block)
        return value_of(self._entries[name], field) if field else None

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.names)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(COLUMNS)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole
    ) -> Any:
        if role == _Role.DisplayRole and orientation is Qt.Orientation.Horizontal:
            return (COLUMNS[section] or "page").title()
        return None

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        return flags | Qt.ItemFlag.ItemIsEditable if index.column() > 0 else flags

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        value = self.value(index)
        text, predicted = (
            (value.text, value.predicted) if value else (self.names[index.row()], False)
        )
        if role in (_Role.DisplayRole, _Role.EditRole):
            return f"{text} ?" if predicted and role == _Role.DisplayRole else text
        if role == _Role.ToolTipRole and text:
            return plain_tip(
                text + ("\nPredicted" if predicted else "\nConfirmed" if value else "")
            )
        if role == _Role.ForegroundRole and predicted:
            return QGuiApplication.palette().placeholderText()
        if role == _Role.FontRole and predicted:
            font = QFont()
            font.setItalic(True)
            return font
        return None

    def setData(self, index: Index, text: Any, role: int = _Role.EditRole) -> bool:
        """A prediction that is opened and left as it was stays a prediction."""
        if (value := self.value(index)) and text.strip() != value.text:
            confirm(self._workspace, [self.names[index.row()]], value.field, text.strip())
        return True
