"""The selected line, straightened and large: the place to read it and to correct its words."""

from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ms_workbench.gui.canvas.layers import OverlayLayer
from ms_workbench.gui.canvas.scans import to_qimage
from ms_workbench.gui.canvas.view import PageView
from ms_workbench.gui.text.suggestion_style import asked, suggestion_colour
from ms_workbench.gui.widgets.look import text_font, tinted
from ms_workbench.imaging.pixels import scaled
from ms_workbench.imaging.straighten import Strip
from ms_workbench.model.edits.cutting import Stroke, cut_words
from ms_workbench.model.edits.joining import join
from ms_workbench.model.edits.shaping import move_word_gap
from ms_workbench.model.geometry import Box, Points, as_points
from ms_workbench.model.page import Line, Word

_LABELS = 24
_SMALLEST = 34  # a line is shown at least this high, and scrolls if it is then too long
_REACH = 5


class _Border(NamedTuple):
    x: float
    left: str
    right: str


class LineStrip(QWidget):
    """Shows one straightened line with its words."""

    def __init__(self, view: PageView) -> None:
        super().__init__()
        self._view, self._workspace = view, view.workspace
        self._line: Line | None = None
        self._progress = 0.0
        self._picture: tuple[object, QImage] = None, QImage()
        self._drag: tuple[float, float] | None = None
        self.setMouseTracking(True)
        self.setMinimumHeight(64 + _LABELS)
        self.setAccessibleName("The selected line, straightened")
        view.tones_changed.connect(self.update)

    def show_line(self, line: Line | None, progress: float) -> None:
        """`progress` is the place along the line, from 0 to 1, that must be in view."""
        self._line, self._progress = line, progress
        self.update()

    def _place(self, line: Line) -> tuple[Strip, float, QRectF]:
        strip, room = Strip.of(line), self.height() - _LABELS
        width, height = strip.size.tolist()
        scale = min(room / height, max(self.width() / width, _SMALLEST / height))
        place = QRectF(0, room - height * scale, width * scale, height * scale)
        spare = self.width() - place.width()
        progress = 1 - self._progress if line.right_to_left else self._progress
        if spare < 0:
            place.moveLeft(min(max(self.width() / 2 - progress * place.width(), spare), 0))
        elif line.right_to_left:
            place.moveLeft(spare)
        return strip, scale, place

    def _word_places(self, line: Line) -> list[tuple[Word, QRectF]]:
        strip, scale, place = self._place(line)

        def under(boundary: Points) -> QRectF:
            box = Box.around(strip.place(boundary))
            return QRectF(place.x() + box.x0 * scale, place.bottom(), box.width * scale, _LABELS)

        return [(word, under(word.boundary)) for word in line.words]

    def paintEvent(self, event: QPaintEvent) -> None:
        line, pyramid = self._line, self._view.shown_pyramid
        with QPainter(self) as painter:
            painter.setPen(self.palette().placeholderText().color())
            if line is None:
                hint = "Select a line or a word to transcribe it, or press T to begin."
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, hint)
            elif pyramid:
                strip, scale, place = self._place(line)
                scale *= self.devicePixelRatioF()
                key = id(pyramid), line.boundary, line.baseline, scale, self._view.aids
                if key != self._picture[0]:
                    pixels = scaled(strip.cut(pyramid.levels[0]), scale)
                    self._picture = key, to_qimage(self._view.aids.apply(pixels))
                painter.drawImage(place, self._picture[1])
                self._paint_words(painter, line, place)

    def _borders(self, line: Line) -> list[_Border]:
        places = sorted(self._word_places(line), key=lambda pair: pair[1].center().x())
        return [
            _Border((before.right() + after.left()) / 2, left.id, right.id)
            for (left, before), (right, after) in pairwise(places)
        ]

    def _paint_words(self, painter: QPainter, line: Line, picture: QRectF) -> None:
        painter.setFont(text_font(11))
        for word, place in self._word_places(line):
            colour = QColor(
                suggestion_colour(word) if word.suggestion else OverlayLayer.WORDS.colour
            )
            if word in self._workspace.selected:
                painter.fillRect(place.adjusted(0, -picture.height(), 0, 0), tinted(colour, 45))
            painter.fillRect(QRectF(place.x() + 1, place.y(), place.width() - 2, 2), colour)
            painter.setPen(
                colour.lighter(120) if word.suggestion else self.palette().text().color()
            )
            text = asked(word) if word.suggestion else word.text
            room = round(place.width() + 12)
            text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, room)
            painter.drawText(place.adjusted(-6, 2, 6, 0), Qt.AlignmentFlag.AlignCenter, text)
        # Outlines of neighbours overlap, so their bars alone would not show where a word ends.
        for border in self._borders(line):
            mark = QRectF(border.x, picture.top(), 1, picture.height() + 8)
            painter.fillRect(mark, tinted(OverlayLayer.WORDS.colour, 170))
        if self._drag:
            start, now = self._drag
            moving = self._border_at(line, start)
            left, width = (now - 1, 2) if moving else (min(start, now), abs(now - start))
            swept = QRectF(left, picture.top(), width, picture.height())
            painter.fillRect(swept, tinted(OverlayLayer.BASELINES.colour, 255 if moving else 60))

    def _border_at(self, line: Line, x: float) -> _Border | None:
        return next((b for b in self._borders(line) if abs(b.x - x) <= _REACH), None)

    def _word_at(self, line: Line, x: float) -> str:
        places = [(w.id, p) for w, p in self._word_places(line) if p.left() <= x <= p.right()]
        return min(places, key=lambda pair: abs(pair[1].center().x() - x))[0] if places else ""

    def _stroke_at(self, line: Line, x: float) -> Stroke:
        """On the page, from above the line to below it."""
        strip, scale, place = self._place(line)
        along = strip.start[0] + (x - place.x()) / scale
        top = strip.start[1] + np.interp(along, *strip.baseline.T)
        ends = np.array([(along, top - strip.size[1]), (along, top + 2 * strip.size[1])])
        above, below = as_points(ends @ strip.axes)
        return above, below

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._drag = event.position().x(), event.position().x()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        x = event.position().x()
        if self._drag:
            self._drag = self._drag[0], x
            self.update()
        elif self._line and self._border_at(self._line, x):
            self.setCursor(Qt.CursorShape.SplitHCursor)
        else:
            self.unsetCursor()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, self._drag, line, workspace = self._drag, None, self._line, self._workspace
        self.update()
        if drag is None or line is None:
            return
        start, end = drag[0], event.position().x()
        first, last = self._word_at(line, start), self._word_at(line, end)
        dragged, stroke = abs(end - start) > _REACH / 2, self._stroke_at(line, end)
        if dragged and (border := self._border_at(line, start)):
            move = partial(move_word_gap, first_id=border.left, second_id=border.right)
            workspace.edit("Move word boundary", partial(move, to=stroke[0]))
        elif dragged and first and last and first != last:
            workspace.edit("Join words", partial(join, ids=[first, last]))
        elif last and event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            workspace.edit("Cut word", partial(cut_words, stroke=stroke, only=last))
        else:
            workspace.select([last or line.id])
            workspace.type_text()
        if not workspace.selected:  # the selected word was joined to another
            workspace.select([line.id])
