"""One value for each page, plotted along the manuscript. A click picks a page."""

import math
from collections.abc import Sequence
from typing import Any

import pyqtgraph
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ms_workbench.gui.canvas.layers import OverlayLayer
from ms_workbench.gui.widgets.plot_colours import colour_plot

_DOTS = "#2f7fb8"


class _PageAxis(pyqtgraph.AxisItem):
    """Names as many pages as there is room for."""

    names: Sequence[str] = ()

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[int, list[int]]]:
        room = 8 * max(map(len, self.names), default=0) + 24
        step = max(math.ceil((high - low) * room / max(size, 1)), 1)
        return [(step, [n for n in range(0, len(self.names), step) if low <= n <= high])]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [self.names[round(value)] for value in values]


class PagePlot(QWidget):
    """A plot with a value for each page."""

    picked = Signal(int)
    hovered = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self._axis = _PageAxis("bottom")
        self.plot = pyqtgraph.PlotWidget(enableMenu=False, axisItems={"bottom": self._axis})
        self.plot.setMouseEnabled(True, False)
        self.plot.hideButtons()
        self.plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.plot.setCursor(Qt.CursorShape.PointingHandCursor)
        self.plot.setAccessibleName("The measurement on each page")
        self._axis.setHeight(self.fontMetrics().height() + 10)
        self.plot.getAxis("left").setStyle(maxTickLevel=0)
        self.plot.getAxis("left").enableAutoSIPrefix(False)
        self.curve = self.plot.plot(
            pen=pyqtgraph.mkPen("#8a8a8a"),
            symbol="o",
            symbolSize=8,
            symbolPen=None,
            symbolBrush=_DOTS,
            connect="finite",
            antialias=True,
        )
        self._mark = pyqtgraph.InfiniteLine(pen=pyqtgraph.mkPen(OverlayLayer.HITS.colour, width=2))
        self._mark.setZValue(-1)
        self.plot.addItem(self._mark)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.plot)
        self.plot.scene().sigMouseClicked.connect(self._clicked)
        self.plot.scene().sigMouseMoved.connect(self._moved)
        colour_plot(self.plot, self.palette())

    def show_values(self, names: Sequence[str], values: Sequence[float | None], unit: str) -> None:
        names = [name if len(name) <= 14 else "…" + name[-11:] for name in names]
        known = [value for value in values if value is not None]
        if known:
            self.curve.setData([math.nan if value is None else value for value in values])
        else:
            self.curve.clear()
        low, high = min(known, default=0), max(known, default=1)
        # Room enough that a difference too small to measure does not look like a change of hand.
        least = {"": 2.5, "°": 1}.get(unit, 0.05 * high)
        margin = max(0.1 * (high - low), least - (high - low) / 2)
        self.plot.setYRange(low - margin, high + margin, padding=0)
        self.plot.setLabel("left", {"°": "degrees", "px": "pixels"}.get(unit, unit) or " ")
        if names != self._axis.names:
            self._axis.names = names
            self.plot.setLimits(xMin=-0.5, xMax=max(len(names), 1) - 0.5, minXRange=1)
            self.plot.setXRange(-0.5, len(names) - 0.5, padding=0)

    def mark(self, number: int) -> None:
        self._mark.setValue(number)

    def _page_at(self, place: QPointF) -> int | None:
        number = round(self.plot.getViewBox().mapSceneToView(place).x())
        return number if 0 <= number < len(self._axis.names) else None

    def _clicked(self, event: Any) -> None:
        if (number := self._page_at(event.scenePos())) is not None:
            self.picked.emit(number)

    def _moved(self, place: QPointF) -> None:
        if (number := self._page_at(place)) is not None:
            self.hovered.emit(number)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            colour_plot(self.plot, self.palette())
