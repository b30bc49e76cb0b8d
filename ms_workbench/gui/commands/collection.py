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
from ms_workbench.project.search import Searcher
from ms_workbench.project.teaching import Lesson, teach


def fill(menu: Menu, frame: Frame) -> None:
    workspace = frame.workspace
    menu.add("&Analyse Remaining Pages", frame.upkeep.analyse, tip="Goes on after a cancel")
    menu.add("Region and Line &Types…", lambda: TypesDialog(frame, workspace).open())
    menu.separate()
    _add_learning(menu, frame)
    menu.separate()
    menu.add("Find &Moved Scans…", partial(find_moved_scans, frame))
    folder = QUrl.fromLocalFile(str(workspace.project.folder))
    menu.add("Show the Project's &Folder", lambda: QDesktopServices.openUrl(folder))


def _add_learning(menu: Menu, frame: Frame) -> None:
    workspace, upkeep = frame.workspace, frame.upkeep

    def adapted(searcher: Searcher) -> None:
        if searcher.index is None:
            workspace.say("There are no words to learn from yet.")
        elif searcher.index.model.adapted:
            workspace.say("Search is adapted. Collection > Forget the Adaptation goes back.")
        elif not searcher.index.model.lesson:
            workspace.say("Search is as it was before adapting.")

    def taught(lesson: Lesson) -> None:
        frame.banner.tell(lesson.report)
        upkeep.refresh_index()

    tip = "Search learns from these pages, and needs no labels"
    menu.add("A&dapt to This Manuscript", partial(upkeep.adapt, True, adapted), tip=tip)
    forget = menu.add("For&get the Adaptation", partial(upkeep.adapt, False, adapted))
    forget.setEnabled(False)
    upkeep.indexed.connect(lambda s: forget.setEnabled(bool(s.index and s.index.model.adapted)))
    tip = "Search learns from labelled words and accepted hits, if that makes it better"
    work = partial(teach, workspace.project)
    menu.add(
        "Teach &Search from Confirmed Words", lambda: upkeep.index.start(work, taught), tip=tip
    )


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
