"""A chart of the bench, on screen and as a file."""

from pathlib import Path

import pyqtgraph
from PySide6.QtCore import QEvent, QRectF, QSize, Qt
from PySide6.QtGui import QImage, QImageWriter, QPainter, QPalette
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ms_workbench.errors import StoreError
from ms_workbench.evaluation.report import Chart
from ms_workbench.files import replacing
from ms_workbench.formats.tables.spreadsheet import write_table
from ms_workbench.gui.widgets.plot_colours import colour_plot

# Okabe and Ito's, which colour-blind readers can tell apart; then again with another dash.
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#808080")
_DASHES = (Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine)
_FILE_SIZE, _PNG_SCALE = QSize(720, 440), 3


class ChartView(QWidget):
    """Plots one chart of an evaluation."""

    def __init__(self, chart: Chart) -> None:
        super().__init__()
        self.chart = chart
        self.plot = pyqtgraph.PlotWidget(enableMenu=False)
        self.plot.setMouseEnabled(False, False)
        self.plot.hideButtons()
        self.plot.setAccessibleName(f"{chart.up} by {chart.across}")
        self.plot.setRange(xRange=(0, 100), yRange=(0, 100), padding=0.04)
        self.plot.showGrid(True, True, 0.15)
        self._legend = pyqtgraph.LegendItem(verSpacing=-5)
        # Beside the curves, which may run through any corner.
        self.plot.plotItem.layout.addItem(self._legend, 2, 3, Qt.AlignmentFlag.AlignTop)
        for number, (name, values) in enumerate(chart.series.items()):
            round_, colour = divmod(number, len(_COLOURS))
            pen = pyqtgraph.mkPen(_COLOURS[colour], width=2, style=_DASHES[round_ % len(_DASHES)])
            self._legend.addItem(
                self.plot.plot(chart.places, values, pen=pen, antialias=True), name
            )
        self._legend.setMaximumSize(self._legend.geometry().size())
        for side, title in (("bottom", chart.across), ("left", chart.up)):
            self.plot.setLabel(side, f"{title}, %")
            self.plot.getAxis(side).setTickSpacing(20, 20)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.plot)
        self.setMinimumHeight(200)
        self._colour(self.palette())

    def _colour(self, palette: QPalette) -> None:
        colour_plot(self.plot, palette)
        for _, name in self._legend.items:
            name.setText(name.text, color=palette.text().color())

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._colour(self.palette())


def save_chart(chart: Chart, path: Path, suffix: str) -> None:
    """As .csv, or as .png or .svg on white, whatever the theme and the size of the window."""
    if suffix == ".csv":
        write_table(path, chart.rows)
        return
    view, palette = ChartView(chart), QPalette(Qt.GlobalColor.white)
    palette.setColor(QPalette.ColorRole.PlaceholderText, Qt.GlobalColor.black)
    view.setPalette(palette)
    view.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    view.resize(_FILE_SIZE)
    view.show()
    view.grab()  # the axes find their sizes while they are first painted
    try:
        with replacing(path) as temporary:
            if not (_write_svg if suffix == ".svg" else _write_png)(view, temporary):
                raise StoreError(f"{path} could not be written.")
    finally:
        view.close()
        view.deleteLater()


def _paint(view: ChartView, painter: QPainter, size: QSize) -> None:
    frame = QRectF(0, 0, size.width(), size.height())
    painter.fillRect(frame, "white")
    view.plot.scene().render(painter, frame, view.plot.range)


def _write_png(view: ChartView, path: Path) -> bool:
    image = QImage(_FILE_SIZE * _PNG_SCALE, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_PNG_SCALE)
    with QPainter(image) as painter:
        _paint(view, painter, _FILE_SIZE)
    return QImageWriter(str(path), b"png").write(image)


def _write_svg(view: ChartView, path: Path) -> bool:
    svg = QSvgGenerator()
    svg.setFileName(str(path))
    svg.setSize(_FILE_SIZE)
    svg.setViewBox(QRectF(0, 0, _FILE_SIZE.width(), _FILE_SIZE.height()))
    svg.setResolution(view.logicalDpiX())
    svg.setTitle(view.plot.accessibleName())
    painter = QPainter()
    if not painter.begin(svg):
        return False
    _paint(view, painter, _FILE_SIZE)
    return painter.end()
