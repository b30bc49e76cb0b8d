"""The Collection menu."""

from collections.abc import Collection
from functools import partial
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

from ms_workbench.gui.app.frame import WindowLayout
from ms_workbench.gui.commands.menus import Menu
from ms_workbench.gui.layout.typology_dialog import TypesDialog
from ms_workbench.gui.pages.merge_dialog import MergeDialog
from ms_workbench.gui.pages.scan_watch import ScanWatch
from ms_workbench.gui.widgets.asking import choose_folder
from ms_workbench.jobs.job import Job
from ms_workbench.model.merging.pages import MergedPage
from ms_workbench.search.index.base import Index
from ms_workbench.services.merging.merger import MergeReport, merge, settle
from ms_workbench.storage.project import Project


def fill(menu: Menu, frame: WindowLayout) -> None:
    workspace = frame.workspace
    menu.add("&Analyse Remaining Pages", frame.background.analyse, tip="Goes on after a cancel")
    menu.add("Region and Line &Types…", lambda: TypesDialog(frame, workspace).open())
    menu.separate()
    _add_learning(menu, frame)
    menu.separate()
    tip = "Take over the work that somebody did in a copy of this project"
    menu.add("Merge a &Copy…", partial(_merge, frame), tip=tip)
    watch = ScanWatch(frame)
    menu.add("Find &Moved Scans…", watch.find)
    tip = "Use scans that were made anew, and scale their pages' layout to fit"
    menu.add("Adopt Changed &Scans…", watch.adopt, tip=tip)
    folder = QUrl.fromLocalFile(str(workspace.project.folder))
    menu.add("Show the Project's &Folder", lambda: QDesktopServices.openUrl(folder))


def _add_learning(menu: Menu, frame: WindowLayout) -> None:
    workspace, background = frame.workspace, frame.background

    def adapted(index: Index | None) -> None:
        if index is None:
            workspace.say("There are no words to learn from yet.")
        elif index.model.adapted:
            workspace.say("Adapted to this hand. Collection > Forget the Adaptation goes back.")
        elif not index.model.lesson:
            workspace.say("Search and drafts are as before adapting.")

    tip = "The recogniser learns this hand without labels, in some minutes"
    menu.add("A&dapt to This Manuscript", partial(background.adapt, True, adapted), tip=tip)
    forget = menu.add("For&get the Adaptation", partial(background.adapt, False, adapted))
    forget.setEnabled(False)
    background.indexed.connect(
        lambda: forget.setEnabled(bool(background.index and background.index.model.adapted))
    )
    tip = "Search, readings and layout learn from what you have confirmed"
    menu.add("T&each…", partial(frame.tabs.setCurrentWidget, frame.teach), tip=tip)


def _merge(frame: WindowLayout) -> None:
    workspace = frame.workspace

    def work(folder: Path, job: Job) -> MergeReport:
        with Project(folder, read_only=True) as copy:
            return merge(workspace.project, copy, job)

    def choose(merged: MergedPage, take: Collection[str]) -> None:
        settle(workspace.project, [(merged, take)])

    def done(report: MergeReport) -> None:
        frame.banner.tell(str(report))
        if report.undecided:
            MergeDialog(frame, workspace, report.undecided, choose).open()

    if folder := choose_folder(frame, "Choose the copy's folder"):
        frame.background.tasks.start(partial(work, folder), done)
