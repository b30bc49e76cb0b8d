"""PyLaia's training set: straightened line images, and tables of their text."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np

from ms_workbench.formats.export.report import Findings
from ms_workbench.formats.images.reading import write_png
from ms_workbench.formats.training.repair import repair, report_missing_text
from ms_workbench.formats.training.sets import PageExport, TrainingEntry, write_lines
from ms_workbench.imaging.pixels import Image, grey
from ms_workbench.imaging.straighten import Strip
from ms_workbench.model.page import Line, Page

LINE_HEIGHT = 128
_SPACE = "<space>"


def prepare(page: Page, findings: Findings) -> Page:
    report_missing_text(page, findings, written=False)
    regions = tuple(
        replace(region, lines=tuple(line for line in region.lines if line.text))
        for region in repair(page, findings).regions
    )
    if any(line.right_to_left for region in regions for line in region.lines):
        findings.note("", "Right-to-left text is written in reading order, and its image as it is.")
    return replace(page, regions=regions)


def write_page(page: Page, sheet: PageExport) -> list[TrainingEntry]:
    image, samples = grey(sheet.read()), []
    for number, line in enumerate(page.lines, 1):
        name = f"{_identifier(page.name)}_{number:03}"
        write_png(sheet.place(f"images/{name}.png"), line_image(image, line))
        samples.append(TrainingEntry(page.name, name, " ".join(line.text.split())))
    return samples


def _identifier(name: str) -> str:
    """The tables are split at spaces. The digest keeps "f 1" apart from "f_1"."""
    plain = re.sub(r"[\s.]", "_", name)
    return name if plain == name else f"{plain}-{hashlib.sha256(name.encode()).hexdigest()[:6]}"


def line_image(image: Image, line: Line) -> Image:
    """Level, and with the ink of neighbouring lines painted over in the colour of the page."""
    strip = Strip.of(line)
    pixels = strip.cut(image)
    inside = np.zeros_like(pixels)
    cv2.fillPoly(inside, [np.round(strip.place(line.boundary)).astype(np.int32)], 1)
    if inside.any():
        pixels[inside == 0] = np.median(pixels[inside > 0])
    height, width = pixels.shape
    size = max(round(width * LINE_HEIGHT / height), 1), LINE_HEIGHT
    smoothing = cv2.INTER_AREA if height > LINE_HEIGHT else cv2.INTER_CUBIC
    return np.asarray(cv2.resize(pixels, size, interpolation=smoothing))


def write_tables(folder: Path, samples: Sequence[TrainingEntry], validation: set[str]) -> None:
    for part in ("train", "val"):
        chosen = [sample for sample in samples if (sample.page in validation) == (part == "val")]
        write_lines(folder / f"{part}.txt", (f"{s.file} {_tokenised(s.text)}" for s in chosen))
        write_lines(folder / f"{part}_text.txt", (f"{s.file} {s.text}" for s in chosen))
        write_lines(folder / f"{part}_ids.txt", (s.file for s in chosen))
    letters = sorted({letter for sample in samples for letter in sample.text} - {" "})
    symbols = ["<ctc>", *letters, "<unk>", _SPACE]
    write_lines(folder / "syms.txt", (f"{symbol} {index}" for index, symbol in enumerate(symbols)))


def _tokenised(text: str) -> str:
    return " ".join(_SPACE if letter == " " else letter for letter in text)
