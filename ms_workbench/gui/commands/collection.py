"""The Collection menu."""

from functools import partial

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

from ms_workbench.gui.commands.menus import Menu
from ms_workbench.gui.dialogs.asking import choose_folder
from ms_workbench.gui.dialogs.typology import TypesDialog
from ms_workbench.gui.frame import Frame
from ms_workbench.gui.wording import counted
from ms_workbench.project.relinking import missing_pages, relink


def fill(menu: Menu, frame: Frame) -> None:
    workspace = frame.workspace
    menu.add("&Analyse Remaining Pages", frame.upkeep.analyse, tip="Goes on after a cancel")
    menu.add("Region and Line &Types…", lambda: TypesDialog(frame, workspace).open())
    menu.separate()
    menu.add("Find &Moved Scans…", partial(find_moved_scans, frame))
    folder = QUrl.fromLocalFile(str(workspace.project.folder))
    menu.add("Show the Project's &Folder", lambda: QDesktopServices.openUrl(folder))


def find_moved_scans(frame: Frame) -> None:
    workspace = frame.workspace

    def found(names: list[str]) -> None:
        workspace.say(f"Found {counted(len(names), 'scan')}.")
        frame.canvas.load()
        frame.pages.list.pictures.clear()
        frame.search.hits.pictures.clear()
        frame.upkeep.analyse()

    if not missing_pages(workspace.project):
        workspace.say("No scan is missing.")
    elif folder := choose_folder(frame, "Where are the scans now?"):
        frame.banner.dismiss()
        frame.upkeep.tasks.start(partial(relink, workspace.project, folder), found)
