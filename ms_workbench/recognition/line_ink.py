"""The ink of a line at a standard contrast, place and size, however the line was outlined."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.pixels import Image, crop, grey, pixel_box, scaled
from ms_workbench.imaging.straighten import Strip
from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Line
from ms_workbench.recognition.layers import STRIDE

HEIGHT = 40
SPREAD = 4.6
"""The rows by which framed ink spreads about its middle: half the x-height, or a little more."""
PITCH = 5.6
"""The columns from one downstroke of framed ink to the next."""

_TALLEST = 64  # rows of a line's outline that are worth measuring
_LONGEST = 8000
_LEAST_CONTRAST = 20
_ENOUGH_STROKES, _ENOUGH_OTHERS = 25, 16

Ink = NDArray[np.float32]
Floats = NDArray[np.float64]


@dataclass(frozen=True)
class LineInk:
    """A level strip of writing, measured in its own pixels."""

    darkness: Ink
    """From 0 for parchment to about 1 for ink."""
    inside: Ink
    """1 within the line's outline."""
    middle: Floats
    """For each column, the row of the middle of the small letters."""
    spread: float
    pitch: float
    strokes: int

    @classmethod
    def of(cls, strip: Image, inside: Image | None = None) -> "LineInk":
        within = np.ones(strip.shape, bool) if inside is None or not inside.any() else inside > 0
        darkness = _darkness(strip, within)
        own = (darkness - 0.25).clip(0, 0.6) * within
        thickness = float(np.median(within.sum(0)[within.any(0)]))
        middle = _middle(_without_rules(own, thickness), thickness)
        reach = len(strip) // 2
        band = _resampled(own, middle, np.arange(len(middle)), np.arange(-reach, reach + 1))
        spread = _spread(band)
        return cls(darkness, within.astype(np.float32), middle, spread, *_pitch(band, spread))

    def framed(
        self, spread: float, pitch: float, height: int = HEIGHT, widening: float = 1
    ) -> tuple[Ink, Ink, Floats]:
        """Darkness and outline in the standard frame, and the strip's x for each column."""
        down = spread / SPREAD
        # Strokes are miscounted in faint or blotted writing, so their pitch is trusted in part.
        across = down * float(np.clip(pitch / PITCH / down, 0.4, 3)) ** 0.8 / widening
        margin = 2 * PITCH * across
        columns = np.arange(-margin, len(self.middle) + margin, across)[:_LONGEST]
        rows = (np.arange(height) - (height - 1) / 2) * down
        blur = max(0.35 * across, 0.3), max(0.35 * down, 0.3)
        smooth = cv2.GaussianBlur(self.darkness, (0, 0), blur[0], sigmaY=blur[1])
        darkness, inside = (
            _resampled(layer, self.middle, columns, rows) for layer in (smooth, self.inside)
        )
        return darkness, inside, columns


@dataclass(frozen=True)
class Placement:
    """Takes points of a line's strip back to its page."""

    strip: Strip
    factor: float
    corner: Floats
    """Where the part of the page that was scaled begins."""

    def on_page(self, x: Floats, y: Floats) -> Floats:
        along = self.strip.start[0] + x
        down = self.strip.start[1] + y + np.interp(along, *self.strip.baseline.T)
        return np.column_stack([along, down]) @ self.strip.axes / self.factor + self.corner


class FramedLine(NamedTuple):
    """A line as a network sees it."""

    ink: Ink
    """`HEIGHT` rows, and `STRIDE` columns a frame."""
    centres: Floats
    spread: float
    """Both as in a `LineOutput`."""


class MeasuredLine(NamedTuple):
    """A line's ink, with the size that the writing of its page suggests."""

    ink: LineInk
    placement: Placement
    spread: float
    pitch: float

    def framed(self, widening: float = 1) -> FramedLine:
        ink = self.ink
        darkness, inside, columns = ink.framed(self.spread, self.pitch, widening=widening)
        middles = (np.arange(len(columns) // STRIDE) + 0.5) * STRIDE - 0.5
        x = np.interp(middles, np.arange(len(columns)), columns)
        centres = self.placement.on_page(x, np.interp(x, np.arange(len(ink.middle)), ink.middle))
        whole = (darkness * inside)[:, : len(middles) * STRIDE]
        return FramedLine(whole, centres, self.spread / self.placement.factor)


def measured_lines(
    image: Image, lines: Sequence[Line], others: Sequence[Line] = ()
) -> list[MeasuredLine]:
    """The size of the writing is measured over the lines and some `others` of the same page."""
    others = others[:: len(others) // _ENOUGH_OTHERS + 1]
    measured = measure_lines(image, [*lines, *others])
    all_sizes = sizes([ink for ink, _ in measured])
    return [MeasuredLine(*measured[n], *all_sizes[n]) for n in range(len(lines))]


def measure_lines(image: Image, lines: Sequence[Line]) -> list[tuple[LineInk, Placement]]:
    if not lines:
        return []
    thickness = float(np.median([_thickness(line) for line in lines]))
    factor = min(_TALLEST / thickness, 1)
    around = Box.around([p for line in lines for p in line.boundary]).grown(thickness, thickness)
    page, corner = scaled(grey(crop(image, around)), factor), np.array(pixel_box(image, around)[:2])
    return [_measured(page, line, factor, corner) for line in lines]


def sizes(inks: Sequence[LineInk]) -> list[tuple[float, float]]:
    """Spread and pitch for each line of a page: the page's, unless the line clearly differs."""
    if not inks:
        return []
    own = np.log([(ink.spread, ink.pitch) for ink in inks])
    strokes = np.array([ink.strokes for ink in inks])
    usual = np.median(np.repeat(own, strokes + 1, axis=0), axis=0)
    # Larger or smaller writing differs in both measures; capitals and flourishes in only one.
    apart = own - usual
    agreed = np.where(apart.prod(1) > 0, np.sign(apart[:, 0]) * np.abs(apart).min(1), 0)
    shift = (
        np.sign(agreed) * (np.abs(agreed) - 0.1).clip(0) * (strokes / _ENOUGH_STROKES).clip(0, 1)
    )
    return [(float(spread), float(pitch)) for spread, pitch in np.exp(usual + shift[:, None])]


def _thickness(line: Line) -> float:
    area = cv2.contourArea(np.array(line.boundary, np.float32))
    return max(area / float(Strip.of(line).size[0]), 1)


def _measured(page: Image, line: Line, factor: float, corner: Floats) -> tuple[LineInk, Placement]:
    left, top = corner.tolist()
    boundary, baseline = (
        tuple(((x - left) * factor, (y - top) * factor) for x, y in points)
        for points in (line.boundary, line.baseline)
    )
    strip = Strip.of(replace(line, boundary=boundary, baseline=baseline))
    margin = np.array([0, min(0.3 * strip.size[1], _TALLEST / 2) + 2])
    size = np.minimum(strip.size + 2 * margin, 2 * max(page.shape) + _TALLEST)
    strip = replace(strip, start=strip.start - margin, size=size)
    pixels = strip.cut(page)
    outline = np.array(strip.place(boundary)).clip(-1e5, 1e5).round().astype(np.int32)
    inside = cv2.dilate(
        cv2.fillPoly(np.zeros_like(pixels), [outline], 1), np.ones((3, 3), np.uint8)
    )
    return LineInk.of(pixels, np.asarray(inside)), Placement(strip, factor, corner)


def _darkness(strip: Image, within: NDArray[np.bool_]) -> Ink:
    # Closing lifts the strokes off the parchment, and leaves its stains and shadows.
    side = int(np.clip(len(strip) // 3, 5, 41)) | 1
    closed = cv2.morphologyEx(strip, cv2.MORPH_CLOSE, np.ones((side, side), np.uint8))
    depth = cv2.subtract(cv2.blur(closed, (side, side)), strip)
    so_far = np.bincount(depth[within], minlength=256).cumsum()
    grain, ink = np.searchsorted(so_far, so_far[-1] * np.array([0.4, 0.975]))
    levels = (np.arange(256) - grain) / max(ink - grain, _LEAST_CONTRAST)
    return levels.clip(0, 1.25).astype(np.float32)[depth]


def _without_rules(ink: Ink, thickness: float) -> Ink:
    """A ruled line or an underline is denser than writing, and would draw the middle to itself."""
    thickened = cv2.dilate(ink, np.ones((3, 1), np.uint8))
    run = np.ones((1, int(thickness) // 2 * 2 + 15), np.uint8)
    return (ink - 0.9 * cv2.morphologyEx(thickened, cv2.MORPH_OPEN, run)).clip(0).astype(np.float32)


def _middle(ink: Ink, thickness: float) -> Floats:
    height, width = ink.shape
    step = max(thickness / 2, 2)
    coarse = cv2.resize(ink, (max(round(width / step), 1), height), interpolation=cv2.INTER_AREA)
    smooth = cv2.GaussianBlur(coarse, (0, 0), 3.5, sigmaY=max(thickness / 9, 0.5))
    weight = smooth.max(0).astype(float) ** 2 + 1e-9
    rows = np.where(weight > 1e-8, smooth.argmax(0), height / 2)
    near = [cv2.GaussianBlur(v[None], (0, 0), 2.5, sigmaY=0.1)[0] for v in (rows * weight, weight)]
    centres = (np.arange(len(rows)) + 0.5) * width / len(rows)
    return np.interp(np.arange(width), centres, near[0] / near[1])


def _resampled(layer: NDArray, middle: Floats, columns: NDArray, rows: NDArray) -> Ink:
    y = (rows[:, None] + np.interp(columns, np.arange(len(middle)), middle)).astype(np.float32)
    x = np.tile(columns.astype(np.float32), (len(rows), 1))
    return np.asarray(cv2.remap(layer, x, y, cv2.INTER_LINEAR), np.float32)


def _spread(band: Ink) -> float:
    profile = band.sum(1).astype(float)
    # Where the ink thins out and thickens again, a loose outline has taken in the next line.
    centre = len(band) // 2
    for side in (profile[centre:], profile[centre::-1]):
        thin = np.flatnonzero(side < 0.45 * np.maximum.accumulate(side))
        if len(thin):
            side[thin[0] :] = np.minimum.accumulate(side[thin[0] :])
    # The power favours the x-height band over ascenders and descenders.
    so_far = (profile**1.5 + 1e-6).cumsum()
    top, bottom = np.interp(so_far[-1] * np.array([0.14, 0.86]), so_far, np.arange(len(band)))
    return max(float(bottom - top) / 2, 1.5)


def _pitch(band: Ink, spread: float) -> tuple[float, int]:
    centre, reach = len(band) // 2, round(spread / 3)
    inked = band[max(centre - reach, 0) : centre + reach + 1] > 0.15
    rows, starts = np.nonzero(inked[:, 1:] & ~inked[:, :-1])
    gaps = np.sort(np.diff(starts)[np.diff(rows) == 0])
    if len(gaps) < 4:
        return spread * PITCH / SPREAD, 0
    return float(gaps[len(gaps) // 5 : -len(gaps) // 5].mean()), len(gaps) // len(inked)
