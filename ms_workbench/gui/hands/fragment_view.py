"""The glass of the light table: two pieces cut out of their scans, the second of them movable."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QImage,
    QKeyEvent,
    QPainter,
    QPainterPath,
    QPen,
    QPixmap,
    QPolygonF,
    QWheelEvent,
)
from PySide6.QtWidgets import (
    QGraphicsItem,
    QGraphicsPathItem,
    QGraphicsPixmapItem,
    QGraphicsScene,
    QGraphicsView,
)

from ms_workbench.hands.aligning import Fragment, Pose

GROUND = "#6e7074"
_GUIDES = "#0072b2", "#e69f00"
_NUDGES = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}
_TURNS = {Qt.Key.Key_Comma: -0.1, Qt.Key.Key_Period: 0.1}


class PlacedFragment(NamedTuple):
    """A fragment with its picture, as the light table shows it."""

    piece: Fragment
    picture: QImage
    """May be smaller than the scan."""
    width: float
    """Of the scan, in the table's pixels."""


class FragmentView(QGraphicsView):
    """Shows two fragments, and lets a person move the second."""

    turned = Signal(float)
    """By so many degrees, asked from the keyboard."""

    def __init__(self) -> None:
        super().__init__()
        self.table = QGraphicsScene(self)
        self.setScene(self.table)
        self.setBackgroundBrush(QColor(GROUND))
        self.setRenderHints(
            QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
        )
        self.setDragMode(QGraphicsView.DragMode.ScrollHandDrag)
        self.setTransformationAnchor(QGraphicsView.ViewportAnchor.AnchorUnderMouse)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setAccessibleName("Light table")
        self.pieces: list[QGraphicsPathItem] = []
        self.guides: list[QGraphicsPathItem] = []

    def lay(self, pair: list[PlacedFragment]) -> None:
        self.table.clear()
        self.pieces, self.guides = [], []
        for (piece, picture, width), colour in zip(pair, _GUIDES, strict=False):
            back = Pose(-piece.pose.degrees)
            outline = QPainterPath()
            outline.addPolygon(QPolygonF([QPointF(*p) for p in back.moved(piece.outline).tolist()]))
            item = self.table.addPath(outline, QPen(Qt.PenStyle.NoPen))
            item.setFlag(QGraphicsItem.GraphicsItemFlag.ItemClipsChildrenToShape)
            item.setTransformOriginPoint(outline.boundingRect().center())
            scan = QGraphicsPixmapItem(QPixmap.fromImage(picture), item)
            scan.setScale(width / picture.width())
            scan.setTransformationMode(Qt.TransformationMode.SmoothTransformation)
            self.pieces.append(item)
            self.guides.append(_guides(item, back.moved(piece.lines), colour))
        for moving in self.pieces[1:]:
            moving.setFlag(QGraphicsItem.GraphicsItemFlag.ItemIsMovable)
            moving.setCursor(Qt.CursorShape.SizeAllCursor)

    def place(self, number: int, pose: Pose) -> None:
        item = self.pieces[number]
        centre = item.transformOriginPoint()
        item.setRotation(pose.degrees)
        item.setPos(QPointF(*pose.moved(np.array(centre.toTuple())).tolist()) - centre)

    @property
    def both(self) -> QRectF:
        return self.pieces[0].sceneBoundingRect() | self.pieces[1].sceneBoundingRect()

    def show_both(self) -> None:
        if self.pieces:
            reach = 3 * max(self.both.width(), self.both.height())
            self.setSceneRect(self.both.adjusted(-reach, -reach, reach, reach))
            self.fitInView(self.both, Qt.AspectRatioMode.KeepAspectRatio)
            self.scale(0.95, 0.95)
            self.centerOn(self.both.center())

    def picture(self, longest: int = 6000) -> QImage:
        both = self.both
        scale = min(longest / max(both.width(), both.height()), 1)
        picture = QImage((both.size() * scale).toSize(), QImage.Format.Format_RGB32)
        picture.fill(QColor(GROUND))
        with QPainter(picture) as painter:
            painter.setRenderHints(self.renderHints())
            self.table.render(painter, QRectF(picture.rect()), both)
        return picture

    def wheelEvent(self, event: QWheelEvent) -> None:
        factor = 1.0015 ** event.angleDelta().y()
        if 0.01 < self.transform().m11() * factor < 20:
            self.scale(factor, factor)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, far = Qt.Key(event.key()), event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if self.pieces and key in _NUDGES:
            self.pieces[1].moveBy(*(step * (10 if far else 1) for step in _NUDGES[key]))
        elif key in _TURNS:
            self.turned.emit(_TURNS[key])
        else:
            super().keyPressEvent(event)


def _guides(item: QGraphicsPathItem, lines: np.ndarray, colour: str) -> QGraphicsPathItem:
    """Its baselines and ruling, drawn on to its edges."""
    path, reach = QPainterPath(), 0.15 * item.boundingRect().width()
    for start, end in lines:
        along = reach * (end - start) / np.hypot(*(end - start))
        path.moveTo(*(start - along).tolist())
        path.lineTo(*(end + along).tolist())
    guides = QGraphicsPathItem(path, item)
    guides.setPen(QPen(QColor(colour), 0))
    return guides
