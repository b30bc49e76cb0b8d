"""Parchment, and words written on it as no scribe writes them twice."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from ms_workbench.bundled import resource

Field = NDArray[np.float32]
Colour = tuple[int, int, int]
_FINE = 2  # words are drawn this much too large, so that bending them leaves no jagged edge


class Written(NamedTuple):
    """How much ink lies on each pixel of a word's tight box, and the baseline's row in it."""

    cover: Field
    baseline: int


@dataclass(frozen=True)
class Hand:
    """How one of the sample's scribes writes."""

    font_file: str
    size: int
    ink: Colour

    def font(self) -> ImageFont.FreeTypeFont:
        # Basic layout is the one that every build of Pillow has.
        path = resource("fonts") / self.font_file
        return ImageFont.truetype(path, self.size * _FINE, layout_engine=ImageFont.Layout.BASIC)


def advance(font: ImageFont.FreeTypeFont, text: str) -> float:
    return font.getlength(text) / _FINE


def noise(rng: np.random.Generator, shape: tuple[int, ...], grain: float) -> Field:
    """Smooth noise of about unit spread, whose blots are `grain` pixels across."""
    height, width = shape[:2]
    coarse = rng.standard_normal((int(height / grain) + 2, int(width / grain) + 2), np.float32)
    return np.asarray(cv2.resize(coarse, (width, height), interpolation=cv2.INTER_CUBIC))


def parchment(rng: np.random.Generator, width: int, height: int) -> Field:
    shape = height, width
    from_edge = np.minimum.outer(
        *(np.minimum(np.arange(n), np.arange(n)[::-1]).astype(np.float32) for n in shape)
    )
    tan = 1.3 * np.exp(-from_edge / 45) * (1 + 0.25 * noise(rng, shape, 70))
    for grain, strength in ((420, 0.2), (110, 0.1), (24, 0.06), (5, 0.05), (1.5, 0.07)):
        tan += strength * noise(rng, shape, grain)
    cream, browning = np.array([(237, 224, 194), (19, 25, 34)], np.float32)
    return cream - tan[..., None] * browning


def write(rng: np.random.Generator, font: ImageFont.FreeTypeFont, text: str) -> Written:
    size = int(font.size)
    canvas = Image.new("L", (int(font.getlength(text)) + 2 * size, 2 * size))
    baseline = size * 1.3
    ImageDraw.Draw(canvas).text((size, baseline), text, 255, font, anchor="ls")
    drawn = np.asarray(canvas, np.float32) / 255

    y, x = np.indices(drawn.shape, np.float32)
    slant, stretch, rise = rng.normal(0, (0.035, 0.015, 0.025)).tolist()
    x += slant * (y - baseline) + stretch * (x - x.mean()) + 1.3 * noise(rng, x.shape, size / 3)
    y += rise * (y - baseline) + 1.1 * noise(rng, y.shape, size / 3)
    bent = cv2.GaussianBlur(cv2.remap(drawn, x, y, cv2.INTER_LINEAR), (0, 0), 1.3)
    pressure = rng.uniform(0.34, 0.46) + 0.05 * noise(rng, bent.shape, 6)
    strokes = np.clip((bent - pressure) * 3.5 + 0.5, 0, 1)
    cover = cv2.resize(strokes, None, fx=1 / _FINE, fy=1 / _FINE, interpolation=cv2.INTER_AREA)

    left, top, width, height = cv2.boundingRect((cover > 0.25).astype(np.uint8))
    tight = np.asarray(cover[top : top + height, left : left + width], np.float32)
    return Written(tight, round(baseline / _FINE) - top)


def lay(sheet: Field, cover: Field, x: int, y: int, colour: Colour) -> None:
    """Put ink on the sheet, with the top left of `cover` at (x, y)."""
    patch = sheet[y : y + cover.shape[0], x : x + cover.shape[1]]
    patch += cover[..., None] * (np.array(colour, np.float32) - patch)
