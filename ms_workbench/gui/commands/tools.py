"""The Tools menu and its half of the toolbar."""

from functools import partial

from PySide6.QtGui import QActionGroup

from ms_workbench.gui.app.frame import WindowLayout
from ms_workbench.gui.commands.menus import Menu
from ms_workbench.gui.tools.base import Tool
from ms_workbench.gui.tools.table import TOOL_GROUPS
from ms_workbench.gui.widgets.look import preferences


def fill(menu: Menu, frame: WindowLayout) -> None:
    def take(tool: type[Tool]) -> None:
        preferences().setValue("tool", tool.title)
        frame.canvas.take(tool)
        frame.canvas.setFocus()

    group = QActionGroup(frame)
    for tools in TOOL_GROUPS:
        for tool in tools:
            action = menu.add(
                tool.title, partial(take, tool), tool.key, icon=tool.icon, tip=tool.hint
            )
            action.setCheckable(True)
            group.addAction(action)
            frame.toolbar.addAction(action)
        menu.separate()
        frame.toolbar.addSeparator()
    last = preferences().value("tool")
    next((a for a in group.actions() if a.text() == last), group.actions()[0]).trigger()
