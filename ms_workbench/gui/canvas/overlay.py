"""Drawing the layout over the scan: thin lines at every zoom, so that the ink stays legible."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF, QTransform

from ms_workbench.gui.canvas.layers import CLASS_COLOURS, SCRIBBLE_COLOURS, SUGGESTED, OverlayLayer
from ms_workbench.gui.canvas.viewport import Viewport, rect
from ms_workbench.gui.tools.base import closed
from ms_workbench.gui.tools.order import badge_place
from ms_workbench.gui.widgets.look import text_font, tinted
from ms_workbench.model.edits.suggestions import is_doubtful
from ms_workbench.model.geometry import Box, Points
from ms_workbench.model.page import Line, Page, Production, Scribble
from ms_workbench.model.readings import ReadingSource


def pen(colour: str | QColor, width: float = 1, *, dashed: bool = False) -> QPen:
    made = QPen(QColor(colour), width, Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
    made.setCosmetic(True)
    return made


def polyline(points: Points) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in points])


def path_of(polylines: Iterable[Points]) -> QPainterPath:
    path = QPainterPath()
    for points in polylines:
        path.addPolygon(polyline(points))
    return path


def draw_tag(painter: QPainter, at: QPointF, text: str, colour: str, *, centred: bool) -> None:
    """White text on a small plate, in screen coordinates: centred on a point, or hung from it."""
    metrics = painter.fontMetrics()
    plate = QRectF(at.x(), at.y(), metrics.horizontalAdvance(text) + 8, metrics.height())
    if centred:
        plate.moveCenter(at)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(tinted(colour, 225))
    painter.drawRoundedRect(plate, 4, 4)
    painter.setPen(Qt.GlobalColor.white)
    painter.drawText(plate, Qt.AlignmentFlag.AlignCenter, text)


def draw_scribbles(painter: QPainter, to_screen: QTransform, scribbles: Iterable[Scribble]) -> None:
    painter.save()
    painter.setTransform(to_screen)
    for scribble in scribbles:
        brush = QPen(tinted(SCRIBBLE_COLOURS[scribble.ink], 80), scribble.width)
        brush.setCapStyle(Qt.PenCapStyle.RoundCap)
        brush.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        painter.strokePath(path_of([scribble.path]), brush)
    painter.restore()


class _LinePaths(NamedTuple):
    line: Line
    bounds: QRectF
    paths: dict[OverlayLayer, QPainterPath]
    classes: dict[Production, QPainterPath]

    @classmethod
    def of(cls, line: Line) -> "_LinePaths":
        outlines = [closed(word.boundary) for word in line.words]
        paths = {
            OverlayLayer.LINES: path_of([closed(line.boundary)]),
            OverlayLayer.BASELINES: path_of([line.baseline]),
            OverlayLayer.WORDS: path_of(closed(w.boundary) for w in line.words if w.searchable),
        }
        classes = {
            kind: path_of(closed(w.boundary) for w in line.words if w.production is kind)
            for kind in CLASS_COLOURS.keys() & {word.production for word in line.words}
        }
        bounds = Box.around(line.boundary + line.baseline + sum(outlines, ()))
        return cls(line, rect(bounds.grown(1, 1)), paths, classes)


class Overlay:
    """Keeps each line's paths until that line changes."""

    def __init__(self) -> None:
        self._lines: dict[str, _LinePaths] = {}
        self._boxes: tuple[object, QPainterPath] = (), QPainterPath()

    def draw(
        self, painter: QPainter, page: Page, layers: frozenset[OverlayLayer], view: Viewport
    ) -> None:
        self._lines = {
            line.id: known
            if (known := self._lines.get(line.id)) and known.line is line
            else _LinePaths.of(line)
            for line in page.lines
        }
        visible = view.to_page.mapRect(view.screen)
        lines = [paths for paths in self._lines.values() if paths.bounds.intersects(visible)]
        painter.save()
        painter.setTransform(view.to_screen)
        self._draw_sheet(painter, page, layers)
        _draw_classes(painter, lines, layers)
        for layer in (OverlayLayer.LINES, OverlayLayer.WORDS, OverlayLayer.BASELINES):
            if layer in layers:
                painter.setPen(pen(tinted(layer.colour, 200)))
                for paths in lines:
                    painter.drawPath(paths.paths[layer])
        painter.restore()
        painter.save()
        if OverlayLayer.INK in layers:
            draw_scribbles(painter, view.to_screen, page.scribbles)
        if OverlayLayer.CLASSES in layers:
            _draw_class_key(painter, page)
        if OverlayLayer.ORDER in layers:
            _draw_order(painter, page, view.to_screen)
        if OverlayLayer.WORDS in layers:
            _draw_suggestions(painter, (paths.line for paths in lines), view)
        painter.restore()

    def _draw_sheet(self, painter: QPainter, page: Page, layers: frozenset[OverlayLayer]) -> None:
        if OverlayLayer.RULING in layers:
            for rule in page.ruling:
                painter.setPen(pen(OverlayLayer.RULING.colour, dashed=rule.virtual))
                painter.drawPolyline(polyline(rule.boundary))
        if OverlayLayer.PROFILE_BOXES in layers:
            if self._boxes[0] is not page.profile_boxes:
                path = path_of(closed(box.boundary) for box in page.profile_boxes)
                self._boxes = page.profile_boxes, path
            painter.setPen(pen(OverlayLayer.PROFILE_BOXES.colour))
            painter.drawPath(self._boxes[1])
        if OverlayLayer.REGIONS in layers:
            painter.setPen(pen(OverlayLayer.REGIONS.colour))
            painter.drawPath(path_of(closed(region.boundary) for region in page.regions))


def _draw_classes(
    painter: QPainter, lines: Iterable[_LinePaths], layers: frozenset[OverlayLayer]
) -> None:
    for kind, path in (pair for paths in lines for pair in paths.classes.items()):
        colour = CLASS_COLOURS[kind]
        if OverlayLayer.CLASSES in layers:
            painter.fillPath(path, tinted(colour, 45 if kind is Production.HANDWRITTEN else 85))
        # Also among the plain words, so that nobody wonders why search passes it by.
        if kind is Production.NOISE and layers & {OverlayLayer.CLASSES, OverlayLayer.WORDS}:
            painter.strokePath(path, pen(colour, dashed=True))


def _draw_class_key(painter: QPainter, page: Page) -> None:
    counts = Counter(word.production for word in page.words)
    for row, (kind, colour) in enumerate(CLASS_COLOURS.items()):
        at = QPointF(8, 8 + row * (painter.fontMetrics().height() + 3))
        draw_tag(painter, at, f"{kind.capitalize()}: {counts[kind]}", colour, centred=False)


def _draw_order(painter: QPainter, page: Page, to_screen: QTransform) -> None:
    for number, line in enumerate(page.lines, 1):
        at = to_screen.map(QPointF(*badge_place(line)))
        draw_tag(painter, at, str(number), OverlayLayer.ORDER.colour, centred=True)
    for number, region in enumerate(page.regions, 1):
        at = to_screen.map(QPointF(*badge_place(region)))
        title = f"Region {number} {region.type}".strip()
        draw_tag(painter, at, title, OverlayLayer.REGIONS.colour, centred=True)


def _draw_suggestions(painter: QPainter, lines: Iterable[Line], view: Viewport) -> None:
    to_screen = view.to_screen
    painter.setFont(text_font(10))
    for word in (word for line in lines for word in line.words if word.reading):
        # A draft or an alignment covers every word, so its texts stand in the strip instead.
        is_label = bool(word.reading and word.reading.source is ReadingSource.PERSON)
        if not (is_label or is_doubtful(word)):
            continue
        outline = to_screen.map(polyline(word.boundary))
        painter.setPen(pen(SUGGESTED, 2, dashed=True))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawPolygon(outline)
        # On a distant page the tag would hide more than it tells.
        if is_label and word.box.height * view.zoom >= 24:
            corner = outline.boundingRect().bottomLeft()
            draw_tag(painter, corner, word.suggestion + "?", SUGGESTED, centred=False)
