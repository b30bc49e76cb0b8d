"""The Teach and Hands tabs, and their windows, on the sample."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from ms_workbench.gui.catalogue.window import CatalogueWindow
from ms_workbench.gui.hands.light_table import LightTable
from ms_workbench.gui.letterforms.sorting_dialog import SortingDialog
from ms_workbench.gui.teach.panel import TeachPanel
from ms_workbench.model.catalogue import Field, value_of
from ms_workbench.model.query import Query, SavedSearch
from ms_workbench.storage.project import Project
from tests.gui.user import LEFT, NONE
from tests.scribes import add_leaves
from tests.training.sample import forget_text, occurrences


def test_a_shape_is_taught_drawn_used_to_label_and_reverted(newcomer, project):
    deus = occurrences(project, "Deus")
    forget_text(project)
    search = SavedSearch(name="Deus", query=Query(example=deus[0], accept=tuple(deus[1:6])))
    project.edit("Search", searches={search.id: search})
    newcomer.open(project.folder)
    newcomer.command("Teach…")
    panel = newcomer.window.findChild(TeachPanel)
    newcomer.until(lambda: "needs 40" in panel.needs.text())
    assert not panel.teach.isEnabled()
    panel.list.setCurrentItem(panel.list.findItems("Shapes", Qt.MatchFlag.MatchStartsWith)[0])
    newcomer.until(panel.teach.isEnabled)
    newcomer.push(panel.teach)
    newcomer.until(lambda: "now in use" in panel.outcome.text())
    newcomer.settle()
    newcomer.command("Sort by Shape…")
    dialog = newcomer.window.findChild(SortingDialog)
    assert dialog.variation.isVisible() and not dialog.variation.grab().isNull()
    newcomer.push(dialog.pages)
    newcomer.until(dialog.apply.isEnabled)
    assert set(dialog.words.kept) >= {spot for spot in deus[:6] if spot.page == "f1r"}
    count = len(dialog.words.kept)
    newcomer.push(dialog.apply)
    assert sum(word.text == "Deus" for word in newcomer.page.words) == count
    dialog.close()
    newcomer.push_in_dialog("Revert")
    newcomer.push(panel.revert)
    assert not project.models.has("shapes")


def test_a_hand_is_named_in_the_catalogue_and_then_recognised(newcomer, tmp_path, monkeypatch):
    monkeypatch.setattr(
        "ms_workbench.gui.app.background_tasks.IndexManager.update", lambda *_, **__: None
    )
    with Project(tmp_path / "scribes" / "project", create=True) as project:
        add_leaves(project)
    newcomer.open(project.folder)
    window, panel = newcomer.window, newcomer.window.hands
    newcomer.command("Which Pages Are in a Similar Hand?")
    newcomer.until(lambda: panel.evidence.candidates)
    assert {found.page for found in panel.evidence.candidates[:2]} == {"f1v", "f3r"}
    newcomer.command("Catalogue…")
    catalogue = window.findChild(CatalogueWindow)
    newcomer.until(lambda: catalogue.rows.names)
    for row, hand in ((1, "<A>"), (2, "B")):
        cell = catalogue.table.visualRect(catalogue.rows.index(row, 3)).center()
        newcomer.focus(catalogue.table)
        QTest.mouseClick(catalogue.table.viewport(), LEFT, NONE, cell)
        newcomer.type(hand)
        newcomer.press("Return")
        newcomer.until(lambda h=hand: value_of(newcomer.page.catalogue, Field.HAND).text == h)
    catalogue.close()
    window.workspace.turn_to("f1r")
    newcomer.push(panel.buttons["Hand"])
    newcomer.until(lambda: panel.naming.value.currentText() == "<A>")
    newcomer.push(panel.buttons["Fragments"])
    newcomer.until(panel.compare.isEnabled)
    newcomer.push(panel.compare)
    table = window.findChild(LightTable)
    newcomer.until(table.save.isEnabled)
    before = table.fragment_view.pieces[1].pos()
    newcomer.focus(table.fragment_view)
    newcomer.press("Right")
    assert table.fragment_view.pieces[1].pos().x() > before.x()
