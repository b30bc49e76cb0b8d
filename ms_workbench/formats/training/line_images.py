"""Straightened images of transcribed lines, each beside a `.gt.txt` file with its text."""

import re
from dataclasses import replace

import cv2
import numpy as np

from ms_workbench.formats.export.report import Findings
from ms_workbench.formats.images.reading import write_png
from ms_workbench.formats.names import marked
from ms_workbench.formats.training.repair import repair, report_missing_text
from ms_workbench.formats.training.sets import PageExport, TrainingEntry
from ms_workbench.imaging.pixels import Image
from ms_workbench.imaging.straighten import Strip
from ms_workbench.model.page import Line, Page


def prepare(page: Page, findings: Findings) -> Page:
    report_missing_text(page, findings, written=False)
    regions = tuple(
        replace(
            region,
            lines=tuple(replace(x, text=" ".join(x.text.split())) for x in region.lines if x.text),
        )
        for region in repair(page, findings).regions
    )
    if any(line.right_to_left for region in regions for line in region.lines):
        findings.note("", "Right-to-left text is written in reading order, and its image as it is.")
    return replace(page, regions=regions)


def write_page(page: Page, target: PageExport) -> list[TrainingEntry]:
    image, entries = target.read(), []
    for number, line in enumerate(page.lines, 1):
        name = f"lines/{line_name(target.stem, number)}"
        write_png(target.place(f"{name}.png"), line_image(image, line))
        target.write_text(f"{name}.gt.txt", line.text, [line])
        entries.append(TrainingEntry(page.name, f"{name}.png", line.text))
    return entries


def line_name(stem: str, number: int) -> str:
    """PyLaia splits its tables at spaces and skips rows after #, and Calamari cuts at dots."""
    plain = re.sub(r"[\s.#]", "_", stem)
    return f"{stem if plain == stem else marked(plain, stem)}_{number:03}"


def line_image(image: Image, line: Line) -> Image:
    """Level, and with the ink of neighbouring lines painted over in the colour of the page."""
    strip = Strip.of(line)
    pixels = strip.cut(image)
    inside = np.zeros(pixels.shape[:2], np.uint8)
    cv2.fillPoly(inside, [np.round(strip.place(line.boundary)).astype(np.int32)], 1)
    if inside.any():
        # Above the median, which heavy writing darkens.
        pixels[inside == 0] = np.percentile(pixels[inside > 0], 70, axis=0)
    return pixels
