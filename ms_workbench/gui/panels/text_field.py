"""A field for manuscript text."""

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QLineEdit

from ms_workbench.gui.look import text_font


class TextField(QLineEdit):
    escaped = Signal()

    def __init__(self, name: str, placeholder: str, points: float, *, saved: bool = False) -> None:
        """What is typed in a `saved` field goes straight into the project, and so does its undo."""
        super().__init__(placeholderText=placeholder, maxLength=1_000_000)
        self._saved = saved
        self.setFont(text_font(points))
        self.setAccessibleName(name)

    def show_text(self, text: str) -> None:
        """Leaves the cursor where it is if the text is already there."""
        if text != self.text():
            self.setText(text)

    def event(self, event: QEvent) -> bool:
        if (
            event.type() == QEvent.Type.ShortcutOverride
            and isinstance(event, QKeyEvent)
            and self._saved
            and any(
                map(event.matches, (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo))
            )
        ):
            return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.escaped.emit()
        if not (self._saved and event.matches(QKeySequence.StandardKey.Undo)):
            super().keyPressEvent(event)
