"""The Search menu."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QSizePolicy, QToolBar, QWidget

from ms_workbench.errors import EditError
from ms_workbench.formats.tables.concordance import Occurrence, write_concordance
from ms_workbench.gui.app.frame import WindowLayout
from ms_workbench.gui.commands.menus import Menu
from ms_workbench.gui.letterforms.sorting_dialog import SortingDialog
from ms_workbench.gui.search.plate import write_plate
from ms_workbench.gui.search.vocabulary_dialog import VocabularyDialog
from ms_workbench.gui.search.why_dialog import WhyDialog
from ms_workbench.gui.teach.evaluate_dialog import EvaluateDialog
from ms_workbench.gui.widgets.asking import choose_folder, choose_new_file
from ms_workbench.gui.widgets.look import text_font
from ms_workbench.gui.widgets.wording import counted
from ms_workbench.jobs.job import Job
from ms_workbench.model.edits.mending import mend_word
from ms_workbench.model.edits.suggestions import has_suggestion, settle_suggestions
from ms_workbench.model.geometry import Box
from ms_workbench.model.query import Verdict
from ms_workbench.services.exporting.occurrences import occurrences, pictures, write_crops


def fill(menu: Menu, frame: WindowLayout) -> None:
    menu.add("Search for the &Selection", partial(_for_selection, frame), "Ctrl+G", "G")
    menu.add("Search for a &Typed Word", frame.typed_search.setFocus, "Ctrl+F")
    menu.separate()
    tip = "The current hit, or the suggestion on the selected word or line"
    menu.add("&Accept", partial(_judge, frame, Verdict.ACCEPTED), "Y", icon="mdi6.check", tip=tip)
    menu.add("&Reject", partial(_judge, frame, Verdict.REJECTED), "N", icon="mdi6.close", tip=tip)
    menu.add("&Label the Hits", partial(_label, frame), "Ctrl+Shift+L")
    tip = "Cut and join the words under the current hit, so that it is one word"
    menu.add("&Mend the Word at the Hit", partial(_mend, frame), "Ctrl+Shift+M", tip=tip)
    tip = "The example and the current hit, with what a method makes of them"
    why = partial(_show_why, frame)
    action = menu.add(
        "&Why This Hit?", why, "Ctrl+Shift+Y", icon="mdi6.help-circle-outline", tip=tip
    )
    frame.search.why.setDefaultAction(action)
    menu.separate()
    limit = menu.add(
        "Search &Only the Selected Pages",
        lambda: frame.search_controller.limit_to(frame.pages.chosen if limit.isChecked() else []),
        icon="mdi6.filter-outline",
        tip="Select them in the list of pages first, with Shift or Ctrl",
    )
    limit.setCheckable(True)
    limit.setIconVisibleInMenu(False)
    frame.search_controller.ranked.connect(
        lambda: limit.setChecked(bool(frame.search_controller.pages))
    )
    frame.search.limit.setDefaultAction(limit)
    tip = "Label whole groups of words that look alike"
    menu.add("&Vocabulary…", partial(_show_vocabulary, frame), "Ctrl+Shift+V", tip=tip)
    tip = "Sort words into the shapes and letter forms that you have taught"
    menu.add("Sort by S&hape…", partial(_show_sorting, frame), tip=tip)
    tip = "Compare the search methods on the words that you have labelled"
    menu.add("Eval&uate…", partial(_show_evaluation, frame), tip=tip)
    menu.separate()
    exports = _Exports(menu.submenu("&Export Hits"), frame)
    frame.search.export_menu.addActions(exports.menu.widget.actions())
    space = QWidget()
    space.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
    # In a bar of its own, so that a narrow window folds the tools away and keeps this field.
    bar = QToolBar("Typed search", frame, movable=False)
    bar.setObjectName("typed search")
    bar.toggleViewAction().setVisible(False)
    bar.addWidget(space)
    bar.addWidget(frame.typed_search)
    bar.setMinimumWidth(bar.sizeHint().width())
    frame.addToolBar(bar)


def _for_selection(frame: WindowLayout) -> None:
    selected = frame.workspace.selected
    if not selected:
        raise EditError("Select a word first.")
    frame.workspace.search(Box.around(p for element in selected for p in element.boundary))


def _judge(frame: WindowLayout, verdict: Verdict) -> None:
    workspace, hits = frame.workspace, frame.search.hits
    ids = [element.id for element in workspace.selected if has_suggestion(element)]
    if ids and not hits.hasFocus():
        accept = verdict is Verdict.ACCEPTED
        label = "Accept suggestion" if accept else "Reject suggestion"
        if workspace.edit(label, partial(settle_suggestions, ids=ids, accept=accept)):
            workspace.say(f"Suggestion {verdict}. F8 goes to the next.")
    elif hits.isVisible():
        hits.judge(verdict)
    else:
        raise EditError(f"There is no hit or suggestion in view to be {verdict}.")


def _mend(frame: WindowLayout) -> None:
    workspace, spot = frame.workspace, frame.search.hits.current
    if spot is None:
        raise EditError("Choose a hit first.")
    workspace.turn_to(spot.page)
    if mend_word(workspace.page, spot.box) == workspace.page:
        raise EditError("Nothing to mend: this hit is one word already, or its words are labelled.")
    workspace.edit("Mend word", partial(mend_word, box=spot.box))
    workspace.visit(spot)


def _show_vocabulary(frame: WindowLayout) -> None:
    dialog = frame.findChild(VocabularyDialog) or VocabularyDialog(
        frame, frame.workspace, frame.background, frame.search_controller
    )
    dialog.show()
    dialog.activateWindow()


def _show_sorting(frame: WindowLayout) -> None:
    (frame.findChild(SortingDialog) or SortingDialog(frame)).begin()


def _show_why(frame: WindowLayout) -> None:
    (frame.findChild(WhyDialog) or WhyDialog(frame)).begin()


def _show_evaluation(frame: WindowLayout) -> None:
    (frame.findChild(EvaluateDialog) or EvaluateDialog(frame)).begin()


def _label(frame: WindowLayout) -> None:
    frame.tabs.setCurrentWidget(frame.search)
    frame.search.name.setFocus()


class _Exports:
    def __init__(self, menu: Menu, frame: WindowLayout) -> None:
        self.menu, self._frame, self._project = menu, frame, frame.workspace.project
        for title, suffix, write in (
            ("Concordance (CSV)…", ".csv", self._concordance),
            ("Folder of Crops…", "", self._crops),
            ("Plate (PDF)…", ".pdf", self._plate),
            ("Plate (PNG)…", ".png", self._plate),
        ):
            menu.add(title, partial(self._export, suffix, write))
        menu.separate()
        self._unjudged = menu.add("Include Unjudged Hits Above the Cut-off", lambda: None)
        self._unjudged.setCheckable(True)
        self._unjudged.setChecked(True)
        self._font = text_font(10)

    def _export(
        self, suffix: str, write: Callable[[Path, str, list[Occurrence], Job], None]
    ) -> None:
        frame, search_controller = self._frame, self._frame.search_controller
        search = search_controller.search
        hits = [
            hit
            for hit in search_controller.matches()
            if self._unjudged.isChecked() or search_controller.verdict(hit.spot) is not Verdict.OPEN
        ]
        if search is None or not hits:
            raise EditError("There are no hits to export. Search for a word first.")
        if suffix:
            path = choose_new_file(frame, "Export hits", search.title, suffix)
        else:
            path = choose_folder(frame, "Export the crops into")
        if path:
            frame.background.tasks.start(
                lambda job: write(
                    path, search.title, occurrences(self._project, search.query, hits, job), job
                ),
                lambda _: frame.workspace.say(f"Wrote {counted(len(hits), 'hit')} to {path}."),
            )

    def _concordance(self, path: Path, title: str, found: list[Occurrence], job: Job) -> None:
        write_concordance(path, found)

    def _crops(self, path: Path, title: str, found: list[Occurrence], job: Job) -> None:
        write_crops(path, pictures(self._project, found, job))

    def _plate(self, path: Path, title: str, found: list[Occurrence], job: Job) -> None:
        write_plate(path, title, pictures(self._project, found, job), self._font)
