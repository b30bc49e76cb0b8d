"""The Hands tab: a question about the page in view, and the ranked evidence for its answer."""

from functools import partial

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import (
    QGridLayout,
    QHBoxLayout,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from ms_workbench.errors import InputError, WorkbenchError
from ms_workbench.gui.hands.choice import choice
from ms_workbench.gui.hands.controller import HandsController
from ms_workbench.gui.hands.evidence import STRIP, EvidenceList, draw_strip
from ms_workbench.gui.hands.naming import CatalogueValueEditor
from ms_workbench.gui.hands.questions import FRAGMENTS, QUESTIONS, SIMILAR
from ms_workbench.gui.hands.samples import writing_sample
from ms_workbench.gui.threads import Loader
from ms_workbench.gui.widgets.look import button, icon_button, label
from ms_workbench.gui.widgets.wording import counted
from ms_workbench.model.catalogue import value_of
from ms_workbench.model.page import Line, Region
from ms_workbench.services.hands.classifiers import UNKNOWN_HAND, Prediction
from ms_workbench.services.hands.features import Passage


class _Sample(QWidget):
    picture: QImage | None = None

    def take(self, picture: QImage | WorkbenchError | None) -> None:
        self.picture = picture if isinstance(picture, QImage) else None
        self.update()

    def paintEvent(self, event: object) -> None:
        with QPainter(self) as painter:
            draw_strip(painter, self.rect().adjusted(7, 0, -7, 0), self.picture)


class HandsPanel(QWidget):
    """The Hands tab."""

    map_asked = Signal()
    catalogue_asked = Signal()
    comparison_asked = Signal(str, str)
    light_table_asked = Signal(str, str)

    def __init__(self, hands_controller: HandsController) -> None:
        super().__init__()
        self._hands_controller, self._workspace = hands_controller, hands_controller.workspace
        self._loader = Loader(self)
        self._asked: tuple[str, Passage] | None = None
        self._offered = ""
        self.question = SIMILAR
        self.buttons = {name: button(name, partial(self.choose, name)) for name in QUESTIONS}
        self.subject, self.summary, self.warning = label(), label(wrap=True), label(wrap=True)
        self.subject.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.warning.setStyleSheet("border-left: 3px solid #d98e00; padding-left: 4px")
        self._sample = _Sample()
        self.method = choice("Method")
        self.method.hide()
        self.advanced = icon_button("mdi6.tune-variant", "Advanced")
        self.evidence = EvidenceList(self._workspace.project)
        self.compare = button("", self._compare)
        self.status = label(faint=True, wrap=True)
        self.naming = CatalogueValueEditor(self._workspace, lambda: [self._workspace.page.name])
        self._lay_out()
        self._soon = QTimer(self, singleShot=True, interval=120)
        self._soon.timeout.connect(self._ask)
        self.advanced.toggled.connect(self.method.setVisible)
        self.method.activated.connect(self._ask)
        self.evidence.currentRowChanged.connect(self._follow_choice)
        self.evidence.itemDoubleClicked.connect(self._visit)
        self._workspace.turned.connect(self._ask)
        self._workspace.selection_changed.connect(self._follow_selection)
        self._workspace.page_changed.connect(self._show_status)
        hands_controller.outdated.connect(self._ask)

    def _lay_out(self) -> None:
        grid, top, column = QGridLayout(), QHBoxLayout(), QVBoxLayout(self)
        grid.setSpacing(3)
        for number, (name, chooser) in enumerate(self.buttons.items()):
            chooser.setCheckable(True)
            chooser.setAutoExclusive(True)
            chooser.setToolTip(QUESTIONS[name].wording.replace("&", "").capitalize())
            grid.addWidget(chooser, *divmod(number, 3))
        self.advanced.setCheckable(True)
        top.setSpacing(0)
        top.addWidget(self.subject, 1)
        top.addWidget(icon_button("mdi6.scatter-plot-outline", "Map of hands", self.map_asked.emit))
        top.addWidget(icon_button("mdi6.table-edit", "Catalogue", self.catalogue_asked.emit))
        top.addWidget(self.advanced)
        self._sample.setFixedHeight(STRIP)
        column.setContentsMargins(4, 4, 4, 4)
        column.setSpacing(4)
        column.addLayout(grid)
        column.addLayout(top)
        for widget in (self.method, self._sample, self.summary, self.warning, self.evidence):
            column.addWidget(widget)
        for below in (self.compare, self.status, self.naming):
            column.addWidget(below)

    def showEvent(self, event: object) -> None:
        if self._asked is None:
            self.choose(self.question)
        else:
            self._ask()

    def choose(self, name: str) -> None:
        self.question, question = name, QUESTIONS[name]
        self.buttons[name].setChecked(True)
        self.method.clear()
        for method, title in question.methods.items():
            self.method.addItem(title, method)
        self.method.setEnabled(bool(question.methods))
        self.evidence.show_candidates([])
        self.evidence.figure, self.evidence.whole_pages = question.figure, name == FRAGMENTS
        self.compare.setText("On the Light Table…" if name == FRAGMENTS else "Compare Their Words…")
        self.compare.setVisible(question.field is None)
        for widget in (self.status, self.naming):
            widget.setVisible(question.field is not None)
        self._asked = None
        self._hands_controller.withdraw(self)
        self._ask()

    def _passage(self) -> Passage:
        workspace = self._workspace
        lines = [line for region in workspace.selected_of(Region) for line in region.lines]
        lines += workspace.selected_of(Line)
        ids = () if self.question == FRAGMENTS else (line.id for line in lines)
        return Passage(workspace.page.name, frozenset(ids))

    def _follow_selection(self) -> None:
        if self.isVisible() and self._asked != (self.question, self._passage()):
            self._soon.start()

    def _ask(self) -> None:
        if not self.isVisible():
            return
        passage, method = self._passage(), self.method.currentData() or ""
        if self._asked != (self.question, passage):
            self._asked = self.question, passage
            part = f"{counted(len(passage.lines), 'selected line')} of " if passage.lines else ""
            self.subject.setText(f"{part}{passage.page}")
            self._sample.take(None)
            self._offered = self.naming.value.currentText()
            self._take(
                Prediction("Studying the writing…" if passage.page else "There is no page.", [])
            )
        if passage.page:
            self._loader.forget()
            sample = partial(writing_sample, self._workspace.project, passage)
            self._loader.load(passage, sample, self._sample.take)
            answer = QUESTIONS[self.question].answer
            self._hands_controller.ask(
                self, lambda e, job: answer(e, job, passage, method), self._take
            )

    def _take(self, found: Prediction | InputError) -> None:
        if isinstance(found, InputError):
            waits = "" if self._workspace.page.analysed else " The page is not analysed yet."
            found = Prediction(f"{found}{waits}", [])
        self.summary.setText(found.summary)
        self.warning.setText(found.warning)
        self.warning.setVisible(bool(found.warning))
        self.evidence.show_candidates(found.candidates)
        self.compare.setEnabled(bool(found.candidates))
        field = QUESTIONS[self.question].field
        # What she has begun to type stays.
        if field and self.naming.value.currentText() == self._offered:
            entered = value_of(self._workspace.page.catalogue, field)
            guess = "" if found.value == UNKNOWN_HAND else found.value
            self._offered = entered.text if entered.text and not entered.predicted else guess
            self.naming.offer(field, self._offered)
        self._show_status()

    def _show_status(self) -> None:
        if field := QUESTIONS[self.question].field:
            entered = value_of(self._workspace.page.catalogue, field)
            mark = "predicted" if entered.predicted else "confirmed"
            state = f"“{entered.text}”, {mark}" if entered.text else "empty"
            self.status.setText(f"This page's {field} in the catalogue: {state}.")
            if self.naming.value.currentText().strip() == entered.text:
                self._offered = self.naming.value.currentText()

    def _follow_choice(self) -> None:
        if (chosen := self.evidence.current) and chosen.value:
            self.naming.value.setEditText(chosen.value)

    def _visit(self) -> None:
        if (chosen := self.evidence.current) and chosen.page:
            self._workspace.turn_to(chosen.page)

    def _compare(self) -> None:
        other = self.evidence.current or self.evidence.candidates[0]
        asked = self.light_table_asked if self.question == FRAGMENTS else self.comparison_asked
        asked.emit(self._workspace.page.name, other.page)
