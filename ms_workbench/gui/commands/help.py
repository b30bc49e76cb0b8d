"""The Help menu."""

from functools import partial
from importlib.metadata import version

from PySide6.QtWidgets import QMessageBox

from ms_workbench.gui.app.frame import WindowLayout
from ms_workbench.gui.app.tour import Stop
from ms_workbench.gui.commands.menus import Menu
from ms_workbench.gui.help.command_list import CommandList
from ms_workbench.gui.help.manual import ManualWindow
from ms_workbench.gui.widgets.asking import message_box


def fill(menu: Menu, frame: WindowLayout) -> None:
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
    frame.tour.stops = _tour(frame)
    menu.add("&Tour", partial(frame.tour.go_to, 0))
    menu.add("&Manual", lambda: ManualWindow(frame).show())
    menu.add("&About", about)


def _tour(frame: WindowLayout) -> list[Stop]:
    search, page = (partial(frame.tabs.setCurrentWidget, t) for t in (frame.search, frame.details))
    return [
        Stop(
            "Lines and words are found by themselves. Turn pages in the list on the left, zoom "
            "with the wheel, and drag with the space bar held to move about."
        ),
        Stop("Click any word on the page. Its other occurrences appear on the right.", search),
        Stop(
            "In the list of hits, press Y to accept one and N to reject one. The rest are ranked "
            "anew each time. You can also type a word into “Find a word…”.",
            search,
        ),
        Stop(
            "Under the hits, type what the word says and press Enter. That labels all the "
            "accepted hits at once.",
            search,
        ),
        Stop(
            "Correct outlines with the tools above, and type a line's text below the page. "
            "Every edit is saved at once, and Ctrl+Z takes it back.",
            page,
        ),
        Stop(
            "File > Export writes PAGE-XML for kraken, eScriptorium or Transkribus. To begin on "
            "your own scans, drop their folder on this window. F1 lists every command.",
            search,
        ),
    ]
