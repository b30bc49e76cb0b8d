"""The Help menu."""

from importlib.metadata import version

from PySide6.QtWidgets import QMessageBox

from ms_workbench.gui.commands.menus import Menu
from ms_workbench.gui.dialogs.asking import message_box
from ms_workbench.gui.dialogs.command_list import CommandList
from ms_workbench.gui.frame import Frame


def fill(menu: Menu, frame: Frame) -> None:
    def about() -> None:
        text = (
            f"MS Workbench {version('ms-workbench')}\n\n"
            f"This project is saved in {frame.workspace.project.folder}\n\n"
            "Text is set in Junicode by Peter S. Baker and Cardo by David J. Perry, "
            "under the SIL Open Font License."
        )
        message_box(frame, "About", text, QMessageBox.StandardButton.Close).open()

    menu.add(
        "&Commands and Shortcuts…", lambda: CommandList(frame, menu.commands).open(), "F1", "Ctrl+K"
    )
    menu.add("&About", about)
