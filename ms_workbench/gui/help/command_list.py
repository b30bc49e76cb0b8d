"""Every command and its shortcut, searchable, and run with Enter."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QDialog,
    QHeaderView,
    QLineEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

GESTURES = (
    ("Zoom", "Wheel, or pinch"),
    ("Pan", "Drag with the right or middle button, or with Space held"),
    ("Previous or next line", "Up, Down"),
    ("Previous or next word", "Left, Right"),
    ("Add to the selection", "Shift+click, Shift+arrow"),
    ("Nudge the selection", "Ctrl+arrow"),
    ("Type the selected word or line; then the next", "Enter"),
    ("Add a point; delete a point", "Double-click an edge; a point"),
    ("Abandon a drawing; leave the text; deselect", "Esc"),
)
STRIP_GESTURES = (
    ("Cut a word", "Shift+click"),
    ("Join words", "Drag from one to another"),
    ("Move the border between two words", "Drag it"),
)


class CommandList(QDialog):
    """The command palette."""

    def __init__(self, parent: QWidget, commands: Sequence[tuple[str, QAction]]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Commands and Shortcuts")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._actions = [action for _, action in commands]
        self.wanted = QLineEdit(placeholderText="What do you want to do?")
        self.wanted.setAccessibleName("Search the commands")
        self.list = QTreeWidget()
        self.list.setRootIsDecorated(False)
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.setHeaderLabels(["Command", "Keys"])
        self.list.setAccessibleName("Commands")
        self._items = []
        for menu, action in commands:
            keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            item = QTreeWidgetItem(self.list, [f"{menu}: {action.iconText()}", keys])
            item.setToolTip(0, action.toolTip())
            self._items.append(item)
        for place, gestures in (("On the page", GESTURES), ("In the strip", STRIP_GESTURES)):
            self._items += [QTreeWidgetItem(self.list, [f"{place}: {a}", b]) for a, b in gestures]
        self.list.header().setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
        layout = QVBoxLayout(self)
        layout.addWidget(self.wanted)
        layout.addWidget(self.list)
        self.resize(760, 480)
        self.wanted.textChanged.connect(self._filter)
        self.wanted.returnPressed.connect(self._run)
        self.list.itemClicked.connect(self._run)

    def _filter(self, text: str) -> None:
        def holds(about: str) -> bool:
            return all(word in about.casefold() for word in text.casefold().split())

        for item in self._items:
            item.setHidden(not holds(f"{item.text(0)} {item.text(1)} {item.toolTip(0)}"))
        shown = [item for item in self._items if not item.isHidden()]
        if shown:
            self.list.setCurrentItem(max(shown, key=lambda item: holds(item.text(0))))

    def _run(self) -> None:
        item = self.list.currentItem()
        if item and not item.isHidden() and (row := self._items.index(item)) < len(self._actions):
            self.accept()
            self._actions[row].trigger()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self.list.keyPressEvent(event)
        else:
            super().keyPressEvent(event)
