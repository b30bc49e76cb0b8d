from dataclasses import replace

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QRawFont
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication

from ms_workbench.bundled import resource
from ms_workbench.gui.app import menu_keys
from ms_workbench.gui.help.command_list import CommandList
from ms_workbench.gui.layout.typology_dialog import TypesDialog
from ms_workbench.gui.pages.export_dialog import ExportDialog
from ms_workbench.gui.text.find_replace_dialog import FindReplaceDialog
from ms_workbench.gui.widgets.look import text_font
from ms_workbench.model.page import Line, Status, Word
from ms_workbench.model.readings import Reading, ReadingSource
from ms_workbench.model.tree import exchange, find, put
from tests.gui.user import LEFT, NONE, SHIFT
from tests.pages import texts, three_lines


def test_a_page_is_finished_from_the_keyboard(user):
    user.press("T")
    user.type("very x y")
    user.press("Return")
    user.type("ꝑ λόγος z")
    user.press("Ctrl+Return")
    done = user.window.workspace.project.page("p")
    assert texts(done)[1:] == [("very x y", ["very", "x", "y"]), ("ꝑ λόγος z", ["ꝑ", "λόγος", "z"])]
    assert (done.status, user.page.name, user.selected) == (Status.DONE, "q", ["b"])
    assert user.window.transcription.line_text.hasFocus()
    user.until(lambda: user.window.pages.progress.value() == 1)


def test_undo_in_the_text_field_is_the_projects_and_returns_to_its_page(user):
    user.press("T")
    user.type("lux")
    assert user.page.status is Status.IN_PROGRESS
    user.press("Ctrl+Z")
    assert (user.page, user.window.transcription.line_text.text()) == (three_lines(), "")
    user.press("PgDown", "Ctrl+Shift+Z")
    assert (user.page.name, texts(user.page)[1][0]) == ("p", "lux")


def test_words_are_labelled_one_after_another(user):
    user.press("Down", "Down", "Right", "Return")
    for label in "xyz":
        user.type(label)
        user.press("Return")
    assert (texts(user.page)[1][0], user.selected) == ("x y z", ["c0"])


def test_words_are_joined_nudged_and_deleted_by_keys(user):
    user.press("Down", "Right", "Shift+Right", "Ctrl+J")
    assert texts(user.page)[0][0] == "inprincipio erat"
    user.press("Ctrl+Down", "Ctrl+Down")
    assert find(user.page, "a0", Word).box.y0 == 50 + 2 * max(
        round(1 / user.window.canvas.viewport.zoom), 1
    )
    user.press("Del")
    assert texts(user.page)[0][1] == ["erat"]


def test_right_to_left_text_is_stored_as_typed_and_set_to_the_right(user):
    user.press("T")
    user.type("שלום עולם etc.")
    line = find(user.page, "b", Line)
    assert (line.text, line.right_to_left) == ("שלום עולם etc.", True)
    assert user.window.transcription.line_text.alignment() & Qt.AlignmentFlag.AlignRight


def test_tools_work_on_a_rotated_view(user):
    user.press("Ctrl+R", "Ctrl+R", "F", "L")
    user.drag((400, 300), (700, 300))
    assert user.window.workspace.selected[0].baseline[0] == pytest.approx((700, 300), abs=2)
    user.press("V")
    user.click((90, 70))
    user.click((190, 70), SHIFT)
    assert user.selected == ["a0", "a1"]


def test_a_drawn_region_is_analysed_alone(user):
    user.window.workspace.edit("Clear", lambda page: exchange(page, {"r": ()}))
    user.press("R")
    user.drag((30, 105), (380, 250))
    user.press("A")
    user.until(lambda: list(user.page.lines))
    assert [line.baseline[0][1] for line in user.page.lines] == pytest.approx([150, 220], abs=4)


def test_the_palette_types_into_the_line_and_can_be_extended(user):
    panel = user.window.characters
    user.press("Ctrl+4")
    user.focus(panel.own)
    user.press("Ctrl+A")
    user.type("U+1F67")
    user.press("Esc", "T")
    QTest.mouseClick(
        panel.grid.viewport(), LEFT, NONE, panel.grid.visualItemRect(panel.grid.item(0)).center()
    )
    user.press("Alt+1")
    assert texts(user.page)[1][0] == "ꝑὧ"


def test_the_bundled_font_shows_the_whole_palette(user):
    panel = user.window.characters
    fonts = [QRawFont(str(path), 12) for path in resource("fonts").glob("*.?tf")]
    assert {font.familyName() for font in fonts} == set(text_font(12).families())
    shown = ""
    for number in range(panel.sets.count()):
        panel.sets.setCurrentIndex(number)
        shown += "".join(panel.grid.item(i).text() for i in range(panel.grid.count()))
    assert len(shown) > 300
    assert [c for c in shown if not any(font.supportsCharacter(ord(c)) for font in fonts)] == []


def test_types_tags_and_notes(user):
    user.command("Region and Line Types…")
    dialog = user.window.findChild(TypesDialog)
    dialog.lines.setPlainText("<b>Rubric</b>\n\nGloss")
    dialog.accept()
    user.focus(user.window.canvas)
    user.press("Down", "Ctrl+N")
    user.type("erasure, hand B")
    user.press("Tab")
    user.type("see f. 3")
    user.focus(user.window.details.type)
    user.press("Down")
    line = find(user.page, "a", Line)
    assert (line.type, line.tags, line.note) == ("<b>Rubric</b>", ("erasure", "hand B"), "see f. 3")


def test_find_and_replace_across_pages_is_one_step(user):
    project, dialog = user.window.workspace.project, user.window.findChild(FindReplaceDialog)
    user.press("Ctrl+H")
    user.focus(dialog.wanted)
    user.type("ERAT")
    user.press("Tab")
    user.type("est")
    user.press("Return")
    user.until(dialog.replace_button.isEnabled)
    user.push(dialog.replace_button)
    assert [texts(project.page(name))[0][1][2] for name in "pq"] == ["est", "est"]
    project.undo()
    assert [project.page(name) for name in "pq"] == [three_lines("p"), three_lines("q")]


def test_next_problem_goes_through_the_pages_and_settles_a_suggestion(user):
    user.window.workspace.edit(
        "Suggest",
        lambda p: put(
            p, replace(find(p, "b1", Word), readings=(Reading(ReadingSource.PERSON, "lux"),))
        ),
    )
    user.press("F8", "F8")
    assert user.selected == ["b1"]
    user.press("Y", "F8")
    assert (find(user.page, "b1", Word).text, user.selected) == ("lux", ["c"])
    user.press("F8")
    user.until(lambda: (user.page.name, user.selected) == ("q", ["b"]))


def test_the_filter_hides_done_pages_and_a_click_turns_to_one(user):
    pages = user.window.pages
    QTest.mouseClick(
        pages.list.viewport(), LEFT, NONE, pages.list.visualRect(pages.list.rows.index(1)).center()
    )
    assert user.page.name == "q"
    user.press("Ctrl+Return")
    pages.filter.setCurrentText("Not done")
    user.until(lambda: [entry.name for entry in pages.list.rows.entries] == ["p"])
    assert user.page.name == "q"


def test_marking_a_page_done_leaves_only_the_next_one_selected(user):
    user.press("Ctrl+Return")
    assert [index.row() for index in user.window.pages.list.selectedIndexes()] == [1]


def test_the_menus_keys_work_while_typing(user, monkeypatch):
    def claims(box, key):
        claim = QKeyEvent(QEvent.Type.ShortcutOverride, key, Qt.KeyboardModifier.ControlModifier)
        claim.ignore()
        QApplication.sendEvent(box, claim)
        return claim.isAccepted()

    # Off screen Qt lacks the Linux keys, so one that a text box takes anywhere stands for them.
    monkeypatch.setattr(menu_keys, "_KEYS", ("Ctrl+V",))
    user.press("T")
    window = user.window
    for box in (window.focusWidget(), window.typed_search, window.details.note, window.details.dpi):
        assert claims(box, Qt.Key.Key_C) and not claims(box, Qt.Key.Key_V)
    user.press("Ctrl+E")
    user.until(lambda: user.window.findChild(ExportDialog))


def test_reading_aids_and_layers_change_what_is_shown(user):
    def colour_at(point):
        return user.window.canvas.grab().toImage().pixelColor(user.spot(point)).red()

    aids, paper = user.window.aids, (600, 100)
    assert colour_at(paper) == 235
    aids.brightness.setValue(-35)
    assert colour_at(paper) == 200
    aids.inverted.setChecked(True)
    assert colour_at(paper) == 55
    aids.reset()
    aids.ink_only.setChecked(True)
    user.until(lambda: colour_at(paper) == 255)
    layered = user.window.canvas.grab().toImage()
    user.press("H")
    assert user.window.canvas.grab().toImage().allGray()
    assert not layered.allGray()


def test_a_command_is_found_by_typing_and_run(user):
    user.press("F1")
    user.focus(user.window.findChild(CommandList).wanted)
    user.type("next page")
    user.press("Return")
    assert user.page.name == "q"


def test_a_finding_of_the_export_report_leads_to_its_line(user):
    user.window.workspace.edit(
        "Spoil", lambda p: put(p, replace(find(p, "a", Line), boundary=((-9, -9),), baseline=()))
    )
    user.press("PgDown", "Ctrl+E")
    dialog = user.window.findChild(ExportDialog)
    user.focus(dialog.profile)
    user.press("Down")
    user.until(dialog.findings.topLevelItemCount)
    item = dialog.findings.topLevelItem(0)
    QTest.mouseClick(
        dialog.findings.viewport(), LEFT, NONE, dialog.findings.visualItemRect(item).center()
    )
    assert (user.page.name, user.selected) == ("p", ["a"])


def test_every_tab_shows_whole_even_in_a_large_font(user):
    tabs = user.window.tabs
    tabs.tabBar().setStyleSheet("font-size: 18px")
    user.window.showNormal()
    user.window.resize(1366, 768)
    user.until(lambda: user.window.toolbar.width() > 900)
    user.until(lambda: 400 < tabs.tabBar().sizeHint().width() <= tabs.width())


def test_no_two_commands_share_a_key_and_every_button_has_a_name(user):
    keys = [key.toString() for _, action in user.window.commands for key in action.shortcuts()]
    assert len(keys) == len(set(keys)) > 50
    user.window.showNormal()
    user.window.resize(1366, 768)
    user.until(lambda: user.window.toolbar.width() > 900)
    buttons = [b for b in user.window.findChildren(QAbstractButton) if b.isVisible()]
    assert len(buttons) > 15
    ours = [button for button in buttons if not button.objectName().startswith("qt_")]
    assert [button for button in ours if not (button.text() or button.accessibleName())] == []
