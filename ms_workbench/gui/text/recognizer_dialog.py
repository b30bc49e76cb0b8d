"""Choosing what reads a project: the built-in recogniser, or a kraken model."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QRadioButton,
    QVBoxLayout,
)

from ms_workbench.gui.app.frame import WindowLayout
from ms_workbench.gui.widgets.asking import choose_file, choose_new_file
from ms_workbench.gui.widgets.look import label
from ms_workbench.services import kraken_model

_Button = QDialogButtonBox.StandardButton
_FILES = "kraken models (*.safetensors *.mlmodel *.onnx);;All files (*)"
_HINT = (
    "kraken's published models read dozens of scripts, and eScriptorium exports your own. "
    "A DOI is downloaded from zenodo.org. The model is kept in this project, and serves drafts, "
    "typed search and alignment."
)


class RecognizerDialog(QDialog):
    """Closes at once. The download and the conversion go on in the background."""

    def __init__(self, frame: WindowLayout) -> None:
        super().__init__(frame)
        self.setWindowTitle("Choose the Recogniser")
        self._frame, self._project = frame, frame.workspace.project
        self._in_use = kraken_model.kraken_source(self._project)
        self.built_in = QRadioButton("The &built-in recogniser, with what this project taught it")
        self.kraken = QRadioButton("A &kraken model")
        self.source = QLineEdit()
        self.source.setPlaceholderText("A file, or a DOI such as 10.5281/zenodo.1234567")
        self.source.setAccessibleName("File or DOI")
        browse = QPushButton("Choose a &File…", autoDefault=False)
        self.buttons = QDialogButtonBox(_Button.Ok | _Button.Cancel)
        export = self.buttons.addButton("&Export Model…", QDialogButtonBox.ButtonRole.ResetRole)
        export.setToolTip("Saves the converted model, for a computer that has no kraken")
        export.setVisible(bool(self._in_use))

        row = QHBoxLayout()
        row.addSpacing(22)
        row.addWidget(self.source, 1)
        row.addWidget(browse)
        column = QVBoxLayout(self)
        column.setSpacing(10)
        column.addWidget(label(kraken_model.recognizer_in_use(self._project), wrap=True))
        column.addWidget(self.built_in)
        column.addWidget(self.kraken)
        column.addLayout(row)
        column.addWidget(label(_HINT, faint=True, wrap=True))
        column.addWidget(self.buttons)
        self.setMinimumWidth(540)

        self.kraken.toggled.connect(self._show_state)
        self.source.textChanged.connect(self._show_state)
        self.source.textChanged.connect(lambda: self.kraken.setChecked(True))
        browse.clicked.connect(self._browse)
        export.clicked.connect(self._export)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.finished.connect(self.deleteLater)
        (self.kraken if self._in_use else self.built_in).setChecked(True)
        self.source.setFocus()

    def accept(self) -> None:
        frame, project, source = self._frame, self._project, self.source.text().strip()

        def changed(_: None) -> None:
            frame.banner.tell(kraken_model.recognizer_in_use(project))
            frame.background.refresh_index()

        if self.kraken.isChecked() and source:
            work = partial(kraken_model.use_kraken_model, project, source=source)
            frame.background.tasks.start(work, changed)
        elif self.built_in.isChecked() and self._in_use:
            frame.background.tasks.start(lambda _: kraken_model.drop_kraken_model(project), changed)
        super().accept()

    def _show_state(self) -> None:
        is_whole = self.built_in.isChecked() or self.source.text().strip() or self._in_use
        self.buttons.button(_Button.Ok).setEnabled(bool(is_whole))

    def _browse(self) -> None:
        if path := choose_file(self, "Choose a kraken model", _FILES):
            self.source.setText(str(path))

    def _export(self) -> None:
        frame, project = self._frame, self._project
        stem = Path(self._in_use.split(" (")[0]).stem
        if path := choose_new_file(self, "Export the converted model", stem, ".onnx"):
            frame.background.tasks.start(
                lambda _: kraken_model.export_kraken_model(project, path),
                lambda _: frame.workspace.say(f"Exported to {path.name}."),
            )
