"""pyqtgraph does not follow the theme by itself."""

import pyqtgraph
from PySide6.QtGui import QPalette


def colour_plot(plot: pyqtgraph.PlotWidget, palette: QPalette) -> None:
    plot.setBackground(palette.base().color())
    for side in ("left", "bottom"):
        plot.getAxis(side).setPen(palette.mid().color())
        plot.getAxis(side).setTextPen(palette.placeholderText().color())
