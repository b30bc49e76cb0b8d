"""What a codicologist notes of a page, and the units that it is given in."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ms_workbench.imaging.pixels import Image
from ms_workbench.layout.letter_metrics import measure_letters
from ms_workbench.layout.written_area import foot_of, ruling_spacing, written_area
from ms_workbench.model.page import Page

MILLIMETRES_PER_INCH = 25.4
Measures = dict[str, float]
"""By the key of each quantity, with lengths in pixels. What a page does not show is absent."""


class Quantity(NamedTuple):
    """Something that is measured on a page."""

    key: str
    title: str
    unit: str
    """"px", "°", or nothing for a count."""
    meaning: str

    def value(self, measures: Measures, dpi: float = 0) -> float | None:
        """A length is in millimetres if there is a resolution."""
        value = measures.get(self.key)
        if value is not None and dpi and self.unit == "px":
            return value / dpi * MILLIMETRES_PER_INCH
        return value

    def unit_at(self, dpi: float) -> str:
        return "mm" if dpi and self.unit == "px" else self.unit

    def text(self, measures: Measures, dpi: float) -> str:
        value, unit = self.value(measures, dpi), self.unit_at(dpi)
        if value is None:
            return "–"
        if unit == "°":
            return f"{round(value, 1) + 0.0:.1f}°"
        decimals = 0 if not unit or value >= 100 else 2 if value < 1 else 1
        return f"{value:.{decimals}f} {unit}".strip()


QUANTITIES = (
    Quantity(
        "written_height",
        "Written height",
        "px",
        "From the top of the first line's minims to the last baseline",
    ),
    Quantity("written_width", "Written width", "px", "Across all columns of the main text"),
    Quantity("columns", "Columns", "", "Of the main text, without marginal notes"),
    Quantity("lines", "Lines", "", "In the fullest column"),
    Quantity("line_spacing", "Line spacing", "px", "From one baseline to the next"),
    Quantity("ruling_spacing", "Ruling spacing", "px", "From one ruling line to the next"),
    Quantity("x_height", "x-height", "px", "The height of the minims"),
    Quantity("stroke_width", "Stroke width", "px", "Between the thick strokes and the thin"),
    Quantity("slant", "Slant", "°", "From upright; positive to the right"),
    Quantity("skew", "Skew", "°", "Of the baselines on the scan; positive clockwise"),
)


def measured_layout(page: Page) -> tuple[object, ...]:
    """All of a page that its measures depend on. Transcribing changes none of it."""
    lines = ((r.type, line.type, foot_of(line)) for r in page.regions for line in r.lines)
    return *lines, *(rule.boundary for rule in page.ruling)


def measure_page(page: Page, image: Callable[[], Image]) -> Measures:
    """The image is asked for only if the page has lines."""
    area = written_area(page)
    found = {"ruling_spacing": ruling_spacing(page, area.skew if area else page.skew)}
    if area is None:
        found |= {"columns": 0, "lines": 0}
    else:
        size = area.spacing or float(np.median([line.box.height for line in area.lines]))
        letters = measure_letters(image(), [foot_of(line) for line in area.lines], max(size, 8))
        found |= letters._asdict() if letters else {}
        found |= {
            "written_height": area.depth + (letters.x_height if letters else 0),
            "written_width": area.width,
            "columns": len(area.columns),
            "lines": max(map(len, area.columns)),
            "line_spacing": area.spacing,
            "skew": area.skew,
        }
    return {key: value for key, value in found.items() if value is not None}
