"""The tour, the manual, an unexpected error, and merging a copy."""

import re
import shutil
import sys

from PySide6.QtCore import QUrl

from ms_workbench.bundled import manual
from ms_workbench.gui.help.fault import FaultReporter
from ms_workbench.gui.help.manual import ManualWindow
from ms_workbench.gui.pages.merge_dialog import MergeDialog
from ms_workbench.model.edits.text import label_word
from ms_workbench.storage.project import Project
from tests.pages import texts


def test_the_tour_is_offered_once_and_can_be_walked_to_its_end(user):
    tour = user.window.tour
    assert not tour.isVisible()
    tour.offer_once()
    said = set()
    while tour.isVisible():
        said.add(tour.text.text())
        user.push(tour.onward)
    assert len(said) == len(tour.stops) + 1
    tour.offer_once()
    assert not tour.isVisible()
    user.command("Tour")
    assert tour.isVisible() and tour.text.text() == tour.stops[0].text


def test_the_manual_opens_in_the_window_and_none_of_its_links_is_broken(user):
    user.command("Manual")
    browser = user.window.findChild(ManualWindow).browser
    browser.setSource(QUrl("annotator.md"))
    assert "Merge a Copy" in browser.toPlainText()
    browser.window().close()
    for page in (*manual().glob("*.md"), manual().parent / "README.md"):
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name}: {file}"
            titles = re.findall(r"^#+ (.*)", target.read_text(), re.M) if anchor else [""]
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


def test_the_manual_lists_every_shortcut(user):
    listed = (manual() / "commands.md").read_text()
    for _, action in user.window.commands:
        if keys := action.shortcut().toString():
            assert f"| {action.iconText()} | `{keys}`" in listed


def test_an_unexpected_error_shows_the_logs_place_once_and_editing_goes_on(
    user, monkeypatch, user_folder
):
    reporter = FaultReporter()
    monkeypatch.setattr(sys, "excepthook", reporter.report)
    for _ in range(2):
        user.window.background.tasks.start(lambda _: 1 / 0)
    user.until(lambda: reporter.box and not user.window.background.busy)
    assert str(user_folder / "errors.log") in reporter.box.text()
    assert (user_folder / "errors.log").read_text().count("ZeroDivisionError") == 1
    reporter.box.close()
    assert user.window.workspace.edit("Label", lambda page: label_word(page, "b0", "still"))


def test_a_page_changed_on_both_sides_is_shown_for_a_choice(user, folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    project = user.window.workspace.project
    with Project(copy) as other:
        for side, text in ((project, "<b>meum"), (other, "tuum")):
            side.edit("Label", dict.fromkeys("pq", lambda p, t=text: label_word(p, "b0", t)))
    user.choose_path(copy)
    user.command("Merge a Copy…")
    user.until(lambda: user.window.findChild(MergeDialog))
    dialog = user.window.findChild(MergeDialog)
    assert [dialog.table.item(0, side).text() for side in (0, 1)] == ["<b>meum _ _", "tuum _ _"]
    user.push(dialog.theirs)
    user.push(dialog.mine)
    assert not dialog.isVisible()
    assert [texts(project.page(name))[1][1][0] for name in "pq"] == ["tuum", "<b>meum"]
