"""Takes an existing transcription of the page in view."""

from collections.abc import Callable

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPlainTextEdit, QVBoxLayout, QWidget

from ms_workbench.errors import InputError
from ms_workbench.formats.transcription import check_length, read_transcription
from ms_workbench.gui.widgets.asking import choose_files
from ms_workbench.gui.widgets.look import button, label, text_font
from ms_workbench.gui.widgets.wording import counted

_Role = QDialogButtonBox.ButtonRole


class AlignmentDialog(QDialog):
    """Asks for a transcription, and aligns it with the page."""

    def __init__(self, parent: QWidget, align: Callable[[str, str], None]) -> None:
        """`align` gets the page's name and the text."""
        super().__init__(parent)
        self.setWindowTitle("Align a Transcription")
        self._align, self._page = align, ""
        self._lead, self.note = label(wrap=True), label(faint=True, wrap=True)
        self.text = QPlainTextEdit(placeholderText="Paste the text here.", tabChangesFocus=True)
        self.text.setFont(text_font(13))
        self.text.setAccessibleName("The transcription")
        self.text.textChanged.connect(self._check)
        self.file = button("From a &File…", self._open)
        self.go = button("&Align", self._finish)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.addButton(self.file, _Role.ResetRole)
        buttons.addButton(self.go, _Role.ActionRole)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        for widget in (self._lead, self.text, self.note, buttons):
            layout.addWidget(widget)
        self.resize(640, 480)

    def begin(self, page: str) -> None:
        if page != self._page:
            self.text.clear()
        self._page = page
        self._lead.setText(
            f"The text of page {page}, with or without line breaks. It is laid onto the lines and "
            "words as suggestions, and nothing that is transcribed already changes."
        )
        self._check()
        self.text.setFocus()
        self.open()

    def _check(self) -> None:
        text = self.text.toPlainText()
        self.go.setEnabled(bool(text.strip()))
        self.note.setText(counted(len(text.split()), "word"))
        try:
            check_length(text, "This")
        except InputError as error:
            self.note.setText(str(error))
            self.go.setEnabled(False)

    def _open(self) -> None:
        try:
            for path in choose_files(self, "Open a transcription")[:1]:
                self.text.setPlainText(read_transcription(path))
        except InputError as error:
            self.note.setText(str(error))

    def _finish(self) -> None:
        self.accept()
        self._align(self._page, self.text.toPlainText())
