"""Small pictures of a page's writing, at one size of script whatever the scan's resolution."""

import numpy as np
from PySide6.QtGui import QImage

from ms_workbench.gui.canvas.scans import cached_picture, to_qimage
from ms_workbench.imaging.pixels import Image, crop, scaled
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
    scan = project.scan(passage.page)

    def cut() -> Image:
        return scaled(np.ascontiguousarray(crop(scan.read(), box)), _HEIGHT / box.height)

    if passage.lines:
        return to_qimage(cut())
    return cached_picture(project.page_cache("writing-samples"), scan.key, repr(box), cut)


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
