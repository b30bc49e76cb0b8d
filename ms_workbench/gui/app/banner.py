"""Troubles and notices, above the page. They wait to be read, and never interrupt typing."""

from collections.abc import Callable

from PySide6.QtWidgets import QFrame, QHBoxLayout, QMessageBox, QSizePolicy

from ms_workbench.gui.widgets.asking import message_box
from ms_workbench.gui.widgets.look import button, icon_button, label


class Banner(QFrame):
    """A strip with a message, and perhaps a button that offers a remedy."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.hide()
        self.messages: list[str] = []
        self._remedy: Callable[[], object] | None = None
        self.text = label(wrap=True)
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.remedy = button("", self._apply_remedy)
        self._more = button("", self._show_all)
        self.setStyleSheet("#banner { background: rgba(230, 159, 0, 60); }")
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 4, 4, 4)
        layout.addWidget(self.text, 1)
        for widget in (self.remedy, self._more, icon_button("mdi6.close", "Dismiss", self.dismiss)):
            layout.addWidget(widget)

    def tell(self, message: str) -> None:
        if message not in self.messages:
            self.messages.append(message)
        if self._remedy is None:
            self.text.setText(message)
        self.remedy.setVisible(self._remedy is not None)
        self._more.setText(f"Show all {len(self.messages)}")
        self._more.setVisible(len(self.messages) > 1)
        self.show()

    def offer(self, message: str, title: str, remedy: Callable[[], object]) -> None:
        """A trouble with a button that may mend it. Later notices do not push it aside."""
        self._remedy = remedy
        self.text.setText(message)
        self.remedy.setText(title)
        self.tell(message)

    def dismiss(self) -> None:
        self.messages, self._remedy = [], None
        self.hide()

    def _apply_remedy(self) -> None:
        remedy = self._remedy
        self.dismiss()
        if remedy:
            remedy()

    def _show_all(self) -> None:
        shown = "\n\n".join(self.messages[:6]) + ("\n\n…" if len(self.messages) > 6 else "")
        box = message_box(self, "Notices", shown, QMessageBox.StandardButton.Close)
        box.setDetailedText("\n".join(self.messages))
        box.open()
