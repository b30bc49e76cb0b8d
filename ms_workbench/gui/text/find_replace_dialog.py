"""Find and replace in the text of every page."""

import re
from collections import defaultdict
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QFormLayout,
    QHBoxLayout,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ms_workbench.gui.threads import Runner
from ms_workbench.gui.widgets.look import button, label, text_font
from ms_workbench.gui.widgets.text_field import TextField
from ms_workbench.gui.widgets.wording import counted
from ms_workbench.gui.workspace import Workspace
from ms_workbench.model.edits.text import pattern_for, replace_text
from ms_workbench.services.text.find_text import FoundText, find_text

_BATCH = 200


class FindReplaceDialog(QDialog):
    """Lists the lines that hold some text, and replaces it in the ticked ones."""

    def __init__(self, parent: QWidget, workspace: Workspace, runner: Runner) -> None:
        super().__init__(parent)
        self.setWindowTitle("Find and Replace")
        self._workspace, self._runner = workspace, runner
        self._found: list[FoundText] = []
        self._more = QTimer(self, singleShot=True, interval=0)
        self._more.timeout.connect(self._list_more)
        self.wanted = TextField("Find", "", 14)
        self.replacement = TextField("Replace with", "", 14)
        self.match_case, self.whole_words = QCheckBox("Match case"), QCheckBox("Whole words")
        self.outcome = label(faint=True)
        self.lines = QTreeWidget()
        self.lines.setRootIsDecorated(False)
        self.lines.setUniformRowHeights(True)
        self.lines.setHeaderLabels(["Place", "Text (click to go there)"])
        self.lines.setAccessibleName("Lines found")
        self.replace_button = button("Replace in Ticked Lines", self._replace)
        self.find_button = button("Find", self._find)
        self.find_button.setDefault(True)
        form, options, buttons = QFormLayout(), QHBoxLayout(), QHBoxLayout()
        options.addWidget(self.match_case)
        options.addWidget(self.whole_words, 1)
        form.addRow("Find", self.wanted)
        form.addRow("Replace with", self.replacement)
        form.addRow("", options)
        buttons.addWidget(self.outcome, 1)
        for widget in (self.find_button, self.replace_button, button("Close", self.close)):
            buttons.addWidget(widget)
        layout = QVBoxLayout(self)
        layout.addLayout(form)
        layout.addWidget(self.lines)
        layout.addLayout(buttons)
        self.resize(680, 440)
        self.lines.itemClicked.connect(self._visit)
        self.lines.itemActivated.connect(self._visit)
        for signal in (self.wanted.textChanged, self.match_case.toggled, self.whole_words.toggled):
            signal.connect(self._clear)
        self._clear()

    def begin(self) -> None:
        self.show()
        self.activateWindow()
        self.wanted.setFocus()
        self.wanted.selectAll()

    @property
    def _pattern(self) -> re.Pattern[str]:
        return pattern_for(
            self.wanted.text(),
            match_case=self.match_case.isChecked(),
            whole_words=self.whole_words.isChecked(),
        )

    def _clear(self) -> None:
        self._found = []
        self._more.stop()
        self.lines.clear()
        self.replace_button.setEnabled(False)
        self.outcome.setText("Searches the text of every page.")

    def _find(self) -> None:
        if self.wanted.text():
            work = partial(find_text, self._workspace.project, self._pattern)
            self._runner.start(work, partial(self._show, self._pattern))

    def _show(self, pattern: re.Pattern[str], found: list[FoundText]) -> None:
        if pattern != self._pattern:
            return
        self._clear()
        self._found = found
        self._list_more()

    def _list_more(self) -> None:
        """A batch at a time, since a common word may stand in many thousands of lines."""
        found, listed, font = self._found, self.lines.topLevelItemCount(), text_font(13)
        for entry in found[listed : listed + _BATCH]:
            item = QTreeWidgetItem([f"{entry.page}, line {entry.number}", entry.text])
            item.setCheckState(0, Qt.CheckState.Checked)
            item.setFont(1, font)
            self.lines.addTopLevelItem(item)
        if not listed:
            self.lines.resizeColumnToContents(0)
        if listed + _BATCH < len(found):
            self._more.start()
            return
        times = counted(sum(entry.times for entry in found), "time")
        self.outcome.setText(f"Found {times} in {counted(len(found), 'line')}.")
        self.replace_button.setEnabled(bool(found))

    def _visit(self, item: QTreeWidgetItem) -> None:
        entry = self._found[self.lines.indexOfTopLevelItem(item)]
        self._workspace.go_to(entry.page, entry.line)

    def _replace(self) -> None:
        ticked, times = defaultdict(list), 0
        for row, entry in enumerate(self._found):
            if (item := self.lines.topLevelItem(row)) and item.checkState(
                0
            ) == Qt.CheckState.Checked:
                ticked[entry.page].append(entry.line)
                times += entry.times
        replace = partial(replace_text, pattern=self._pattern, replacement=self.replacement.text())
        edits = {page: partial(replace, line_ids=ids) for page, ids in ticked.items()}
        if self._workspace.commit(partial(self._workspace.project.edit, "Replace text", edits)):
            self._clear()
            self.outcome.setText(f"Replaced {counted(times, 'time')}. One undo reverts all.")
