"""Puts a hand's lines on paper, between their neighbours, and frames them like real lines."""

from collections.abc import Iterator, Sequence

import cv2
import numpy as np
from numpy.random import Generator

from ms_workbench.imaging.pixels import Image
from ms_workbench.recognition.line_ink import LineInk, sizes
from ms_workbench.training.datasets.line_store import STORED_HEIGHT, TrainingLine
from ms_workbench.training.datasets.rendering.ink import (
    BASELINE,
    HEIGHT,
    Ink,
    Writer,
    smooth_noise,
    wave,
)


class RenderedPage:
    """One page's ink, paper and scan, and the way in which its lines were outlined."""

    def __init__(self, hand: Writer, rng: Generator) -> None:
        self._hand, self._rng = hand, rng
        self._scale = min(rng.uniform(9.5, 14) / hand.x_height, 1)
        self._contrast = rng.uniform(60, 180)
        self._fading = rng.uniform(0.03, 0.22)
        self._roughness = rng.uniform(0.02, 0.2)
        self._grain = self._contrast * rng.uniform(0.005, 0.04)
        self._blur = rng.uniform(0.3, 0.75)
        self._show_through = rng.uniform(0.05, 0.3) * (rng.random() < 0.35)
        self._follows_ink = rng.random() < 0.6
        self._band = hand.line_spacing * rng.uniform(0.28, 0.42 if self._follows_ink else 0.62)

    def strip(self, ink: Ink, above: Ink, below: Ink) -> tuple[Image, Image]:
        """A grey strip with the line in it, and the mask of the line's outline."""
        rng, width = self._rng, ink.shape[1]
        page = ink
        for neighbour, side in ((above, -1), (below, 1)):
            if rng.random() < 0.85:
                down = side * self._hand.line_spacing * rng.uniform(0.92, 1.1)
                page = np.maximum(page, _moved(neighbour, down, width, rng))
        size = round(width * self._scale), round(HEIGHT * self._scale)
        page = np.asarray(cv2.resize(page, size, interpolation=cv2.INTER_AREA), np.float32)
        page *= 1 + self._fading * wave(size[0], 50, rng)
        page *= 1 + self._roughness * smooth_noise(page.shape, 3, 3, rng)
        if self._show_through:
            verso = cv2.resize(_moved(above[:, ::-1], rng.uniform(-25, 25), width, rng), size)
            page = np.maximum(page, self._show_through * cv2.GaussianBlur(verso, (0, 0), 1.2))
        for _ in range(rng.poisson(0.7)):
            speck = int(rng.integers(size[0])), int(rng.integers(size[1]))
            cv2.circle(page, speck, int(rng.integers(2)), rng.uniform(0.2, 0.9), -1)
        grey = 215 - self._contrast * cv2.GaussianBlur(page, (0, 0), self._blur)
        grey += self._grain * smooth_noise(page.shape, 2, 2, rng)
        inside = cv2.resize(self._outline(ink), size, interpolation=cv2.INTER_NEAREST)
        return grey.clip(0, 255).astype(np.uint8), np.asarray(inside, np.uint8)

    def _outline(self, ink: Ink) -> Image:
        width = ink.shape[1]
        middle = BASELINE - self._hand.x_height / 2
        top = middle - 1.1 * self._band + 2 * wave(width, 40, self._rng)
        bottom = middle + 0.9 * self._band + 2 * wave(width, 40, self._rng)
        if self._follows_ink:
            inked = cv2.dilate((ink > 0.4).astype(np.uint8), np.ones((5, 13), np.uint8))
            written = inked.any(0)
            top = np.where(written, np.minimum(top, inked.argmax(0)), top)
            bottom = np.where(written, np.maximum(bottom, HEIGHT - inked[::-1].argmax(0)), bottom)
        rows = np.arange(HEIGHT)[:, None]
        return np.asarray((rows >= top) & (rows <= bottom), np.uint8)


def written_page(
    hand: Writer, texts: Sequence[str], name: str, rng: Generator
) -> Iterator[TrainingLine]:
    """The texts as lines of one page, which share their measured size as real lines do."""
    paper = RenderedPage(hand, rng)
    written = [(_trimmed(ink), text) for ink, text in map(hand.write, texts) if text]
    inks = [ink for ink, _ in written]
    strips = map(paper.strip, inks, inks[-1:] + inks, inks[1:] + inks[:1])
    lines = [LineInk.of(*strip) for strip in strips]
    for line, size, (_, text) in zip(lines, sizes(lines), written, strict=True):
        darkness, inside, _ = line.framed(*size, height=STORED_HEIGHT)
        yield TrainingLine.of(darkness, inside, text, name)


def written_word(hand: Writer, text: str, rng: Generator) -> tuple[Image, str]:
    """A grey picture of a word alone, cut close to its ink, and what the hand wrote."""
    ink, text = hand.write(text)
    ink = _trimmed(ink)
    strip, _ = RenderedPage(hand, rng).strip(ink, 0 * ink, 0 * ink)
    rows = np.flatnonzero(ink.max(1) > 0.2) * len(strip) // HEIGHT
    return strip[max(rows[0] - 3, 0) : rows[-1] + 4], text


def _trimmed(ink: Ink) -> Ink:
    columns = np.flatnonzero(ink.max(0) > 0.2)
    return np.ascontiguousarray(ink[:, max(columns[0] - 4, 0) : columns[-1] + 5])


def _moved(ink: Ink, down: float, width: int, rng: Generator) -> Ink:
    """The ink shifted down, and repeated sideways to fill `width` columns."""
    rows = round(down)
    moved = np.zeros((HEIGHT, width), np.float32)
    columns = (np.arange(width) + rng.integers(ink.shape[1])) % ink.shape[1]
    moved[max(rows, 0) : HEIGHT + rows] = ink[max(-rows, 0) : HEIGHT - rows, columns]
    return moved
