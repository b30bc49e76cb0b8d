"""Makes the manual's pictures and its table of shortcuts from the sample: python docs/illustrate.py

It needs a screen of 1280 x 800 or more, such as Xvfb.
"""

import os
import tempfile
from itertools import groupby
from pathlib import Path

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from ms_workbench.gui.app.application import Application
from ms_workbench.gui.pages.export_dialog import ExportDialog
from ms_workbench.gui.widgets.look import apply_theme
from ms_workbench.model.edits.text import label_word
from ms_workbench.model.query import Verdict
from ms_workbench.sample.pages import render_page

HERE = Path(__file__).parent
HEADING = "## In the window\n"


def wait(milliseconds):
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def settle(window):
    wait(300)
    while window.background.busy or not window.canvas.pyramid:
        wait(100)
    wait(2500)


def picture(widget, name):
    (HERE / "pictures").mkdir(exist_ok=True)
    widget.grab().save(str(HERE / "pictures" / f"{name}.jpg"), quality=82)


def run(window, title):
    next(action for _, action in window.commands if action.iconText() == title).trigger()
    settle(window)


def list_shortcuts(window):
    rows = ["| Menu | Command | Keys |", "|---|---|---|"]
    for menu, own in groupby((c for c in window.commands if c[1].shortcuts()), lambda c: c[0]):
        for number, (_, action) in enumerate(own):
            keys = ", ".join(f"`{keys.toString()}`" for keys in action.shortcuts())
            rows.append(f"| {menu * (not number)} | {action.iconText()} | {keys} |")
    page = HERE / "commands.md"
    page.write_text(page.read_text().partition(HEADING)[0] + "\n".join([HEADING, *rows, ""]))


def illustrate(window):
    workspace, search_controller = window.workspace, window.search_controller
    true = render_page(0)[1]
    workspace.search(next(word.box for word in true.words if word.text == "Deus"))
    settle(window)
    for hit in search_controller.hits[1:4]:
        search_controller.judge(hit.spot, Verdict.ACCEPTED)
    settle(window)
    picture(window, "search")
    search_controller.open(None)
    run(window, "Which Pages Are in a Similar Hand?")
    picture(window, "hands")
    line = list(workspace.page.lines)[1]
    for word, written in zip(line.words, list(true.lines)[1].words, strict=True):
        workspace.edit("Label", lambda page, w=word, t=written.text: label_word(page, w.id, t))
    run(window, "Select")
    workspace.select([line.id])
    window.tabs.setCurrentWidget(window.details)
    settle(window)
    picture(window, "transcribing")
    run(window, "Export")
    dialog = window.findChild(ExportDialog)
    dialog.profile.setCurrentIndex(dialog.profile.findText("kraken", Qt.MatchFlag.MatchStartsWith))
    dialog.profile.activated.emit(dialog.profile.currentIndex())
    settle(window)
    dialog.folder.setText("exports/kraken")
    picture(dialog, "export")


def main():
    qt = QApplication([])
    qt.setStyle("Fusion")
    apply_theme()
    application = Application()
    application.start(None)
    window = application.window
    window.tour.hide()
    window.showNormal()
    window.resize(1280, 760)
    settle(window)
    list_shortcuts(window)
    illustrate(window)
    window.close()
    window.wait_for_backup()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["MS_WORKBENCH_HOME"] = home
        main()
