"""A field for manuscript text."""

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QLineEdit

from ms_workbench.gui.widgets.look import text_font

_HISTORY = QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo


class TextField(QLineEdit):
    """A one-line editor in the manuscript font."""

    escaped = Signal()
    taken = Signal()
    """Tab was pressed on a suggestion."""

    def __init__(self, name: str, placeholder: str, points: float, *, saved: bool = False) -> None:
        """What is typed in a `saved` field goes straight into the project, and so does its undo."""
        super().__init__(placeholderText=placeholder, maxLength=1_000_000)
        self._saved, self._hint, self._offers = saved, placeholder, False
        self.setFont(text_font(points))
        self.setAccessibleName(name)

    def show_text(self, text: str) -> None:
        """Leaves the cursor where it is if the text is already there."""
        if text != self.text():
            self.setText(text)

    def offer(self, suggestion: str) -> None:
        """It shows while the field is empty."""
        self._offers = bool(suggestion)
        self.setPlaceholderText(suggestion or self._hint)

    def event(self, event: QEvent) -> bool:
        if (
            event.type() == QEvent.Type.KeyPress
            and isinstance(event, QKeyEvent)
            and event.key() == Qt.Key.Key_Tab
            and self._offers
            and not self.text()
        ):
            self.taken.emit()
            return True
        if (
            event.type() == QEvent.Type.ShortcutOverride
            and isinstance(event, QKeyEvent)
            and self._saved
            and any(map(event.matches, _HISTORY))
        ):
            return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.escaped.emit()
        if not (self._saved and event.matches(QKeySequence.StandardKey.Undo)):
            super().keyPressEvent(event)
