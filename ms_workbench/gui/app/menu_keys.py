"""Keeps the menus' keys working while the user types."""

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractSpinBox, QComboBox, QLineEdit, QPlainTextEdit, QWidget

_KEYS = "Ctrl+E", "Ctrl+K"  # on Linux, a text box would take them for moving and deleting


class MenuKeys(QObject):
    """For the text boxes that the window has now."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        for kind in (QLineEdit, QPlainTextEdit, QAbstractSpinBox, QComboBox):
            for box in window.findChildren(kind):
                box.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        return (
            event.type() == QEvent.Type.ShortcutOverride
            and isinstance(event, QKeyEvent)
            and QKeySequence(event.keyCombination()).toString() in _KEYS
        )
