"""The example and a hit, with what a method made of them drawn on top."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPolygonF, QTransform
from PySide6.QtWidgets import QWidget

from ms_workbench.gui.canvas.overlay import pen
from ms_workbench.gui.canvas.scans import to_qimage
from ms_workbench.gui.widgets.look import tinted
from ms_workbench.search.rerankers.base import Polyline
from ms_workbench.search.rerankers.word_image import WordImage
from ms_workbench.services.search.reranking import Why

_OWN, _WARPED = "#1d1d1d", "#cc3399"
_ALIKE, _UNLIKE = np.array([0, 114, 178]), np.array([230, 130, 0])
_MARGIN, _GAP, _LARGEST_SCALE = 26, 30, 5


class WordPairView(QWidget):
    """One above the other, so that links between like places are short. Always on white."""

    def __init__(self) -> None:
        super().__init__()
        self.why: Why | None = None
        self._titles = "", ""
        self.setMinimumSize(420, 280)
        self.setAccessibleName("The example above the hit")

    def show_pair(self, why: Why | None, example: str = "", hit: str = "") -> None:
        self.why, self._titles = why, (example, hit)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), "white")
            if self.why is None:
                return
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            example, hit, explanation, _ = self.why
            upper, lower = self._placed(example, hit)
            for word_image, place in ((example, upper), (hit, lower)):
                picture = to_qimage((255 - 110 * word_image.darkness.clip(0, 1)).astype(np.uint8))
                # Pixel centres lie at whole numbers.
                frame = QRectF(picture.rect()).translated(-0.5, -0.5)
                painter.drawImage(place.mapRect(frame), picture)
            for x0, y0, x1, y1, cost in explanation.links:
                colour = QColor(*(_ALIKE + np.clip(cost, 0, 1) * (_UNLIKE - _ALIKE)).astype(int))
                painter.setPen(pen(tinted(colour, 190), 1.3))
                painter.drawLine(upper.map(QPointF(x0, y0)), lower.map(QPointF(x1, y1)))
            _draw(painter, explanation.on_example, upper, _OWN)
            _draw(painter, explanation.on_hit, lower, _OWN)
            _draw(painter, explanation.warped, lower, _WARPED)
            painter.setPen("#555555")
            room = self.rect().adjusted(8, 4, -8, -4)
            painter.drawText(room, Qt.AlignmentFlag.AlignTop, self._titles[0])
            painter.drawText(room, Qt.AlignmentFlag.AlignBottom, self._titles[1])

    def _placed(self, example: WordImage, hit: WordImage) -> tuple[QTransform, QTransform]:
        (above, wide), (below, other) = example.darkness.shape, hit.darkness.shape
        scale = min(
            (self.width() - 2 * _MARGIN) / max(wide, other),
            (self.height() - 2 * _MARGIN - _GAP) / (above + below),
            _LARGEST_SCALE,
        )
        top = (self.height() - _GAP - scale * (above + below)) / 2

        def at(width: int, y: float) -> QTransform:
            return QTransform(scale, 0, 0, scale, (self.width() - scale * width) / 2, y)

        return at(wide, top), at(other, top + scale * above + _GAP)


def _draw(painter: QPainter, strokes: Sequence[Polyline], place: QTransform, colour: str) -> None:
    painter.setPen(pen(colour, 2 if colour == _WARPED else 1.2))
    painter.setBrush(QColor(colour))
    for stroke in strokes:
        points = place.map(QPolygonF([QPointF(x, y) for x, y in np.asarray(stroke).tolist()]))
        if len(stroke) == 1:
            painter.drawEllipse(points.at(0), 2, 2)
        else:
            painter.drawPolyline(points)
