"""A word's mean shape, and the chief ways in which it varies."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from ms_workbench.search.shapes.model import ShapeModel

_MODES, _DEVIATIONS, _CAPTION = 3, 2, 20
_ONE_WAY, _OTHER_WAY = QColor("#2f7fb8"), QColor("#d98e00")


class Variation(QWidget):
    """Draws a shape model's mean and modes."""

    def __init__(self) -> None:
        super().__init__()
        self.model: ShapeModel | None = None
        self.setFixedHeight(130)
        self.setAccessibleName("The mean shape and its variation")
        self.setToolTip("Blue and orange lie two standard deviations to either side of the mean")

    def show_model(self, model: ShapeModel | None) -> None:
        self.model = model
        self.setVisible(model is not None)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if (model := self.model) is None:
            return
        palette, width = self.palette(), self.width() / (_MODES + 1)
        cells = [("Mean shape", [(palette.text().color(), model.varied(0, 0))])]
        for mode in range(min(_MODES, len(model.modes))):
            sides = (model.varied(mode, side * _DEVIATIONS) for side in (1, -1))
            cells.append(
                (f"Variation {mode + 1}", [*zip((_ONE_WAY, _OTHER_WAY), sides, strict=True)])
            )
        low, high = model.points.min(0), model.points.max(0)
        room = np.array([width, self.height() - _CAPTION])
        scale = float((0.78 * room / (high - low + 8)).min())
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), palette.base())
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for place, (caption, drawings) in enumerate(cells):
                shift = room / 2 + (place * width, 0) - scale * (low + high) / 2
                for colour, strokes in drawings:
                    painter.setPen(QPen(colour, 2, c=Qt.PenCapStyle.RoundCap))
                    for stroke in strokes:
                        points = [QPointF(*point) for point in (stroke * scale + shift).tolist()]
                        painter.drawPolyline(QPolygonF([*points, points[-1] + QPointF(0.1, 0)]))
                painter.setPen(palette.placeholderText().color())
                below = QRectF(place * width, room[1], width, _CAPTION)
                painter.drawText(below, Qt.AlignmentFlag.AlignCenter, caption)
