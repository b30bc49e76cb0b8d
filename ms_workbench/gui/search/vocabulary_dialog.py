"""The Vocabulary view: groups of look-alike words, each labelled in one step."""

from collections import defaultdict
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import QDialog, QHBoxLayout, QVBoxLayout, QWidget

from ms_workbench.gui.app.background_tasks import BackgroundTasks
from ms_workbench.gui.search.controller import SearchController
from ms_workbench.gui.threads import wait_for
from ms_workbench.gui.widgets.look import button, label
from ms_workbench.gui.widgets.text_field import TextField
from ms_workbench.gui.widgets.word_grid import CELL, WordGrid
from ms_workbench.gui.widgets.wording import counted
from ms_workbench.gui.workspace import Workspace
from ms_workbench.model.edits.labelling import word_at
from ms_workbench.model.edits.text import label_word
from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Page
from ms_workbench.model.query import Spot
from ms_workbench.search.index.memory import MemoryIndex
from ms_workbench.storage.history import Change

_HINT = (
    "Click the strays to untick them; the least typical words come last. Shift+click unticks a "
    "run, and a right click shows a word on its page."
)


class VocabularyDialog(QDialog):
    """Shows groups of look-alike words for labelling."""

    def __init__(
        self,
        parent: QWidget,
        workspace: Workspace,
        background: BackgroundTasks,
        search_controller: SearchController,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Vocabulary")
        self._workspace, self._background, self._search_controller = (
            workspace,
            background,
            search_controller,
        )
        self._index: MemoryIndex | None = None
        self._all: list[list[Spot]] = []
        self.groups: list[list[Spot]] = []
        """Of the words that have no label yet."""
        self.list = WordGrid("Groups of words", workspace.project, ticks=False)
        self.list.setFixedWidth(CELL.width() + 24)
        self.words = WordGrid("Words of the group", workspace.project, ticks=True)
        self.name = TextField("Label for the ticked words", "What do they say?", 14, saved=True)
        self.apply = button("Label", self._label, "Label the ticked words, and go on (Enter)")
        self._undo = button("Undo", self._take_back)
        self._step = ""
        self.note = label(faint=True, wrap=True)
        self._lay_out()
        self.list.selectionModel().currentChanged.connect(self._show_group)
        self.words.ticked.connect(self._count)
        for grid in (self.list, self.words):
            # A click leaves the cursor in the label's field, ready for typing.
            grid.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            grid.visit_asked.connect(workspace.visit)
        self.name.returnPressed.connect(self._label)
        QShortcut(QKeySequence(QKeySequence.StandardKey.Undo), self, self._take_back)
        background.indexed.connect(self._group)
        workspace.changed.connect(self._follow)

    def _lay_out(self) -> None:
        naming, right, whole = QHBoxLayout(), QVBoxLayout(), QHBoxLayout(self)
        naming.addWidget(self.name, 1)
        for widget in (self.apply, button("Skip", self._skip), self._undo):
            naming.addWidget(widget)
        naming.addWidget(button("Close", self.close))
        right.addWidget(self.note)
        right.addWidget(self.words, 1)
        right.addLayout(naming)
        whole.addWidget(self.list)
        whole.addLayout(right, 1)
        self.resize(6 * CELL.width() + 84, 600)
        self._undo.setEnabled(False)
        self._count()

    def showEvent(self, event: QShowEvent) -> None:
        self.name.setFocus()
        if self._background.index:
            self._group()
        else:
            self._background.refresh_index()
        self._show()

    def _group(self) -> None:
        index = self._background.index
        if self.isVisible() and index and index.resident is not self._index:
            self._index = resident = index.resident
            self._background.tasks.start(lambda _: resident.vocabulary(), self._take)

    def _take(self, groups: list[list[Spot]]) -> None:
        self._all = groups
        self._show()

    def _follow(self, change: Change) -> None:
        if self.isVisible() and change.pages:
            self._show()

    def _show(self) -> None:
        """The group in view stays in view, with its ticks, or the next takes its place."""
        labels = wait_for(self._index.labels) if self._index else []
        done = {spot for page in labels for spots in page.values() for spot in spots}
        left = ([spot for spot in group if spot not in done] for group in self._all)
        groups = sorted((group for group in left if len(group) > 1), key=len, reverse=True)
        if groups != self.groups:
            row, shown, unticked = (
                self.list.currentIndex().row(),
                self.words.kept,
                self.words.unticked,
            )
            self.groups = groups
            self.list.show_words([(group[0], counted(len(group), "word")) for group in groups])
            row = next((n for n, group in enumerate(groups) if shown and shown[0] in group), row)
            self.list.setCurrentIndex(self.list.rows.index(min(max(row, 0), len(groups) - 1)))
            self._show_group()
            self.words.unticked = unticked & set(self.words.kept)
        self._undo.setEnabled(self._can_take_back())
        self._count()

    def _show_group(self) -> None:
        row = self.list.currentIndex().row()
        self.words.show_words([(spot, spot.page) for spot in self.groups[row]] if row >= 0 else [])

    def _count(self) -> None:
        kept = len(self.words.kept)
        self.apply.setText(f"Label {counted(kept, 'word')}")
        self.apply.setEnabled(kept > 0)
        if self.groups:
            self.note.setText(_HINT)
        elif self._index is None or self._background.tasks.busy:
            self.note.setText("The words are being compared. Their groups will appear here.")
        else:
            self.note.setText("No two unlabelled words look alike.")

    def _skip(self) -> None:
        if (row := self.list.currentIndex().row() + 1) < len(self.groups):
            self.list.setCurrentIndex(self.list.rows.index(row))
        self.name.setFocus()

    def _label(self) -> None:
        text, boxes = self.name.text().strip(), defaultdict(list)
        for spot in self.words.kept:
            boxes[spot.page].append(spot.box)
        if text and boxes:
            self._step = f"Label {counted(len(self.words.kept), 'word')} as “{text}”"
            pages = {name: partial(_labelled, text, found) for name, found in boxes.items()}
            if self._workspace.commit(partial(self._workspace.project.edit, self._step, pages)):
                self.name.clear()
        self.name.setFocus()

    def _can_take_back(self) -> bool:
        return bool(self._step) and self._workspace.project.next_step(redo=False).startswith(
            "Label"
        )

    def _take_back(self) -> None:
        if self._can_take_back():
            with self._workspace.guarded():
                self._workspace.travel(redo=False)


def _labelled(text: str, boxes: list[Box], page: Page) -> Page:
    for word in [word_at(page, box) for box in boxes]:
        if word and not word.text:
            page = label_word(page, word.id, text)
    return page
