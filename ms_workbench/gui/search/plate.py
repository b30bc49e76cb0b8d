"""A captioned plate of hits, as PDF or PNG. Qt sets the type, so any script can be captioned."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QMarginsF, QRectF, Qt
from PySide6.QtGui import QFont, QImage, QPageSize, QPainter, QPdfWriter

from ms_workbench.errors import InputError
from ms_workbench.files import replacing
from ms_workbench.formats.tables.concordance import Occurrence
from ms_workbench.gui.canvas.scans import to_qimage
from ms_workbench.gui.widgets.wording import counted
from ms_workbench.imaging.pixels import Image
from ms_workbench.model.query import Verdict

# All lengths are in dots at 300 an inch, on A4.
_DPI, _WIDTH, _HEIGHT, _MARGIN = 300, 2480, 3508, 236
_INNER = _WIDTH - 2 * _MARGIN
_PICTURE, _CAPTION, _GAP, _TITLE = 150, 60, 40, 150
_NARROWEST = 330
_LETTER = 15  # of a caption, which gets room for its page's name


class _Figure(NamedTuple):
    place: QRectF
    image: QImage
    caption: str
    room: float


def _rows(cut: Sequence[tuple[Occurrence, Image]]) -> list[list[_Figure]]:
    """All at one scale, so that the sizes of the hands can be compared."""
    scale = _PICTURE / np.median([image.shape[0] for _, image in cut])
    rows: list[list[_Figure]] = [[]]
    x = 0.0
    for number, (found, image) in enumerate(cut, 1):
        height, width = image.shape[:2]
        shown = min(scale, _INNER / width, 6 * _PICTURE / height)
        caption = f"{number}. {found.page}" + (f", l. {found.line}" if found.line else "")
        caption += " (?)" if found.judgement == Verdict.OPEN else ""
        room = max(width * shown, _NARROWEST, min(_LETTER * len(caption), _INNER))
        if x + room > _INNER and rows[-1]:
            rows.append([])
            x = 0
        place = QRectF(_MARGIN + x, 0, width * shown, height * shown)
        rows[-1].append(_Figure(place, to_qimage(image), caption, room))
        x += room + _GAP
    return rows


def _height(row: list[_Figure]) -> float:
    return max(word_image.place.height() for word_image in row) + _CAPTION + _GAP


def _draw_row(painter: QPainter, row: list[_Figure], top: float) -> None:
    foot = top + _height(row) - _CAPTION - _GAP
    for place, image, caption, width in row:
        painter.drawImage(place.translated(0, foot - place.height()), image)
        room = QRectF(place.x(), foot, width, _CAPTION)
        text = painter.fontMetrics().elidedText(
            caption, Qt.TextElideMode.ElideMiddle, round(room.width())
        )
        painter.drawText(room, Qt.AlignmentFlag.AlignVCenter, text)


def _begin(painter: QPainter, font: QFont, title: str) -> None:
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    font.setPixelSize(46)
    painter.setFont(font)
    painter.drawText(QRectF(_MARGIN, _MARGIN, _INNER, _TITLE), Qt.TextFlag.TextWordWrap, title)
    font.setPixelSize(32)
    painter.setFont(font)


def write_plate(
    path: Path, name: str, cut: Sequence[tuple[Occurrence, Image]], font: QFont
) -> None:
    if not cut:
        raise InputError("There are no hits to show on a plate.")
    title = f"{name}: {counted(len(cut), 'occurrence')}."
    if any(found.judgement == Verdict.OPEN for found, _ in cut):
        title += "\nThose marked (?) were found by the search and have not been checked."
    with replacing(path) as temporary:
        write = _write_pdf if path.suffix.lower() == ".pdf" else _write_png
        temporary.touch()
        if not write(temporary, title, _rows(cut), font):
            raise OSError("the picture could not be saved")


def _write_pdf(path: Path, title: str, rows: list[list[_Figure]], font: QFont) -> bool:
    pdf = QPdfWriter(str(path))
    pdf.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    pdf.setPageMargins(QMarginsF())
    pdf.setResolution(_DPI)
    pdf.setTitle(title.splitlines()[0])
    painter = QPainter(pdf)
    painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
    _begin(painter, font, title)
    top: float = _MARGIN + _TITLE
    for row in rows:
        if top + _height(row) > _HEIGHT - _MARGIN:
            pdf.newPage()
            top = _MARGIN
        _draw_row(painter, row, top)
        top += _height(row)
    return painter.end()


def _write_png(path: Path, title: str, rows: list[list[_Figure]], font: QFont) -> bool:
    tops = np.cumsum([_MARGIN + _TITLE, *map(_height, rows)]).tolist()
    image = QImage(_WIDTH, round(tops[-1]) + _MARGIN - _GAP, QImage.Format.Format_RGB32)
    image.fill(Qt.GlobalColor.white)
    image.setDotsPerMeterX(round(_DPI / 0.0254))
    image.setDotsPerMeterY(round(_DPI / 0.0254))
    with QPainter(image) as painter:
        _begin(painter, font, title)
        for row, top in zip(rows, tops, strict=False):
            _draw_row(painter, row, top)
    return image.save(str(path))
