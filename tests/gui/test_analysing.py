from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMenu

from ms_workbench.layout.line_finders import AnalysisOptions
from ms_workbench.services.analysing import analysis_options
from tests.gui.user import LEFT


def pick(user, words):
    menu = next(m for m in user.window.findChildren(QMenu) if m.title() == "&How to Analyse")
    menu.popup(user.window.pos())
    action = next(action for action in menu.actions() if words in action.text())
    was_ticked = action.isChecked()
    QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
    user.focus(user.window.canvas)
    return was_ticked


def test_the_menu_sets_how_pages_are_analysed_and_follows_undo(user):
    project = user.window.workspace.project
    assert not pick(user, "Stripes") and not pick(user, "Right to Left")
    assert analysis_options(project) == AnalysisOptions("stripes", right_to_left=True)
    user.press("Ctrl+Z", "Ctrl+Z")
    assert pick(user, "Network") and analysis_options(project) == AnalysisOptions()
