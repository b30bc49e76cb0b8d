"""Message boxes and file choosers."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from ms_workbench.gui.widgets.look import preferences

_Button = QMessageBox.StandardButton


def message_box(parent: QWidget | None, title: str, text: str, buttons: _Button) -> QMessageBox:
    box = QMessageBox(QMessageBox.Icon.NoIcon, title, text, buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def agrees(parent: QWidget | None, title: str, question: str, yes: str) -> bool:
    box = message_box(parent, title, question, _Button.Cancel)
    agreed = box.addButton(yes, QMessageBox.ButtonRole.AcceptRole)
    box.exec()
    return box.clickedButton() is agreed


def _last_folder() -> Path:
    return Path(str(preferences().value("folder", str(Path.home()))))


def _remembered(chosen: str) -> Path | None:
    if not chosen:
        return None
    preferences().setValue("folder", str(Path(chosen).parent))
    return Path(chosen)


def choose_folder(parent: QWidget, title: str) -> Path | None:
    return _remembered(QFileDialog.getExistingDirectory(parent, title, str(_last_folder())))


def choose_file(parent: QWidget, title: str, kinds: str) -> Path | None:
    return _remembered(QFileDialog.getOpenFileName(parent, title, str(_last_folder()), kinds)[0])


def choose_files(parent: QWidget, title: str) -> list[Path]:
    chosen, _ = QFileDialog.getOpenFileNames(parent, title, str(_last_folder()))
    return [path for path in map(_remembered, chosen) if path]


def choose_new_file(parent: QWidget, title: str, stem: str, suffix: str) -> Path | None:
    name = "".join(c if c.isalnum() or c in " -_" else "_" for c in stem)[:80] + suffix
    dialog = QFileDialog(parent, title, str(_last_folder()), f"{suffix[1:].upper()} (*{suffix})")
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffix)
    dialog.selectFile(name)
    return _remembered(dialog.selectedFiles()[0] if dialog.exec() else "")
