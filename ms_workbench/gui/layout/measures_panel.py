"""In the Page tab: the measurements of the page in view, which follow its layout."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QGroupBox, QHBoxLayout, QVBoxLayout

from ms_workbench.errors import WorkbenchError
from ms_workbench.gui.threads import Loader
from ms_workbench.gui.widgets.look import button, label
from ms_workbench.gui.workspace import Workspace
from ms_workbench.layout.measures import QUANTITIES, Measures, measure_page, measured_layout


class MeasuresPanel(QGroupBox):
    """Lists the measurements of the page in view."""

    def __init__(
        self, workspace: Workspace, plot: Callable[[], object], set_scale: Callable[[], object]
    ) -> None:
        super().__init__("Measurements")
        self._workspace, self._loader = workspace, Loader(self)
        self._asked: tuple[str, object] = "", None
        self._measures: Measures = {}
        self.values = {quantity.key: label() for quantity in QUANTITIES}
        grid = QGridLayout()
        grid.setVerticalSpacing(3)
        for number, quantity in enumerate(QUANTITIES):
            title, value = label(quantity.title, faint=True), self.values[quantity.key]
            value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            for offset, widget in enumerate((title, value)):
                widget.setToolTip(quantity.meaning)
                grid.addWidget(widget, number // 2, number % 2 * 2 + offset)
        buttons = QHBoxLayout()
        buttons.addWidget(button("All Pages…", plot, "Plots along the manuscript, and a table"))
        buttons.addWidget(button("Set Scale…", set_scale, "For lengths in millimetres"))
        layout = QVBoxLayout(self)
        layout.addLayout(grid)
        layout.addLayout(buttons)
        workspace.page_changed.connect(self._follow)

    def showEvent(self, event: object) -> None:
        self._follow()

    def _follow(self) -> None:
        if not self.isVisible():
            return
        page, project = self._workspace.page, self._workspace.project
        asked = page.name, measured_layout(page)
        if asked != self._asked:
            if page.name != self._asked[0]:
                self._measures = {}
            self._asked = asked
            self._loader.forget()
            work = partial(measure_page, page, lambda: project.scan(page.name).writing())
            self._loader.load(asked, work, partial(self._take, asked))
        self._show()

    def _take(self, asked: object, result: Measures | WorkbenchError) -> None:
        # The canvas already says what is wrong with a scan that cannot be read.
        if asked == self._asked:
            self._measures = {} if isinstance(result, WorkbenchError) else result
            self._show()

    def _show(self) -> None:
        for quantity in QUANTITIES:
            text = quantity.text(self._measures, self._workspace.page.dpi)
            self.values[quantity.key].setText(text)
