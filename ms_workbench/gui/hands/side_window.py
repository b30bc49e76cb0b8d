"""A large view in a window of its own, which shares the main window's undo."""

from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QDialog, QWidget

from ms_workbench.gui.hands.controller import HandsController


class SideWindow(QDialog):
    """Base of the large views that open beside the main window."""

    def __init__(
        self, parent: QWidget, hands_controller: HandsController, title: str, size: QSize
    ) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.hands_controller, self.workspace = hands_controller, hands_controller.workspace
        self.setWindowTitle(title)
        self.resize(size.boundedTo(self.screen().availableSize() * 0.92))
        for keys, redo in (("Ctrl+Z", False), ("Ctrl+Shift+Z", True), ("Ctrl+Y", True)):
            QShortcut(QKeySequence(keys), self, partial(self._travel, redo))

    def _travel(self, redo: bool) -> None:
        with self.workspace.guarded():
            self.workspace.travel(redo=redo)

    def present(self) -> None:
        self.show()
        self.raise_()
        self.activateWindow()
