"""Building menus, and keeping the list of every command."""

from collections.abc import Callable
from dataclasses import dataclass

import qtawesome
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu

from ms_workbench.gui.workspace import Workspace


@dataclass
class Menu:
    """Adds commands to a Qt menu, and to the window's list of all commands."""

    widget: QMenu
    workspace: Workspace
    commands: list[tuple[str, QAction]]
    """Shared by all menus: each command, after the title of its menu."""

    def add(
        self, text: str, run: Callable[[], object], *keys: str, icon: str = "", tip: str = ""
    ) -> QAction:
        def guarded() -> None:
            with self.workspace.guarded():
                run()

        action = self.widget.addAction(text)
        action.setShortcuts([QKeySequence(key) for key in keys])
        shortcut = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        title = action.iconText() + (f" ({shortcut})" if shortcut else "")
        action.setToolTip(f"{title}\n{tip}".strip())
        if icon:
            action.setIcon(qtawesome.icon(icon))
        action.triggered.connect(guarded)
        self.commands.append((self.widget.menuAction().iconText(), action))
        return action

    def submenu(self, title: str) -> "Menu":
        menu = QMenu(title, self.widget)
        self.widget.addMenu(menu)
        return Menu(menu, self.workspace, self.commands)

    def separate(self) -> None:
        self.widget.addSeparator()
