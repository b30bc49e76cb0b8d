"""Editing the project's region and line types."""

from functools import partial

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QGridLayout, QPlainTextEdit, QWidget

from ms_workbench.gui.widgets.look import label
from ms_workbench.gui.workspace import Workspace
from ms_workbench.model.page import Line, Region
from ms_workbench.services.typology import set_types, types_for


class TypesDialog(QDialog):
    """Edits the lists of region and line types."""

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent)
        self.setWindowTitle("Region and Line Types")
        self._workspace = workspace
        self.regions, self.lines = QPlainTextEdit(), QPlainTextEdit()
        layout = QGridLayout(self)
        for column, (title, field, types) in enumerate(
            (
                ("Region types", self.regions, types_for(workspace.project, Region)),
                ("Line types", self.lines, types_for(workspace.project, Line)),
            )
        ):
            field.setPlainText("\n".join(types))
            field.setAccessibleName(title)
            field.setTabChangesFocus(True)
            layout.addWidget(label(title), 0, column)
            layout.addWidget(field, 1, column)
        hint = "One type a line. An empty list brings back the types of SegmOnto."
        layout.addWidget(label(hint, faint=True), 2, 0, 1, 2)
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout.addWidget(buttons, 3, 0, 1, 2)
        self.resize(520, 420)

    def accept(self) -> None:
        regions, lines = (
            list(dict.fromkeys(filter(None, map(str.strip, field.toPlainText().splitlines()))))
            for field in (self.regions, self.lines)
        )
        self._workspace.commit(partial(set_types, self._workspace.project, regions, lines))
        super().accept()
