"""The File menu."""

from collections.abc import Collection
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QInputDialog

from ms_workbench.gui.app.frame import WindowLayout
from ms_workbench.gui.app.recent_projects import recent_places
from ms_workbench.gui.commands.menus import Menu
from ms_workbench.gui.pages.export_dialog import ExportDialog
from ms_workbench.gui.pages.merge_dialog import MergeDialog
from ms_workbench.gui.widgets.asking import choose_files, choose_folder
from ms_workbench.gui.widgets.wording import menu_text
from ms_workbench.model.merging.pages import MergedPage
from ms_workbench.services.importing.layout_files import Undecided


def fill(menu: Menu, frame: WindowLayout) -> None:
    def open_folder() -> None:
        if folder := choose_folder(frame, "Open a folder of scans, or a project"):
            frame.open_asked.emit(folder)

    def open_file() -> None:
        for path in choose_files(frame, "Open a PDF, ZIP, METS or IIIF file")[:1]:
            frame.open_asked.emit(path)

    def add_folder() -> None:
        if folder := choose_folder(frame, "Add a folder of scans to this project"):
            frame.background.take_in([folder])

    def add_files() -> None:
        if files := choose_files(frame, "Add images, XML, PDF, ZIP or METS files to this project"):
            frame.background.take_in(files)

    def open_manifest() -> None:
        url, agreed = QInputDialog.getText(
            frame, "IIIF", "Address of a IIIF manifest or collection, or of a METS file:" + " " * 20
        )
        title = "Choose a folder for the downloaded pages"
        if agreed and url.strip() and (folder := choose_folder(frame, title)):
            frame.download_asked.emit(url.strip(), folder)

    def choose(undecided: list[Undecided]) -> None:
        def settle(merged: MergedPage, take: Collection[str]) -> None:
            next(file for file in undecided if file.merged is merged).settle(take)

        pages = [file.merged for file in undecided]
        MergeDialog(frame, frame.workspace, pages, settle, "file").open()

    frame.background.import_undecided.connect(choose, Qt.ConnectionType.QueuedConnection)
    menu.add("&Open Folder…", open_folder, "Ctrl+O", icon="mdi6.folder-open-outline")
    menu.add("Open &PDF, ZIP or METS…", open_file)
    menu.add("Open &IIIF Manifest…", open_manifest, tip="Downloads the pages from a library")
    recent = menu.submenu("Open &Recent").widget
    for place in recent_places()[1:]:
        recent.addAction(menu_text(str(place)), partial(_open, frame, place))
    recent.setEnabled(not recent.isEmpty())
    menu.add("Open the &Sample", partial(frame.open_asked.emit, None))
    menu.separate()
    menu.add("Add &Folder to This Project…", add_folder)
    menu.add("&Add Files to This Project…", add_files)
    menu.separate()
    dialog = ExportDialog(frame, frame.workspace, frame.background.exports)
    menu.add(
        "&Export…",
        lambda: dialog.begin(frame.pages.chosen),
        "Ctrl+E",
        icon="mdi6.export",
        tip="PAGE-XML, ALTO, training sets and plain text",
    )
    menu.separate()
    menu.add("&Quit", frame.close, "Ctrl+Q")


def _open(frame: WindowLayout, place: Path) -> None:
    frame.open_asked.emit(place)
