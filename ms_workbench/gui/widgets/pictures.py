"""Small pictures for lists: made in the background when first asked for, and kept for a while."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import partial

from PySide6.QtCore import QRectF, QSizeF, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QAbstractScrollArea

from ms_workbench.errors import WorkbenchError
from ms_workbench.gui.threads import Loader

_KEPT = 300


class Pictures:
    """A list's cache of pictures, which repaints the list as they arrive."""

    def __init__(self, view: QAbstractScrollArea) -> None:
        self._view = view
        self.loader = Loader(view)
        self._made: OrderedDict[Hashable, QImage] = OrderedDict()

    def get(self, key: Hashable, make: Callable[[], QImage]) -> QImage | None:
        """None until it is ready, and a null image if it cannot be made."""
        if key in self._made:
            self._made.move_to_end(key)
            return self._made[key]
        self.loader.load(key, make, partial(self._keep, key))
        return None

    def _keep(self, key: Hashable, picture: QImage | WorkbenchError) -> None:
        self._made[key] = picture if isinstance(picture, QImage) else QImage()
        if len(self._made) > _KEPT:
            self._made.popitem(last=False)
        self._view.viewport().update()

    def clear(self) -> None:
        self._made.clear()
        self._view.viewport().update()


def draw_picture(painter: QPainter, room: QRectF, picture: QImage | None) -> QRectF:
    """As large as fits, in the middle. Returns where it went."""
    if picture is None or picture.isNull():
        if picture is not None:
            painter.drawText(room, Qt.AlignmentFlag.AlignCenter, "No image")
        return room
    place = QRectF()
    place.setSize(QSizeF(picture.size()).scaled(room.size(), Qt.AspectRatioMode.KeepAspectRatio))
    place.moveCenter(room.center())
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    painter.drawImage(place, picture)
    return place
