import shutil
from functools import partial

import PIL.Image

from ms_workbench.gui.pages.merge_dialog import MergeDialog
from ms_workbench.gui.pages.page_list import thumbnail
from ms_workbench.model.edits.text import transcribe
from ms_workbench.storage.project import Project
from tests.pages import add_page, three_lines


def test_a_rescan_is_offered_adopted_and_undone(user):
    window, project = user.window, user.window.workspace.project
    path, before = project.scan("p").path, thumbnail(project, "p")
    PIL.Image.open(path).resize((1600, 1200)).point(lambda grey: grey - 30).save(path)
    assert thumbnail(project, "p").pixelColor(2, 2).red() == before.pixelColor(2, 2).red() - 30
    user.push_in_dialog("Adopt")
    user.command("Adopt Changed Scans…")
    user.until(lambda: user.page.width == 1600)
    user.settle()
    assert next(user.page.lines).box.x0 == 100 and window.canvas.viewport.page.width == 1600
    window.workspace.travel(redo=False)
    assert user.page == three_lines() and window.canvas.pyramid is None


def test_each_conflict_of_a_page_goes_its_own_way(user, folder, tmp_path):
    project = user.window.workspace.project
    with Project(shutil.copytree(folder, tmp_path / "copy")) as other:
        for side, text, lines in ((project, "meum", "ab"), (other, "tuum", "abc")):
            for line in lines:
                side.edit("Type", {"p": partial(transcribe, line_id=line, text=text)})
    user.choose_path(other.folder)
    user.command("Merge a Copy…")
    user.until(lambda: user.window.findChild(MergeDialog))
    dialog = user.window.findChild(MergeDialog)
    user.push(dialog.theirs)
    user.push(dialog.mine)
    assert [line.text for line in user.page.lines] == ["tuum", "meum", "tuum"]


def test_the_window_leaves_a_page_that_undo_removes(user, folder, tmp_path):
    with Project(shutil.copytree(folder, tmp_path / "copy")) as other:
        add_page(other, three_lines("new"))
    user.choose_path(other.folder)
    user.command("Merge a Copy…")
    user.until(lambda: len(user.window.pages.entries) == 3)
    user.window.workspace.turn_to("new")
    user.window.workspace.travel(redo=False)
    assert user.page.name == "p"
