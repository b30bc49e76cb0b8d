import csv
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, QPointF
from PySide6.QtTest import QTest

from ms_workbench.gui.canvas.layers import OverlayLayer
from ms_workbench.gui.layout.measurements_dialog import MeasurementsDialog
from ms_workbench.gui.layout.measures_panel import MeasuresPanel
from ms_workbench.gui.layout.scale_dialog import ScaleDialog
from ms_workbench.gui.layout.word_gaps_dialog import WordGapsDialog
from ms_workbench.model.page import Word
from ms_workbench.model.tree import put
from tests.gui.user import LEFT, NONE, SHIFT
from tests.pages import three_lines


def counts(page):
    return [len(line.words) for line in page.lines]


def test_one_key_splits_two_words_that_were_taken_for_one(user):
    user.press("B")
    assert "Select a word" in user.window.status.message.text()
    user.window.workspace.select(["b0", "b1"])
    user.press("Ctrl+J", "B")
    left, right = user.window.workspace.selected
    assert 120 < left.box.x1 < 140 < right.box.x0 < 160
    user.press("Ctrl+Z")
    assert counts(user.page) == [3, 2, 3]


@pytest.fixture
def run_together(user):
    """The two unlabelled lines, each taken by analysis for one word."""

    def merged(page):
        lines = list(page.lines)[1:]
        return put(page, *(replace(x, words=(Word(boundary=x.boundary),)) for x in lines))

    user.window.workspace.edit("Analyse", merged)
    return user.page


def slide(user, *keys):
    user.press("Shift+W")
    dialog = user.window.findChild(WordGapsDialog)
    user.focus(dialog.slider)
    user.until(lambda: "in place of" in dialog.summary.text())
    user.press(*keys)
    return dialog


def test_word_gaps_are_previewed_then_set_in_one_step_that_spares_labels(user, run_together):
    dialog = slide(user)
    shown = len(dialog.preview.shapes)
    assert shown >= 9 and user.page == run_together and "3 labelled" in dialog.replacing.text()
    user.press("Return")
    assert sum(counts(user.page)) == shown and next(user.page.lines) == next(three_lines().lines)
    user.focus(user.window.canvas)
    user.press("Ctrl+Z")
    assert user.page == run_together and OverlayLayer.WORDS in user.window.workspace.layers


def test_word_gaps_keep_to_the_selected_line_and_escape_changes_nothing(user, run_together):
    user.window.workspace.select(["c"])
    dialog = slide(user, "Home")
    user.press("Esc")
    assert user.page == run_together and dialog.preview.isHidden()
    user.focus(user.window.canvas)
    slide(user, "Home")
    user.press("Return")
    assert counts(user.page)[:2] == [3, 1] and counts(user.page)[2] >= 3


def test_measurements_follow_the_layout_and_the_scale(user):
    window = user.window
    window.tabs.setCurrentWidget(window.details)
    values = window.findChild(MeasuresPanel).values
    user.until(lambda: values["line_spacing"].text() == "70.0 px")
    window.workspace.select(["c"])
    user.press("Del")
    user.until(lambda: values["lines"].text() == "2")

    user.press("M")
    user.drag((100, 300), (600, 300))
    user.command("Set Scale…")
    dialog = window.findChild(ScaleDialog)
    assert abs(dialog.pixels.value() - 500) < 3
    dialog.pages.setCurrentText("All 2 pages")
    user.focus(dialog.millimetres)
    user.type("50")
    user.press("Return")
    assert values["line_spacing"].text() == "7.0 mm"
    assert abs(window.workspace.project.page("q").dpi - 254) < 2
    window.workspace.travel(redo=False)
    assert user.page.dpi == window.workspace.project.page("q").dpi == 0


def test_a_click_on_the_plot_turns_to_the_page_and_the_table_is_exported(user, tmp_path):
    user.window.workspace.select(["c"])
    user.press("Del", "Ctrl+M")
    dialog = user.window.findChild(MeasurementsDialog)
    user.until(dialog.export.isEnabled)
    dialog.quantities.setCurrentRow(3)
    assert list(dialog.plot.curve.getData()[1]) == [2, 3]
    plot = dialog.plot.plot
    spot = plot.mapFromScene(plot.getViewBox().mapViewToScene(QPointF(1, 3)))
    QTest.mouseClick(plot.viewport(), LEFT, NONE, spot)
    assert (user.page.name, dialog.reading.text()) == ("q", "q:  3")

    user.choose_path(tmp_path / "measures.csv")
    user.push(dialog.export)
    user.until((tmp_path / "measures.csv").exists)
    rows = csv.DictReader((tmp_path / "measures.csv").read_text("utf-8-sig").splitlines())
    assert [(row["page"], row["lines"]) for row in rows] == [("p", "2"), ("q", "3")]
    dialog.reject()


def test_a_line_takes_the_words_of_its_text_without_leaving_the_keyboard(user, run_together):
    panel = user.window.transcription
    user.press("T")
    user.type("lux est bona")
    assert panel.fit.isVisible()
    user.press("Ctrl+T")
    words = list(user.page.lines)[1].words
    assert [(word.text, round(word.box.centre[0], -1)) for word in words] == [
        ("lux", 90),
        ("est", 190),
        ("bona", 290),
    ]
    assert panel.line_text.hasFocus() and not panel.fit.isVisible()


def test_words_are_cut_joined_and_parted_in_the_strip(user):
    user.window.workspace.select(["b"])
    strip = user.window.transcription.strip
    scale = min((strip.height() - 24) / 40, strip.width() / 280)

    def at(x):
        return QPoint(round((x - 50) * scale), 20)

    def edges():
        return [round(word.box.x1, -1) for word in list(user.page.lines)[1].words]

    QTest.mouseClick(strip, LEFT, SHIFT, at(90))
    assert edges() == [90, 130, 230, 330]
    user.drag_on(strip, [at(190), at(290)])
    assert edges() == [90, 130, 330]
    user.drag_on(strip, [at(140), at(200)])
    assert edges() == [90, 200, 330] and user.selected == ["b"]


def test_one_key_zooms_to_the_selected_words_line(user):
    user.window.workspace.select(["c1"])
    user.press("Z")
    width = user.window.canvas.width()
    assert 0 < user.spot((50, 210)).x() < 30 and width - 30 < user.spot((330, 210)).x() < width


def test_the_preview_follows_the_slider(user, monkeypatch):
    def choices(image, page, lines, reader):
        return lambda spacing: {"b": (Word(boundary=lines[1].boundary),)} if spacing > 0 else {}

    monkeypatch.setattr("ms_workbench.layout.fitting.word_choices", choices)
    dialog = slide(user, "Right")
    user.until(lambda: dialog.summary.text() == "7 words in place of 9")
    user.press("PgDown")
    user.until(lambda: len(dialog.preview.shapes) == 9)
    user.press("Esc")
