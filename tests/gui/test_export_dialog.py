from dataclasses import replace

from PySide6.QtTest import QTest

from ms_workbench.gui.pages.export_dialog import ExportDialog
from ms_workbench.model.edits.text import transcribe
from tests.gui.user import LEFT, NONE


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
