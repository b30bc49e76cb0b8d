"""Drawing what changes with the pointer: hits, the selection and its handles, a tool's sketch."""

from collections.abc import Iterable, Sequence

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QTransform

from ms_workbench.gui.canvas.layers import VERDICT_COLOURS, OverlayLayer, layer_of
from ms_workbench.gui.canvas.overlay import draw_scribbles, draw_tag, pen, polyline
from ms_workbench.gui.canvas.viewport import rect
from ms_workbench.gui.tools.base import Sketch
from ms_workbench.gui.tools.handles import Grip, handles
from ms_workbench.gui.widgets.look import tinted
from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Element, Line, Region
from ms_workbench.model.query import Verdict

Mark = tuple[Box, Verdict]


def draw_hits(
    painter: QPainter, to_screen: QTransform, marks: Iterable[Mark], current: Box | None
) -> None:
    for box, verdict in marks:
        colour = VERDICT_COLOURS[verdict]
        painter.setPen(pen(colour, 3 if box == current else 2, dashed=verdict is Verdict.OPEN))
        painter.setBrush(tinted(colour, 50 if box == current else 0))
        painter.drawRoundedRect(to_screen.mapRect(rect(box)).adjusted(-2, -2, 2, 2), 3, 3)


def draw_lit(
    painter: QPainter, to_screen: QTransform, elements: Iterable[Element], alpha: int
) -> None:
    for element in elements:
        colour = layer_of(element).colour
        painter.setPen(pen(colour, 2))
        painter.setBrush(tinted(colour, alpha // 3 if isinstance(element, Region) else alpha))
        painter.drawPolygon(to_screen.map(polyline(element.boundary)))
        if isinstance(element, Line):
            painter.setPen(pen(OverlayLayer.BASELINES.colour, 2))
            painter.drawPolyline(to_screen.map(polyline(element.baseline)))


def draw_handles(painter: QPainter, to_screen: QTransform, selected: Sequence[Element]) -> None:
    if len(selected) != 1:
        return
    colour = layer_of(selected[0]).colour
    for handle in reversed(list(handles(selected[0]))):
        at = to_screen.map(QPointF(*handle.at))
        painter.setPen(
            pen(OverlayLayer.BASELINES.colour if handle.grip is Grip.BASELINE else colour)
        )
        painter.setBrush(QColor(colour if handle.grip is Grip.POINT else "white"))
        if handle.grip in (Grip.POINT, Grip.BASELINE):
            radius = 2 if handle.grip is Grip.POINT else 4
            painter.drawEllipse(at, radius, radius)
        else:
            painter.drawRect(QRectF(at.x() - 3, at.y() - 3, 6, 6))


def draw_sketch(painter: QPainter, to_screen: QTransform, sketch: Sketch) -> None:
    draw_lit(painter, to_screen, sketch.lit, 30)
    draw_scribbles(painter, to_screen, sketch.scribbles)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    paths = [to_screen.map(polyline(path)) for path in sketch.paths]
    # Dark on a pale halo shows on ink, parchment and microfilm alike.
    for stroke in (pen(tinted("white", 170), 3), pen("#101010")):
        painter.setPen(stroke)
        for path in paths:
            painter.drawPolyline(path)
    if sketch.caption and paths:
        draw_tag(
            painter, paths[-1].last() + QPointF(10, 10), sketch.caption, "#303030", centred=False
        )
