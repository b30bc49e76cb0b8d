"""The Search tab: saved searches, the hits, their scores, and one label for them all."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QMenu,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ms_workbench.gui.search.choices import SearchChoices
from ms_workbench.gui.search.controller import SearchController
from ms_workbench.gui.search.hit_list import HitList
from ms_workbench.gui.search.hit_spread import HitSpread
from ms_workbench.gui.search.score_plot import ScorePlot
from ms_workbench.gui.widgets.look import button, icon_button, label
from ms_workbench.gui.widgets.text_field import TextField
from ms_workbench.gui.workspace import Workspace
from ms_workbench.model.query import SavedSearch
from ms_workbench.storage.history import Change

_INVITATION = (
    "With the Search tool (S), click a word on the page, or drag a box round anything, to find "
    "it throughout the manuscript. Or type a word in the box above.\n\n"
    "Then accept (Y) and reject (N) hits, and the list improves."
)


class SearchPanel(QWidget):
    """The Search tab."""

    def __init__(self, workspace: Workspace, search_controller: SearchController) -> None:
        super().__init__()
        self._workspace, self._search_controller = workspace, search_controller
        self._saved: list[SavedSearch] = []
        self.saved = QComboBox()
        self.saved.setMinimumContentsLength(12)
        self.saved.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.saved.setAccessibleName("Saved searches")
        self.saved.setToolTip("A search is saved as soon as you judge a hit")
        self.export_menu = QMenu(self)
        self._export = icon_button("mdi6.tray-arrow-down", "Export the hits")
        self._export.setMenu(self.export_menu)
        self._export.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self._delete = icon_button(
            "mdi6.delete-outline", "Delete this search", search_controller.delete
        )
        self.note = label(faint=True, wrap=True)
        self.note.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.note.setMargin(18)
        self.hits = HitList(workspace, search_controller)
        self.scores = ScorePlot(search_controller)
        self.spread = HitSpread(workspace, search_controller)
        self.notice = label(wrap=True)
        self.limit = icon_button("mdi6.filter-outline", "Search only the selected pages")
        self.name = TextField("Label for the hits", "What does it say?", 12)
        self.why = icon_button("mdi6.help-circle-outline", "Why this hit?")
        self.disclose = icon_button("mdi6.tune-variant", "Advanced")
        self.advanced = SearchChoices(workspace.project, search_controller)
        self._results = QWidget()
        self._lay_out()
        self.saved.activated.connect(self._open_saved)
        self.name.returnPressed.connect(self._label)
        search_controller.ranked.connect(self._show)
        search_controller.begun.connect(self._begin)
        workspace.changed.connect(self._note)
        workspace.changed_outside.connect(self._reload)
        self._reload()

    def _lay_out(self) -> None:
        top, naming = QHBoxLayout(), QHBoxLayout()
        top.addWidget(self.saved, 1)
        top.addWidget(self.why)
        top.addWidget(self.limit)
        top.addWidget(self._export)
        top.addWidget(self._delete)
        tip = "Accepted hits take the label. Those above the cut-off get it as a suggestion."
        naming.addWidget(self.name, 1)
        naming.addWidget(button("Label hits", self._label, tip))
        results = QVBoxLayout(self._results)
        results.setSpacing(4)
        results.setContentsMargins(0, 0, 0, 0)
        results.addWidget(self.hits, 1)
        results.addWidget(self.scores)
        results.addWidget(self.spread)
        results.addLayout(naming)
        self.disclose.setCheckable(True)
        self.disclose.toggled.connect(self.advanced.setVisible)
        top.addWidget(self.disclose)
        layout = QVBoxLayout(self)
        layout.setSpacing(4)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.addLayout(top)
        layout.addWidget(self.advanced)
        layout.addWidget(self.notice)
        layout.addWidget(self.note, 1)
        layout.addWidget(self._results, 1)

    def take_keys(self) -> None:
        (self.hits if self._search_controller.hits else self).setFocus()

    def _note(self, change: Change) -> None:
        if change.searches:
            self._reload()

    def _reload(self) -> None:
        self._saved = sorted(self._workspace.project.searches(), key=lambda s: s.title.casefold())
        self.saved.clear()
        self.saved.addItems([f"{s.title}  ({len(s.query.accept)} accepted)" for s in self._saved])
        self._show()

    def _open_saved(self, index: int) -> None:
        self._search_controller.open(self._saved[index])

    def _begin(self) -> None:
        search = self._search_controller.search
        self.name.setText(search.name or search.query.text.strip("*") if search else "")

    def _show(self) -> None:
        search, found = self._search_controller.search, bool(self._search_controller.hits)
        place = next((i for i, s in enumerate(self._saved) if search and s.id == search.id), -1)
        self.saved.setPlaceholderText(
            f"Saved searches ({len(self._saved)})" if self._saved else "No saved searches yet"
        )
        self.saved.setCurrentIndex(place)
        self._delete.setEnabled(place >= 0)
        self._export.setEnabled(found)
        # The keys go to the panel while there is no list, and to the list when it comes.
        has_keys = self.hasFocus() or self.hits.hasFocus()
        self._results.setVisible(found)
        if has_keys:
            self.take_keys()
        self.note.setVisible(not found)
        self.note.setText(self._search_controller.trouble or _INVITATION)
        notices = [self._search_controller.result.warning, self._scope()]
        self.notice.setText(" ".join(filter(None, notices)))
        self.notice.setVisible(any(notices))

    def _scope(self) -> str:
        pages = self._search_controller.pages
        if len(pages) > 1:
            return f"Searching only {len(pages)} pages, of which {pages[0]} is the first."
        return f"Searching only page {pages[0]}." if pages else ""

    def _label(self) -> None:
        if name := self.name.text().strip():
            self._search_controller.label(name)
            self.hits.setFocus()
        else:
            self._workspace.say("Type the label first.")
            self.name.setFocus()
