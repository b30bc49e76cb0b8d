"""Page images in memory, within a budget, and their conversion for Qt."""

import threading
from collections import OrderedDict

import numpy as np
from PySide6.QtGui import QImage

from ms_workbench.errors import InputError
from ms_workbench.formats.images.reading import read_image
from ms_workbench.imaging.pixels import Image
from ms_workbench.imaging.polarity import dark_on_light
from ms_workbench.storage.project import Project

_BUDGET = 400 * 2**20  # bytes


class Scans:
    """Safe to use from several threads."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._images: OrderedDict[str, Image] = OrderedDict()
        self._lock = threading.Lock()

    def image(self, name: str) -> Image:
        with self._lock:
            if name in self._images:
                self._images.move_to_end(name)
                return self._images[name]
        scan, entry = self._project.scan(name), self._project.entry(name)
        image = read_image(*scan)
        if image.shape[:2] != (entry.height, entry.width):
            raise InputError(
                f"{scan.path} is no longer {entry.width} x {entry.height} pixels, as it was when "
                "imported, so the page's outlines would not fit it."
            )
        with self._lock:
            self._images[name] = image
            while len(self._images) > 1 and sum(i.nbytes for i in self._images.values()) > _BUDGET:
                self._images.popitem(last=False)
        return image

    def writing(self, name: str) -> Image:
        return dark_on_light(self.image(name))


def to_qimage(image: Image) -> QImage:
    """A copy that owns its pixels."""
    image = np.ascontiguousarray(image)
    kind = QImage.Format.Format_Grayscale8 if image.ndim == 2 else QImage.Format.Format_RGB888
    view = QImage(image.data, image.shape[1], image.shape[0], image.strides[0], kind)
    return view.convertToFormat(QImage.Format.Format_RGB32)
