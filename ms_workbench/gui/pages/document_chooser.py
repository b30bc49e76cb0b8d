"""A button with which to limit a search, an export or a count to some documents."""

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPaintEvent, QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QComboBox, QStyle, QStyleOptionComboBox, QStylePainter

from ms_workbench.gui.widgets.wording import counted
from ms_workbench.gui.workspace import Workspace
from ms_workbench.services.documents import pages_of
from ms_workbench.storage.history import Change

_ALL = "All documents"
_ID = Qt.ItemDataRole.UserRole


class DocumentChooser(QComboBox):
    """A list of the documents to tick. It follows the project, and is idle with only one."""

    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(maxVisibleItems=20, minimumContentsLength=12)
        self._workspace = workspace
        self._titles: dict[str, str] = {}
        self._chosen: set[str] = set()
        self._items = QStandardItemModel(self)
        self.setModel(self._items)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setAccessibleName("Documents")
        self.setToolTip("Tick the documents to use")
        self.view().installEventFilter(self)
        self.view().viewport().installEventFilter(self)
        workspace.changed.connect(self._note)
        workspace.changed_outside.connect(self._reload)
        self._reload()

    @property
    def documents(self) -> list[str]:
        """The ids of those that are ticked; none for all."""
        return [document for document in self._titles if document in self._chosen]

    def pages(self) -> list[str] | None:
        """The names of their pages, in order; None for the whole project."""
        return pages_of(self._workspace.project, self.documents) if self._chosen else None

    def choose(self, documents: list[str]) -> None:
        earlier, self._chosen = self._chosen, set(documents) & self._titles.keys()
        for row, document in enumerate(("", *self._titles)):
            is_on = document in self._chosen if document else not self._chosen
            state = Qt.CheckState.Checked if is_on else Qt.CheckState.Unchecked
            self._items.item(row).setCheckState(state)
        self.update()
        if self._chosen != earlier:
            self.changed.emit()

    @property
    def summary(self) -> str:
        chosen = self.documents
        if len(chosen) == 1:
            return self._titles[chosen[0]]
        return counted(len(chosen), "document") if chosen else _ALL

    def _note(self, change: Change) -> None:
        if change.documents:
            self._reload()

    def _reload(self) -> None:
        with self._workspace.guarded():
            self._titles = {d.id: d.title for d in self._workspace.project.documents()}
        self._items.clear()
        for document, title in {"": _ALL, **self._titles}.items():
            item = QStandardItem(title)
            item.setData(document, _ID)
            self._items.appendRow(item)
        self.setEnabled(len(self._titles) > 1)
        self.choose(list(self._chosen))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """A click or the space bar ticks, and leaves the list open."""
        if isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseButtonRelease:
            index = self.view().indexAt(event.position().toPoint())
        elif (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.KeyPress
            and event.key() == Qt.Key.Key_Space
        ):
            index = self.view().currentIndex()
        else:
            return super().eventFilter(watched, event)
        if index.isValid():
            self.choose(list(self._chosen ^ {index.data(_ID)}) if index.row() else [])
        return True

    def paintEvent(self, event: QPaintEvent) -> None:
        painter, option = QStylePainter(self), QStyleOptionComboBox()
        self.initStyleOption(option)
        option.currentText = self.summary
        painter.drawComplexControl(QStyle.ComplexControl.CC_ComboBox, option)
        painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)
