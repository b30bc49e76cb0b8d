from dataclasses import replace

import numpy as np
from PySide6.QtGui import QColor

from ms_workbench.gui.canvas.layers import OverlayLayer
from ms_workbench.model.page import Origin, Paper, Production, RulingLine


def choose(user, box, text):
    user.window.tabs.setCurrentWidget(user.window.details)
    user.focus(box)
    user.press(*["Down"] * (box.findText(text) - box.currentIndex()))
    assert box.currentText() == text


def test_a_word_is_called_noise_shown_as_such_and_restored_by_undo(user):
    canvas, word = user.window.canvas, next(user.page.words)

    def tone():
        return QColor(canvas.grab().toImage().pixel(user.spot(word.box.centre))).name()

    user.click(word.box.centre)
    choose(user, user.window.details.production, "Noise")
    noise = next(user.page.words)
    assert noise.production is Production.NOISE and noise.origin is Origin.PERSON
    user.focus(canvas)
    user.press("Esc")
    plain = tone()
    user.press("9")
    assert OverlayLayer.CLASSES in user.window.workspace.layers and tone() != plain
    user.press("Ctrl+Z")
    assert next(user.page.words) == word


def test_the_class_of_selected_lines_goes_to_all_their_words(user):
    user.press("Ctrl+A")
    choose(user, user.window.details.production, "Printed")
    assert {word.production for word in user.page.words} == {Production.PRINTED}


def test_the_ruling_class_is_set_by_hand_and_stored(user):
    choose(user, user.window.details.paper, "Checked")
    stored = user.window.workspace.project.page(user.page.name).ruling_class
    assert (stored.paper, stored.origin) == (Paper.CHECKED, Origin.PERSON)


def test_the_ink_is_shown_without_the_pages_ruling(user, monkeypatch):
    window, page = user.window, user.page
    scan = np.full((page.height, page.width), 220, np.uint8)
    scan[100:103], scan[60:140, 200:204] = 30, 30
    monkeypatch.setattr("ms_workbench.storage.scans.Scan.writing", lambda _: scan)
    window.aids.ink_only.click()
    window.aids.unruled.click()
    user.until(lambda: window.canvas.shown_pyramid is not window.canvas.pyramid)
    assert window.canvas.shown_pyramid.levels[0][101, 100] == 0
    rule = RulingLine(boundary=((0, 101), (page.width, 101)))
    window.workspace.edit("Rule", lambda page: replace(page, ruling=(rule,)))
    user.until(lambda: window.canvas.shown_pyramid.levels[0][101, 100] == 255)
    assert window.canvas.shown_pyramid.levels[0][101, 202] == 0
