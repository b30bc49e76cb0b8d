"""The selected line, straightened, with each word's label beneath it."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ms_workbench.document.geometry import Box, Points
from ms_workbench.document.model import Line, Word
from ms_workbench.gui.canvas.view import PageView
from ms_workbench.gui.layers import SUGGESTED, Layer
from ms_workbench.gui.look import text_font, tinted
from ms_workbench.gui.scans import to_qimage
from ms_workbench.imaging.pixels import scaled
from ms_workbench.imaging.straighten import Strip

_LABELS = 24
_SMALLEST = 34  # a line is shown at least this high, and scrolls if it is then too long


class LineStrip(QWidget):
    def __init__(self, view: PageView) -> None:
        super().__init__()
        self._view, self._workspace = view, view.workspace
        self._line: Line | None = None
        self._progress = 0.0
        self._picture: tuple[object, QImage] = None, QImage()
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

    def _paint_words(self, painter: QPainter, line: Line, picture: QRectF) -> None:
        painter.setFont(text_font(11))
        for word, place in self._word_places(line):
            colour = QColor(SUGGESTED if word.suggestion else Layer.WORDS.colour)
            if word in self._workspace.selected:
                painter.fillRect(place.adjusted(0, -picture.height(), 0, 0), tinted(colour, 45))
            painter.fillRect(QRectF(place.x() + 1, place.y(), place.width() - 2, 2), colour)
            painter.setPen(
                colour.lighter(120) if word.suggestion else self.palette().text().color()
            )
            text = f"{word.suggestion}?" if word.suggestion else word.text
            room = round(place.width() + 12)
            text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, room)
            painter.drawText(place.adjusted(-6, 2, 6, 0), Qt.AlignmentFlag.AlignCenter, text)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if line := self._line:
            x = event.position().x()
            ids = [
                w.id for w, place in self._word_places(line) if place.left() <= x <= place.right()
            ]
            self._workspace.select(ids[:1] or [line.id])
            self._workspace.type_text()
