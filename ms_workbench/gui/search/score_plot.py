"""The hits' scores, best first, with a cut-off that can be dragged."""

import pyqtgraph
from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ms_workbench.gui.canvas.layers import VERDICT_COLOURS
from ms_workbench.gui.search.controller import SearchController
from ms_workbench.gui.widgets.look import label
from ms_workbench.gui.widgets.plot_colours import colour_plot
from ms_workbench.gui.widgets.wording import counted
from ms_workbench.model.query import Verdict

_HOPELESS = 0.05


class ScorePlot(QWidget):
    """Plots the hits' scores, and sets the cut-off."""

    def __init__(self, search_controller: SearchController) -> None:
        super().__init__()
        self._search_controller = search_controller
        self.plot = pyqtgraph.PlotWidget(enableMenu=False)
        self.plot.setFixedHeight(84)
        self.plot.setMouseEnabled(False, False)
        self.plot.hideButtons()
        self.plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.plot.setAccessibleName("Scores of the hits not yet judged")
        self.plot.setToolTip(
            "The chance that each unjudged hit is right. Drag the line to set the cut-off."
        )
        self.plot.getAxis("left").setTicks([[(0, "0"), (0.5, "50%"), (1, "100%")]])
        self.plot.setYRange(-0.1, 1.1, padding=0)
        self.plot.getAxis("bottom").setStyle(maxTickLevel=0)
        colour = VERDICT_COLOURS[Verdict.OPEN]
        self._all = self.plot.plot(pen=pyqtgraph.mkPen("#8a8a8a", width=2), antialias=True)
        self._above = self.plot.plot(pen=pyqtgraph.mkPen(colour, width=3), antialias=True)
        self.line = pyqtgraph.InfiniteLine(
            angle=0,
            movable=True,
            bounds=(0, 1),
            pen=pyqtgraph.mkPen("#2f7fb8", width=2),
            hoverPen=pyqtgraph.mkPen("#2f7fb8", width=5),
        )
        self.line.addMarker("o", 0.96, 10)
        self.line.setCursor(Qt.CursorShape.SizeVerCursor)
        self.plot.addItem(self.line)
        self._summary = label(faint=True)
        layout = QVBoxLayout(self)
        layout.setSpacing(0)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.plot)
        layout.addWidget(self._summary)
        self.line.sigDragged.connect(self._dragged)
        self.line.sigPositionChangeFinished.connect(self._dropped)
        search_controller.ranked.connect(self._show)
        search_controller.cutoff_moved.connect(self._show_cutoff)
        self._scores: list[float] = []
        colour_plot(self.plot, self.palette())

    def _dragged(self) -> None:
        self._search_controller.preview_cutoff(round(float(self.line.value()), 4))

    def _dropped(self) -> None:
        self._search_controller.keep_cutoff()

    def _show(self) -> None:
        search_controller = self._search_controller
        unjudged = (
            h.score
            for h in search_controller.hits
            if search_controller.verdict(h.spot) is Verdict.OPEN
        )
        self._scores = sorted(unjudged, reverse=True)
        self._all.setData(range(1, len(self._scores) + 1), self._scores)
        # The long tail of hopeless hits would squeeze the rest against the axis.
        hopeful = sum(score >= min(_HOPELESS, search_controller.cutoff) for score in self._scores)
        self.plot.setXRange(1, max(min(2 * hopeful, len(self._scores)), 20))
        self.line.setValue(search_controller.cutoff)
        self._show_cutoff()

    def _show_cutoff(self) -> None:
        above = [score for score in self._scores if score >= self._search_controller.cutoff]
        self._above.setData(range(1, len(above) + 1), above)
        search = self._search_controller.search
        accepted = len(search.query.accept) if search else 0
        self._summary.setText(
            f"{accepted} accepted; {counted(len(above), 'hit')} above the cut-off"
        )

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            colour_plot(self.plot, self.palette())
