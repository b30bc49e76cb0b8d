"""The Page tab: the page's status, resolution and ruling; the selection's type, class and notes."""

from dataclasses import replace

from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QGroupBox,
    QPlainTextEdit,
    QVBoxLayout,
    QWidget,
)

from ms_workbench.gui.canvas.layers import noun
from ms_workbench.gui.widgets.look import label
from ms_workbench.gui.widgets.text_field import TextField
from ms_workbench.gui.widgets.wording import counted
from ms_workbench.gui.workspace import Workspace
from ms_workbench.model.edits.production import set_production, words_of
from ms_workbench.model.edits.ruling import set_paper
from ms_workbench.model.edits.text import set_direction
from ms_workbench.model.page import Element, Line, Origin, Page, Paper, Production, Region, Status
from ms_workbench.model.tree import annotate
from ms_workbench.services.typology import types_for
from ms_workbench.storage.project import Edit

_ORIGINS = {
    Origin.AUTOMATIC: "Found automatically",
    Origin.IMPORTED: "Imported",
    Origin.PERSON: "Made or corrected by a person",
}
_PAPERS = {Paper.VOID: "Void (no even ruling)", Paper.LINED: "Lined", Paper.CHECKED: "Checked"}


class DetailsPanel(QWidget):
    """The Page tab."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._editing = False
        self._contents, self._origin = label(wrap=True), label(wrap=True)
        self.status, self.type = QComboBox(), QComboBox()
        self.status.addItems([status.capitalize() for status in Status])
        self.dpi = QDoubleSpinBox(maximum=20_000, decimals=0, suffix=" dpi")
        self.dpi.setKeyboardTracking(False)
        self.dpi.setSpecialValueText("unknown")
        self.dpi.setToolTip("Lets the Measure tool give millimetres")
        self.paper = QComboBox(placeholderText="Not analysed")
        self.paper.addItems(list(_PAPERS.values()))
        self.paper.setToolTip("Layers > Ruling shows the lines; the dashed ones are inferred")
        self._scores = label(faint=True, wrap=True)
        self.production = QComboBox(placeholderText="Mixed")
        self.production.addItems([production.capitalize() for production in Production])
        self.production.setToolTip("Of each selected word. Noise is left out of searches")
        self.backwards = QCheckBox("Reads right to left")
        self.tags = TextField("Tags", "Separated by commas", 12, saved=True)
        self.note = QPlainTextEdit(tabChangesFocus=True, undoRedoEnabled=False)
        self.note.setMinimumHeight(32)
        self.note.setFont(self.tags.font())
        self._nothing = label(
            "Select a word, line or region to give it a type, tags or a note.",
            faint=True,
            wrap=True,
        )
        self._lay_out()
        self.status.activated.connect(self._set_status)
        self.dpi.valueChanged.connect(self._set_dpi)
        self.type.activated.connect(
            lambda: self._annotate("Set type", type=self.type.currentData())
        )
        self.paper.activated.connect(self._set_paper)
        self.production.activated.connect(self._set_production)
        self.backwards.clicked.connect(self._set_direction)
        self.tags.textEdited.connect(self._set_tags)
        self.note.textChanged.connect(
            lambda: self._annotate("Write note", note=self.note.toPlainText())
        )
        for signal in (workspace.page_changed, workspace.selection_changed, workspace.changed):
            signal.connect(self._show)

    def _lay_out(self) -> None:
        page, self._selection = QGroupBox("This page"), QGroupBox()
        form = self._page_form = QFormLayout(page)
        form.addRow("Status", self.status)
        form.addRow("Resolution", self.dpi)
        form.addRow("Ruling", self.paper)
        form.addRow("", self._scores)
        form.addRow("Holds", self._contents)
        self._form = QFormLayout(self._selection)
        self._form.addRow("Origin", self._origin)
        self._form.addRow("Type", self.type)
        self._form.addRow("Class", self.production)
        self._form.addRow("", self.backwards)
        self._form.addRow("Tags", self.tags)
        self._form.addRow("Note", self.note)
        layout = QVBoxLayout(self)
        for widget in (page, self._selection, self._nothing):
            layout.addWidget(widget)
        layout.addStretch()

    def showEvent(self, event: object) -> None:
        self._show()

    def _show(self) -> None:
        if self._editing or not self.isVisible():
            return
        # Filling the fields must not count as the user's typing in them.
        self._editing = True
        try:
            self._show_page()
            self._show_selection(self._workspace.selected)
        finally:
            self._editing = False

    def _show_page(self) -> None:
        page = self._workspace.page
        lines = list(page.lines)
        self.status.setCurrentIndex(list(Status).index(page.status))
        self.dpi.setValue(page.dpi)
        found = page.ruling_class
        self.paper.setCurrentIndex(list(_PAPERS).index(found.paper) if found else -1)
        scores = zip(Paper, found.scores if found else (), strict=False)
        self._scores.setText(", ".join(f"{paper} {score:.0%}" for paper, score in scores))
        self._page_form.setRowVisible(self._scores, bool(self._scores.text()))
        self._contents.setText(
            f"{counted(len(page.regions), 'region')}, {counted(len(list(page.words)), 'word')}, "
            f"{counted(len(lines), 'line')} ({sum(bool(x.text) for x in lines)} transcribed)"
        )

    def _show_selection(self, selected: list[Element]) -> None:
        self._selection.setVisible(bool(selected))
        self._nothing.setVisible(not selected)
        if not selected:
            return
        first, alike = selected[0], len({type(element) for element in selected}) == 1
        self._selection.setTitle(
            f"Selected: {counted(len(selected), noun(first) if alike else 'element')}"
        )
        self._origin.setText(", ".join(dict.fromkeys(_ORIGINS[e.origin] for e in selected)))
        self._form.setRowVisible(self.type, alike and isinstance(first, Line | Region))
        self._form.setRowVisible(self.backwards, alike and isinstance(first, Line))
        classes = {list(Production).index(word.production) for word in words_of(selected)}
        self._form.setRowVisible(self.production, bool(classes))
        self.production.setCurrentIndex(classes.pop() if len(classes) == 1 else -1)
        self._form.setRowVisible(self.note, len(selected) == 1)
        if isinstance(first, Line | Region):
            self.type.clear()
            for name in dict.fromkeys(
                ["", *types_for(self._workspace.project, type(first)), first.type]
            ):
                self.type.addItem(name or "None", name)
            self.type.setCurrentIndex(self.type.findData(first.type))
        self.backwards.setChecked(isinstance(first, Line) and first.right_to_left)
        self.tags.show_text(", ".join(self._shared_tags()))
        if self.note.toPlainText() != first.note:
            self.note.setPlainText(first.note)

    def _shared_tags(self) -> list[str]:
        first, *others = self._workspace.selected
        return [tag for tag in first.tags if all(tag in other.tags for other in others)]

    def _edit(self, title: str, edit: Edit, run: str = "") -> None:
        if not self._editing:
            self._editing = True
            try:
                self._workspace.edit(title, edit, run)
            finally:
                self._editing = False

    def _annotate(self, title: str, **changes: str) -> None:
        ids = [element.id for element in self._workspace.selected]
        self._edit(title, lambda page: annotate(page, ids, **changes), f"{title} {ids}")

    def _set_tags(self, text: str) -> None:
        """With several elements selected, the tags that they do not share are left alone."""
        selected, shown = self._workspace.selected, self._shared_tags()
        typed = [tag.strip() for tag in text.split(",") if tag.strip()]

        def retag(page: Page) -> Page:
            for element in selected:
                own = [tag for tag in element.tags if tag not in shown]
                page = annotate(page, [element.id], tags=tuple(dict.fromkeys(own + typed)))
            return page

        self._edit("Set tags", retag, f"tags {[element.id for element in selected]}")

    def _set_status(self, index: int) -> None:
        self._edit("Set status", lambda page: replace(page, status=list(Status)[index]))

    def _set_paper(self, index: int) -> None:
        self._edit("Set ruling class", lambda page: set_paper(page, list(_PAPERS)[index]), "paper")

    def _set_production(self, index: int) -> None:
        ids = [element.id for element in self._workspace.selected]
        chosen = list(Production)[index]
        self._edit("Set class", lambda page: set_production(page, ids, chosen), f"class {ids}")

    def _set_dpi(self, dpi: float) -> None:
        self._edit("Set resolution", lambda page: replace(page, dpi=dpi), "resolution")

    def _set_direction(self, backwards: bool) -> None:
        ids = [line.id for line in self._workspace.selected_lines]
        self._edit("Set direction", lambda page: set_direction(page, ids, backwards))
