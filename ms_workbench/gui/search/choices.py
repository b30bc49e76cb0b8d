"""The Advanced part of the Search tab: the method, a second to fuse it with, and the rules."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QFormLayout, QWidget

from ms_workbench.gui.search.controller import SearchController
from ms_workbench.gui.widgets.look import label
from ms_workbench.model.query import Query
from ms_workbench.search import fusion
from ms_workbench.search.choices import EVERY_METHOD, SHORTLIST, parts_of, title_of
from ms_workbench.search.feedback import rules as feedback
from ms_workbench.search.rerankers.registry import FILTERS, RERANKERS
from ms_workbench.services.search.engine import default_method, known_method
from ms_workbench.storage.project import Project


def _box(table: Mapping[str, Any], default: str = "", first: str = "") -> QComboBox:
    box = QComboBox(maxVisibleItems=24)
    if first:
        box.addItem(first, "")
    for name, entry in table.items():
        box.addItem(entry.title, "" if name == default else name)
    box.setMinimumWidth(80)
    box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 24)
    return box


class SearchChoices(QWidget):
    """Controls for the search method and its rules."""

    def __init__(self, project: Project, search_controller: SearchController) -> None:
        super().__init__(visible=False)
        self._project, self._search_controller = project, search_controller
        self.method = _box(EVERY_METHOD, first="This project's default")
        self.second = _box(EVERY_METHOD, first="No other")
        self.fusion = _box(fusion.FUSIONS, fusion.DEFAULT)
        self.regions = _box(FILTERS, first="Outlined words")
        self.feedback = _box(feedback.RULES, feedback.DEFAULT)
        self.about = label(faint=True, wrap=True)
        self.about.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._form = QFormLayout(self)
        self._form.setContentsMargins(4, 2, 4, 2)
        self._form.setVerticalSpacing(3)
        for title, box in (
            ("Method", self.method),
            ("Fused with", self.second),
            ("Fusion", self.fusion),
            ("Candidates", self.regions),
            ("Feedback", self.feedback),
        ):
            box.activated.connect(self._choose)
            self._form.addRow(title, box)
        self._form.addRow(self.about)
        search_controller.ranked.connect(self._show)
        self._show()

    def _choose(self) -> None:
        first, second = self.method.currentData(), self.second.currentData()
        method = known_method(f"{first or default_method(self._project)}+{second}") or first
        self._search_controller.choose(
            Query(
                method=method,
                fusion=self.fusion.currentData(),
                regions=self.regions.currentData() if method in RERANKERS else "",
                feedback=self.feedback.currentData(),
            )
        )

    def _show(self) -> None:
        query = self._search_controller.choices
        parts = parts_of(known_method(query.method) or default_method(self._project))
        first, second, *_ = *known_method(query.method).split("+"), ""
        for box, name in (
            (self.method, first),
            (self.second, second),
            (self.fusion, query.fusion),
            (self.regions, query.regions),
            (self.feedback, query.feedback),
        ):
            box.setCurrentIndex(box.findData(name))
        self._form.setRowVisible(self.fusion, len(parts) > 1)
        self._form.setRowVisible(self.regions, query.method in RERANKERS)
        self.about.setText(" ".join(self._remarks(parts, bool(query.method))))
        self._form.setRowVisible(self.about, bool(self.about.text()))

    def _remarks(self, parts: list[str], chosen: bool) -> list[str]:
        remarks = [] if chosen else [f"{title_of('+'.join(parts))}."]
        if sources := dict.fromkeys(filter(None, (EVERY_METHOD[part].source for part in parts))):
            remarks.append(f"After {'; '.join(sources)}.")
        if not RERANKERS.keys().isdisjoint(parts):
            remarks.append(f"It re-ranks {SHORTLIST} candidates.")
        if len(weights := self._search_controller.result.weights) > 1:
            remarks.append(f"Weights: {', '.join(f'{weight:.0%}' for weight in weights)}.")
        return remarks
