"""PyLaia's training set: straightened line images, and tables of their text."""

from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np

from ms_workbench.formats.images.reading import write_png
from ms_workbench.formats.training.line_images import line_image, line_name
from ms_workbench.formats.training.sets import PageExport, TrainingEntry, write_lines
from ms_workbench.imaging.pixels import Image, grey
from ms_workbench.model.page import Page

LINE_HEIGHT = 128
_SPACE = "<space>"


def write_page(page: Page, target: PageExport) -> list[TrainingEntry]:
    image, entries = grey(target.read()), []
    for number, line in enumerate(page.lines, 1):
        name = line_name(target.stem, number)
        write_png(target.place(f"images/{name}.png"), _at_line_height(line_image(image, line)))
        entries.append(TrainingEntry(page.name, name, line.text))
    return entries


def _at_line_height(pixels: Image) -> Image:
    height, width = pixels.shape
    size = max(round(width * LINE_HEIGHT / height), 1), LINE_HEIGHT
    smoothing = cv2.INTER_AREA if height > LINE_HEIGHT else cv2.INTER_CUBIC
    return np.asarray(cv2.resize(pixels, size, interpolation=smoothing))


def write_tables(folder: Path, entries: Sequence[TrainingEntry], validation: set[str]) -> None:
    for part in ("train", "val"):
        chosen = [entry for entry in entries if (entry.page in validation) == (part == "val")]
        write_lines(folder / f"{part}.txt", (f"{e.file} {_tokenised(e.text)}" for e in chosen))
        write_lines(folder / f"{part}_text.txt", (f"{e.file} {e.text}" for e in chosen))
        write_lines(folder / f"{part}_ids.txt", (e.file for e in chosen))
    letters = sorted({letter for entry in entries for letter in entry.text} - {" "})
    symbols = ["<ctc>", *letters, "<unk>", _SPACE]
    write_lines(folder / "syms.txt", (f"{symbol} {index}" for index, symbol in enumerate(symbols)))


def _tokenised(text: str) -> str:
    return " ".join(_SPACE if letter == " " else letter for letter in text)
