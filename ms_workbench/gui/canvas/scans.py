"""Page images for Qt."""

import io
from collections.abc import Callable

import numpy as np
import PIL.Image
from PySide6.QtGui import QImage

from ms_workbench.imaging.pixels import Image
from ms_workbench.storage.caches import PageCache


def cached_picture(
    cache: PageCache, key: str, fingerprint: str, make: Callable[[], Image]
) -> QImage:
    """A small picture that is kept as a JPEG file's bytes."""
    if kept := cache.get(key, fingerprint):
        return QImage.fromData(kept["jpeg"].tobytes())
    image, jpeg = np.ascontiguousarray(make()), io.BytesIO()
    PIL.Image.fromarray(image).save(jpeg, "JPEG", quality=88)
    cache.put(key, {"jpeg": np.frombuffer(jpeg.getvalue(), np.uint8)}, fingerprint)
    return to_qimage(image)


def to_qimage(image: Image) -> QImage:
    """A copy that owns its pixels."""
    image = np.ascontiguousarray(image)
    kind = QImage.Format.Format_Grayscale8 if image.ndim == 2 else QImage.Format.Format_RGB888
    view = QImage(image.data, image.shape[1], image.shape[0], image.strides[0], kind)
    return view.convertToFormat(QImage.Format.Format_RGB32)
