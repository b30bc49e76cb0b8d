"""Pages as points, near those in a like hand, with samples of their writing and a lasso."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pyqtgraph
import shapely
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPen

from ms_workbench.gui.hands.evidence import draw_strip
from ms_workbench.gui.hands.samples import writing_sample
from ms_workbench.gui.widgets.pictures import Pictures
from ms_workbench.model.geometry import as_points, polygon
from ms_workbench.services.hands.features import Passage
from ms_workbench.storage.project import Project

_CARD_WIDTH, _CARD_HEIGHT, _ABOVE = 96, 38, 9
_NEAR = 12  # pixels


class _Lasso(pyqtgraph.ViewBox):
    """The left button draws; the others move the map."""

    drawn = Signal(list, bool)
    clicked = Signal(QPointF, bool)

    def __init__(self) -> None:
        super().__init__(enableMenu=False)
        self._path: list[tuple[float, float]] = []
        self._line = pyqtgraph.PlotCurveItem(pen=pyqtgraph.mkPen("#2f7fb8", width=2))
        self.addItem(self._line, ignoreBounds=True)

    def mouseDragEvent(self, event: Any, axis: object = None) -> None:
        event.accept()
        here = self.mapSceneToView(event.scenePos())
        if event.button() != Qt.MouseButton.LeftButton:
            self.translateBy(self.mapSceneToView(event.lastScenePos()) - here)
            return
        if event.isStart():
            self._path = [self.mapSceneToView(event.buttonDownScenePos()).toTuple()]
        self._path.append(here.toTuple())
        self._line.setData(*np.array([*self._path, self._path[0]]).T)
        if event.isFinish():
            self._line.clear()
            self._line.update()
            self.drawn.emit(self._path, _adds(event))

    def mouseClickEvent(self, event: Any) -> None:
        event.accept()
        self.clicked.emit(event.scenePos(), _adds(event))


def _adds(event: Any) -> bool:
    keys = Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier
    return bool(event.modifiers() & keys)


class PageMap(pyqtgraph.PlotWidget):
    """A scatter plot of pages by their hands."""

    picked = Signal(str)
    chosen_changed = Signal()

    def __init__(self, project: Project) -> None:
        box = _Lasso()
        super().__init__(viewBox=box, enableMenu=False)
        self._project, self._box, self.pictures = project, box, Pictures(self)
        self.names: list[str] = []
        self.chosen: set[str] = set()
        self._points, self._current = np.zeros((0, 2)), ""
        self._styles: Sequence[tuple[str, bool]] = ()
        self._cards: dict[int, QRect] = {}
        self._dots = pyqtgraph.ScatterPlotItem(antialias=True)
        self._dots.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        self.addItem(self._dots)
        for side in ("left", "bottom"):
            self.hideAxis(side)
        self.hideButtons()
        self.setAccessibleName("Map of pages by their hand")
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        box.drawn.connect(self._lassoed)
        box.clicked.connect(self._clicked)

    def show_pages(self, names: list[str], points: NDArray) -> None:
        if names != self.names or not np.array_equal(points, self._points):
            self.names, self._points, self._styles = names, points, ()
            self.chosen &= set(names)
            self.show_all()

    def show_all(self) -> None:
        self._box.setRange(xRange=(-0.1, 1.1), yRange=(-0.05, 1.17), padding=0)

    def colour(self, styles: Sequence[tuple[str, bool]], current: str) -> None:
        """For each page a colour, and whether its dot is filled."""
        self._styles, self._current = styles, current
        ground = self.palette().base().color()
        self.setBackground(ground)
        pens = {colour: pyqtgraph.mkPen(colour, width=2) for colour, _ in set(styles)}
        brushes = {
            style: pyqtgraph.mkBrush(style[0] if style[1] else ground) for style in set(styles)
        }
        self._dots.setData(
            pos=self._points,
            size=11 if len(styles) < 1000 else 6,
            pen=[pens[colour] for colour, _ in styles],
            brush=[brushes[style] for style in styles],
        )

    def choose(self, names: set[str]) -> None:
        self.chosen = names
        self.viewport().update()
        self.chosen_changed.emit()

    def on_screen(self) -> NDArray:
        corner, far = (self._box.mapViewToScene(QPointF(n, n)) for n in (0, 1))
        return np.array(corner.toTuple()) + self._points * (far - corner).toTuple()

    def _lassoed(self, path: list[tuple[float, float]], adding: bool) -> None:
        inside = shapely.contains_xy(
            polygon(as_points(1e4 * np.array(path))), *1e4 * self._points.T
        )
        caught = {self.names[n] for n in np.flatnonzero(inside)}
        self.choose(caught | self.chosen if adding else caught)

    def _clicked(self, place: QPointF, adding: bool) -> None:
        apart = np.hypot(*(self.on_screen() - place.toTuple()).T)
        under = [n for n, card in self._cards.items() if card.contains(place.toPoint())]
        under = under or [int(n) for n in apart.argsort()[:1] if apart[n] < _NEAR]
        names = {self.names[n] for n in under}
        self.choose(self.chosen ^ names if adding else names)
        for name in names:
            self.picked.emit(name)

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        """Rings round the chosen pages, and a card for as many as have room."""
        if not self._styles:
            return
        places = self.on_screen()
        seen = np.flatnonzero(((places > 0) & (places < self.size().toTuple())).all(1)).tolist()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(self.palette().text().color(), 1.5))
        for n in seen:
            if self.names[n] in self.chosen:
                painter.drawEllipse(QPointF(*places[n]), 8.5, 8.5)
        self._cards = {}
        for n in sorted(seen, key=lambda n: self.names[n] != self._current)[:400]:
            x, y = map(int, places[n])
            card = QRect(x - _CARD_WIDTH // 2, y - _ABOVE - _CARD_HEIGHT, _CARD_WIDTH, _CARD_HEIGHT)
            room = card.adjusted(-3, -3, 3, 3)
            hidden = (
                (places > room.topLeft().toTuple()) & (places < room.bottomRight().toTuple())
            ).all(1)
            spare = hidden.sum() <= len(seen) // 300 or self.names[n] == self._current
            if spare and not any(map(room.intersects, self._cards.values())):
                self._cards[n] = card
                self._draw_card(painter, n, card)

    def _draw_card(self, painter: QPainter, n: int, card: QRect) -> None:
        name = self.names[n]
        painter.fillRect(card, self.palette().alternateBase())
        draw_strip(
            painter,
            card,
            self.pictures.get(name, partial(writing_sample, self._project, Passage(name))),
        )
        painter.setPen(QPen(QColor(self._styles[n][0]), 3 if name == self._current else 1.5))
        painter.drawRect(card)
