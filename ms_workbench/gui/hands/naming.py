"""A row in which a catalogue value is typed or chosen, and confirmed."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QCompleter, QHBoxLayout, QWidget

from ms_workbench.errors import WorkbenchError
from ms_workbench.formats.names import natural
from ms_workbench.gui.threads import Loader
from ms_workbench.gui.widgets.look import button
from ms_workbench.gui.widgets.wording import counted
from ms_workbench.gui.workspace import Workspace
from ms_workbench.model.catalogue import Field, years_of
from ms_workbench.services.catalogue.values import confirmed, set_value

UNREAD_DATE = "It is kept, but dating cannot read it. Write it like 1459, 1330-40 or s. xiv ex."


def confirm(workspace: Workspace, names: Sequence[str], field: Field, text: str) -> None:
    if workspace.commit(partial(set_value, workspace.project, names, field, text)):
        pages = names[0] if len(names) == 1 else counted(len(names), "page")
        said = f"The {field} of {pages} is {f'“{text}”' if text else 'cleared'}."
        unread = field is Field.DATE and text and not years_of(text)
        workspace.say(f"{said} {UNREAD_DATE}" if unread else said)


class CatalogueValueEditor(QWidget):
    """Confirms one catalogue field for some pages."""

    def __init__(self, workspace: Workspace, pages: Callable[[], Sequence[str]]) -> None:
        super().__init__()
        self._workspace, self._pages, self._field = workspace, pages, Field.HAND
        self._loader = Loader(self)
        self.value = QComboBox()
        self.value.setEditable(True)
        self.value.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.value.setMinimumContentsLength(10)
        self.value.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        if completer := self.value.completer():  # in line, it would turn "A" into "Anna"
            completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
            completer.setCaseSensitivity(Qt.CaseSensitivity.CaseSensitive)
        self.confirm = button("Confirm", self._confirm, "Enter it in the catalogue")
        if editor := self.value.lineEdit():
            editor.returnPressed.connect(self._confirm)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.value, 1)
        row.addWidget(self.confirm)

    def offer(self, field: Field, text: str) -> None:
        """With the values that are confirmed on other pages to choose from."""
        self._field = field
        self._loader.forget()
        self._loader.load(object(), partial(self._known, field), self._list)
        self.value.setEditText(text)
        self.value.setAccessibleName(field.title())
        if editor := self.value.lineEdit():
            editor.setPlaceholderText(f"Type the {field}")

    def _known(self, field: Field) -> list[str]:
        return sorted(set(confirmed(self._workspace.project, field).values()), key=natural)

    def _list(self, known: list[str] | WorkbenchError) -> None:
        listed = [self.value.itemText(n) for n in range(self.value.count())]
        if isinstance(known, list) and known != listed:
            typed = self.value.currentText()
            self.value.clear()
            self.value.addItems(known)
            self.value.setEditText(typed)

    def _confirm(self) -> None:
        if pages := self._pages():
            confirm(self._workspace, pages, self._field, self.value.currentText().strip())
