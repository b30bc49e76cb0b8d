"""Choosing a method, asking why, and the Evaluate window."""

import shutil

import PIL.Image
import pytest
from lxml import etree
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from ms_workbench.gui.search.why_dialog import WhyDialog
from ms_workbench.gui.teach.evaluate_dialog import EvaluateDialog
from ms_workbench.search.rerankers.registry import RERANKERS
from ms_workbench.services.search.engine import default_method


@pytest.fixture
def scholar(newcomer, indexed_leaf, tmp_path):
    """She has just clicked a "Deus" on labelled pages."""
    newcomer.open(shutil.copytree(indexed_leaf, tmp_path / "leaf"))
    newcomer.click(next(word for word in newcomer.page.words if word.text == "Deus").box.centre)
    newcomer.until(lambda: newcomer.window.search_controller.hits)
    return newcomer


def choose(user, box, name):
    box.setCurrentIndex(box.findData(name) - 1)
    QTest.keyClick(box, Qt.Key.Key_Down)
    user.settle()


def test_a_matcher_reorders_the_list_in_the_background_and_can_be_fused(scholar):
    panel, search_controller, lists = scholar.window.search, scholar.window.search_controller, []
    scholar.push(panel.disclose)
    choose(scholar, panel.advanced.method, "hog")
    shortlist = [hit.spot for hit in search_controller.hits]
    search_controller.ranked.connect(
        lambda: lists.append([hit.spot for hit in search_controller.hits])
    )
    choose(scholar, panel.advanced.method, "dtw")
    assert lists[0] == shortlist != lists[-1]
    assert "Rath and Manmatha" in panel.advanced.about.text()
    assert not panel.advanced.fusion.isVisible()
    choose(scholar, panel.advanced.second, "joined")
    assert (
        search_controller.search.query.method == "dtw+joined" and panel.advanced.fusion.isVisible()
    )
    assert "50%, 50%" in panel.advanced.about.text()
    scholar.focus(panel.hits)
    scholar.press("Ctrl+Z")
    assert (
        search_controller.search.query.method == "dtw" and panel.advanced.second.currentData() == ""
    )


def test_why_follows_the_current_hit_and_draws_for_every_matcher(scholar):
    hits = scholar.window.search.hits
    scholar.push(scholar.window.search.why)
    why = scholar.window.findChild(WhyDialog)
    scholar.focus(hits)
    scholar.press("Down")
    scholar.until(lambda: why.pair.why and why.pair.why.hit.box.overlap(hits.current.box) > 0.5)
    pictures = [why.pair.grab().toImage()]
    for name in RERANKERS:
        choose(scholar, why.view, name)
        assert set(why.pair.why.measures) == set(RERANKERS[name].terms)
        pictures.append(why.pair.grab().toImage())
    assert pictures[0] not in pictures[1:]
    why.close()


def test_evaluating_plots_saves_and_sets_the_default(scholar, tmp_path):
    scholar.command("Evaluate…")
    dialog, project = scholar.window.findChild(EvaluateDialog), scholar.window.workspace.project
    for row in range(dialog.methods.count()):
        item = dialog.methods.item(row)
        wanted = item.data(Qt.ItemDataRole.UserRole) in ("joined", "quadtree")
        if wanted != (item.checkState() is Qt.CheckState.Checked):
            dialog.methods.setCurrentItem(item)
            QTest.keyClick(dialog.methods, Qt.Key.Key_Space)
    scholar.push(dialog.run)
    scholar.until(dialog.tabs.count)
    table = dialog.tabs.currentWidget().table
    assert [table.item(row, 0).text() for row in range(2)] == ["joined", "quadtree"]
    assert not dialog.use.isEnabled()
    QTest.keyClick(table, Qt.Key.Key_Down)
    scholar.push(dialog.use)
    assert default_method(project) == "quadtree"
    paths = [tmp_path / name for name in ("table.csv", "plot.png", "plot.svg", "plot.csv")]
    for action, path in zip(dialog.save.menu().actions(), paths, strict=True):
        scholar.choose_path(path)
        action.trigger()
    assert "queries by example" in paths[0].read_text(encoding="utf-8")
    assert (0, 114, 178) in {colour for _, colour in PIL.Image.open(paths[1]).getcolors(10**6)}
    assert "quadtree" in "".join(etree.parse(paths[2]).getroot().itertext())
    assert "quadtree: Precision" in paths[3].read_text(encoding="utf-8")
    scholar.settle()
    dialog.close()


def test_evaluating_without_labels_says_how_many_are_needed(user):
    user.command("Evaluate…")
    dialog = user.window.findChild(EvaluateDialog)
    dialog.drafts.setChecked(False)
    user.push(dialog.run)
    user.until(lambda: "Evaluating needs 20" in dialog.note.text())
    assert not dialog.tabs.isVisible()
    dialog.drafts.setChecked(True)
    user.push(dialog.run)
    user.until(dialog.tabs.isVisible)
    assert dialog.tabs.tabText(0) == "Drafts" and "Evaluating needs 20" in dialog.note.text()
    dialog.close()
