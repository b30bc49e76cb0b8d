import shutil
import subprocess
import sys
from functools import partial

from ms_workbench.gui import system_libraries
from ms_workbench.gui.app import start
from ms_workbench.model.edits.text import transcribe
from ms_workbench.storage.project import Project
from tests.pages import texts

TYPE_TURN_AND_DIE = """
import os, sys
from pathlib import Path
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from ms_workbench.gui.app.application import Application

application, desk = QApplication([]), Application()
desk.start(Path(sys.argv[1]))
desk.window.workspace.type_text()
QTest.keyClicks(desk.window.transcription.line_text, "no enter")
desk.window.workspace.turn_to("q")
os._exit(9)
"""


def test_text_typed_without_enter_survives_a_page_turn_and_a_kill(folder):
    assert subprocess.run([sys.executable, "-c", TYPE_TURN_AND_DIE, folder]).returncode == 9
    with Project(folder) as project:
        assert texts(project.page("p"))[1][0] == "no enter"


def test_on_a_full_disk_typing_waits_and_is_saved_by_trying_again(user):
    def limit(pages):
        with user.window.workspace.project.store.transaction() as db:
            db.execute(f"PRAGMA max_page_count = {pages}")

    limit(1)
    user.press("T")
    user.window.transcription.line_text.insert("x" * 40_000)
    user.type("y")
    user.press("PgDown")
    assert "the disk is full" in user.window.banner.text.text()
    assert user.window.status.saved.text() == "1 edit NOT saved"
    limit(100_000)
    user.push(user.window.banner.remedy)
    assert texts(user.window.workspace.project.page("p"))[1][0] == "x" * 40_000 + "y"
    assert user.window.banner.isHidden()


def test_an_edit_by_another_window_appears_and_is_not_overwritten(user, folder):
    with Project(folder) as other:
        other.edit("Type", {"p": partial(transcribe, line_id="c", text="theirs")})
        user.press("T")
        user.type("ours")
        assert [text for text, _ in texts(other.page("p"))][1:] == ["ours", "theirs"]
        other.edit("Type", {"p": partial(transcribe, line_id="b", text="later")})
    user.until(lambda: user.window.transcription.line_text.text() == "later")


def test_a_damaged_store_offers_its_backup(user, folder):
    user.press("T")
    user.type("kept")
    user.window.close()
    user.window.wait_for_backup()
    (folder / "project.sqlite").write_bytes(b"damaged" * 1000)
    user.push_in_dialog("Restore")
    user.open(folder)
    assert texts(user.page)[1][0] == "kept"


def test_moved_scans_are_relinked(user, folder, tmp_path):
    user.window.close()
    shutil.move(folder.parent / "scans", tmp_path / "moved")
    user.application.start(folder)
    user.until(user.window.banner.remedy.isVisible)
    user.choose_path(tmp_path / "moved")
    user.push(user.window.banner.remedy)
    user.until(lambda: user.window.canvas.pyramid)


def test_an_empty_folder_is_named_and_left_empty(user, folder, tmp_path):
    (empty := tmp_path / "<b>nothing").mkdir()
    user.application.open(empty)
    user.until(lambda: "<b>nothing" in user.window.banner.text.text())
    assert user.window.workspace.project.folder == folder
    assert not list(empty.iterdir())


def test_the_last_project_page_tool_and_layout_come_back(user):
    user.press("PgDown", "V")
    user.window.centralWidget().moveSplitter(190, 1)
    width = user.window.pages.width()
    user.window.close()
    user.open(None)
    assert (user.page.name, user.window.canvas.tool.title) == ("q", "Select")
    assert user.window.pages.width() == width


def test_a_missing_system_library_is_named_by_its_package(monkeypatch, capsys):
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setattr(system_libraries, "_loads", lambda name: name != "libxcb-cursor.so.0")
    assert start.start(None) == 1
    assert "sudo apt-get install libxcb-cursor0\n" in capsys.readouterr().err
