from dataclasses import replace

from PySide6.QtTest import QTest

from ms_workbench.gui.pages.export_dialog import ExportDialog
from ms_workbench.gui.pages.merge_dialog import MergeDialog
from ms_workbench.jobs.job import Job
from ms_workbench.model.edits.text import transcribe
from ms_workbench.services.exporting.exporter import export
from tests.gui.user import LEFT, NONE
from tests.pages import texts


def click(view, item):
    QTest.mouseClick(view.viewport(), LEFT, NONE, view.visualItemRect(item).center())


def test_a_click_finds_a_rare_character_and_untouched_pages_stay_out(user):
    project = user.window.workspace.project
    project.edit("Type", {"q": lambda page: transcribe(page, "b", "aa aa ꝑ")})
    project.edit("Clear", {"p": lambda page: replace(page, regions=())})
    user.press("Ctrl+E")
    dialog = user.window.findChild(ExportDialog)
    user.focus(dialog.profile)
    user.press("Down")
    user.until(lambda: "Left out as untouched: 1 page" in dialog.outcome.text())
    dialog.tabs.setCurrentWidget(dialog.characters)
    table = dialog.characters.characters
    rare = next(i for i in map(table.topLevelItem, range(30)) if i.text(0) == "ꝑ")
    assert table.topLevelItem(0).text(1) == rare.text(1) == "1"
    table.scrollToItem(rare)
    click(table, rare)
    assert (user.page.name, user.selected) == ("q", ["b"])
    user.focus(dialog.skip_untouched)
    user.press("Space")
    user.until(lambda: dialog.outcome.text().startswith("Ready to write 2 pages"))


def test_corrections_come_back_with_a_choice_where_both_sides_changed(user, tmp_path):
    project, out = user.window.workspace.project, tmp_path / "out"
    export(project, out, "kraken", Job())
    for name in "pq":
        file = out / f"{name}.xml"
        file.write_text(file.read_text().replace("erat<", "fuit<"))
    project.edit("Type", {"p": lambda page: transcribe(page, "a", "in principio est")})
    user.choose_path(out)
    user.command("Add Folder to This Project…")
    user.until(lambda: user.window.findChild(MergeDialog))
    dialog = user.window.findChild(MergeDialog)
    shown = [dialog.table.item(0, side).text() for side in (0, 1)]
    assert shown == ["in principio est", "in principio fuit"]
    assert texts(project.page("q"))[0] == ("in principio fuit", ["in", "principio", "fuit"])
    assert texts(project.page("p"))[0][0] == "in principio est"
    user.push(dialog.theirs)
    user.until(lambda: texts(user.page)[0] == texts(project.page("q"))[0])
