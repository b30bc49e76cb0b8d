"""Which part of the page is on screen, how large, and how turned."""

from dataclasses import dataclass, field

from PySide6.QtCore import QPointF, QRectF, QSizeF
from PySide6.QtGui import QTransform

from ms_workbench.model.geometry import Box, Point

_CLOSEST = 16.0
_MARGIN = 12


def rect(box: Box) -> QRectF:
    return QRectF(box.x0, box.y0, box.width, box.height)


@dataclass
class Viewport:
    """The mapping between the page's pixels and the screen's."""

    size: QSizeF = field(default_factory=lambda: QSizeF(1, 1))
    page: Box = field(default_factory=lambda: Box(0, 0, 1, 1))
    centre: QPointF = field(default_factory=QPointF)
    zoom: float = 1.0
    angle: float = 0.0
    """Degrees clockwise."""

    @property
    def to_screen(self) -> QTransform:
        transform = QTransform.fromTranslate(self.size.width() / 2, self.size.height() / 2)
        transform.rotate(self.angle).scale(self.zoom, self.zoom)
        return transform.translate(-self.centre.x(), -self.centre.y())

    @property
    def to_page(self) -> QTransform:
        return self.to_screen.inverted()[0]

    @property
    def screen(self) -> QRectF:
        return QRectF(QPointF(), self.size)

    @property
    def right(self) -> Point:
        unit = QTransform().rotate(-self.angle).map(QPointF(1, 0))
        return unit.x(), unit.y()

    def fitting_zoom(self, box: Box, *, width_only: bool = False) -> float:
        turned = QTransform().rotate(self.angle).mapRect(rect(box))
        across = max(self.size.width() - 2 * _MARGIN, 1) / max(turned.width(), 1)
        down = max(self.size.height() - 2 * _MARGIN, 1) / max(turned.height(), 1)
        return min(across if width_only else min(across, down), _CLOSEST)

    def fit(self, *, width_only: bool = False) -> None:
        self.zoom = self.fitting_zoom(self.page, width_only=width_only)
        self.centre = rect(self.page).center()

    def show_top(self) -> None:
        top = self.to_screen.mapRect(rect(self.page)).top()
        self.pan(QPointF(0, max(_MARGIN - top, 0)))

    def pan(self, by: QPointF) -> None:
        """The middle of the screen stays on the page, so that the page cannot be lost."""
        centre = self.to_page.map(self.screen.center() - by)
        self.centre = QPointF(
            min(max(centre.x(), 0), self.page.x1), min(max(centre.y(), 0), self.page.y1)
        )

    def zoom_by(self, factor: float, about: QPointF) -> None:
        anchor = self.to_page.map(about)
        self.zoom = min(max(self.zoom * factor, self.fitting_zoom(self.page) / 2), _CLOSEST)
        self.pan(about - self.to_screen.map(anchor))

    def reveal(self, box: Box) -> None:
        """Bring a box into view, moving only along an axis on which it is near an edge."""
        if box.width * self.zoom > self.size.width() or box.height * self.zoom > self.size.height():
            self.zoom = self.fitting_zoom(box)
        shown, screen = self.to_screen.mapRect(rect(box)), self.screen
        off = screen.center() - shown.center()
        across = shown.left() < 0 or shown.right() > screen.right()
        down = shown.top() < 0 or shown.bottom() > screen.bottom()
        self.pan(QPointF(off.x() * across, off.y() * down))
