"""Small pictures of a page's writing, at one size of script whatever the scan's resolution."""

import hashlib
from contextlib import suppress

import numpy as np
from PySide6.QtGui import QImage

from ms_workbench.errors import StoreError
from ms_workbench.files import replacing
from ms_workbench.formats.images.reading import read_image
from ms_workbench.gui.canvas.scans import to_qimage
from ms_workbench.imaging.pixels import crop, scaled
from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Page
from ms_workbench.services.hands.features import Passage
from ms_workbench.storage.project import Project

_WIDTH, _HEIGHT, _LINES = 900, 150, 2.2


def writing_sample(project: Project, passage: Passage) -> QImage:
    """Two lines from the middle of the passage; a null image if it has none."""
    box = _sample_box(passage.within(project.page(passage.page)))
    if box is None:
        return QImage()
    stamp = hashlib.sha256(ascii((passage.page, box)).encode()).hexdigest()[:24]
    path = project.cache / "thumbnails" / f"writing-{stamp}.jpg"
    picture = QImage(str(path))
    if picture.isNull():
        pixels = crop(read_image(*project.scan(passage.page)), box)
        picture = to_qimage(scaled(np.ascontiguousarray(pixels), _HEIGHT / box.height))
        if not passage.lines:
            with suppress(StoreError), replacing(path) as temporary:
                picture.save(str(temporary), quality=88)
    return picture


def _sample_box(page: Page) -> Box | None:
    boxes = [line.box for line in page.lines]
    if not boxes:
        return None
    usual = np.quantile([box.width for box in boxes], 0.75)
    long = [box for box in boxes if box.width >= 0.8 * usual]
    line = long[(len(long) - 1) // 2]
    steps = np.abs(np.diff([box.centre[1] for box in boxes]))
    pitch = min(np.median([box.height for box in long]), np.median(steps) if len(steps) else np.inf)
    height = _LINES * max(float(pitch), line.height / 3, 4)
    top = line.centre[1] - height * (0.27 if len(long) > 1 else 0.5)
    return Box(line.x0, top, line.x0 + height * _WIDTH / _HEIGHT, top + height)
