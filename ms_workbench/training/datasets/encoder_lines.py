"""The framed lines that the encoder learns from, and the distortions that vary them."""

import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from ms_workbench.formats.images.reading import read_image
from ms_workbench.formats.layout import read_layout
from ms_workbench.formats.markup import read_xml
from ms_workbench.recognition.alphabet import spell
from ms_workbench.recognition.line_ink import HEIGHT, Ink, LineInk, measure_lines, sizes
from ms_workbench.training.datasets.rendered_lines import rendered_lines

_ROOMY = HEIGHT + 12  # rows kept, so that a distorted line still fills the frame
_LEVELS = 200
_RENDERED = {"latin": 5000, "greek": 3000}


class TrainingLine(NamedTuple):
    pixels: NDArray[np.uint8]
    """Rows x columns x (darkness, outline)."""
    text: str
    source: str


def is_held_out(sample: TrainingLine) -> bool:
    """One manuscript in twenty is kept for validation."""
    return sample.source not in _RENDERED and zlib.crc32(sample.source.encode()) % 20 == 0


def load_samples(pages: Path, fonts: Path, cache: Path) -> list[TrainingLine]:
    if not cache.is_file():
        samples = [s for s in (*_real(pages), *_rendered(fonts)) if _is_legible(s)]
        pixels, texts, sources = zip(*samples, strict=True)
        ends = np.cumsum([p.shape[1] for p in pixels])
        np.savez(cache, pixels=np.hstack(pixels), ends=ends, texts=texts, sources=sources)
    with np.load(cache) as kept:
        strips = np.split(kept["pixels"], kept["ends"][:-1], axis=1)
        return list(map(TrainingLine, strips, kept["texts"].tolist(), kept["sources"].tolist()))


def plain(sample: TrainingLine) -> Ink:
    darkness, inside = sample.pixels[(_ROOMY - HEIGHT) // 2 :][:HEIGHT].transpose(2, 0, 1)
    return (darkness / _LEVELS * inside / _LEVELS).astype(np.float32)


def distorted(sample: TrainingLine, width: int, chance: np.random.Generator) -> Ink:
    """The line stretched to `width` columns, as another pen or a worse outline might give it."""

    def field(down: int, across: int) -> Ink:
        coarse = chance.standard_normal((HEIGHT // down + 1, width // across + 2), np.float32)
        return np.asarray(cv2.resize(coarse, (width, HEIGHT)))

    rows, columns = np.indices((HEIGHT, width), np.float32)
    rows -= (HEIGHT - 1) / 2
    shake = chance.uniform(0, 0.9)
    x = columns * (sample.pixels.shape[1] / width) + chance.normal(0, 0.2) * rows
    x += shake * field(10, 10) + 1.2 * field(99, 24)
    y = rows * float(np.exp(chance.normal(0, 0.16))) + (_ROOMY - 1) / 2 + chance.normal(0, 1.2)
    y += shake * field(10, 10) + field(99, 70)
    warped = cv2.remap(np.ascontiguousarray(sample.pixels), x, y, cv2.INTER_LINEAR)
    ink, inside = cv2.split(warped.astype(np.float32) / _LEVELS)
    if chance.random() < 0.6:
        ink = ink * inside
    pen = chance.random()
    if pen < 0.3:
        changed = (cv2.dilate if pen < 0.15 else cv2.erode)(ink, np.ones((2, 2), np.uint8))
        ink = cv2.addWeighted(ink, 0.4, changed, 0.6, 0)
    elif pen < 0.5:
        ink = ink + chance.uniform(0.3, 1.2) * (ink - cv2.GaussianBlur(ink, (5, 5), 1))
    ink = cv2.pow(ink.clip(1e-4), float(np.exp(chance.normal(0, 0.25))))
    ink = ink * (chance.uniform(0.75, 1.2) + 0.1 * field(20, 30))
    if chance.random() < 0.1:  # a ruled line or an underline
        ink[chance.integers(HEIGHT)] += chance.uniform(0.1, 0.7)
    for left in chance.integers(width, size=chance.poisson(width / 300)):
        flaked = np.s_[:, left : left + chance.integers(2, 5)]
        ink[flaked] = ink[flaked] * chance.random()
    return np.asarray(ink.clip(0, 1.25), np.float32)


def _real(folder: Path) -> Iterator[TrainingLine]:
    for path in sorted(folder.glob("*/*.xml")):
        lines = list(read_layout(read_xml(path), path.stem).page.lines)
        inks = [ink for ink, _ in measure_lines(read_image(path.with_suffix(".webp")), lines)]
        for line, ink, size in zip(lines, inks, sizes(inks), strict=True):
            yield _sample(ink, size, line.text, path.parent.name)


def _rendered(fonts: Path) -> Iterator[TrainingLine]:
    for seed, (script, count) in enumerate(_RENDERED.items()):
        for strip, text in rendered_lines(fonts, script, count, seed):
            ink = LineInk.of(strip)
            yield _sample(ink, (ink.spread, ink.pitch), text, script)


def _sample(ink: LineInk, size: tuple[float, float], text: str, source: str) -> TrainingLine:
    darkness, inside, _ = ink.framed(*size, height=_ROOMY)
    return TrainingLine(
        (np.dstack([darkness, inside]) * _LEVELS).round().astype(np.uint8), text, source
    )


def _is_legible(sample: TrainingLine) -> bool:
    letters, width = len(spell(sample.text)), sample.pixels.shape[1]
    return letters > 1 and 5.5 * letters < width < min(25 * letters + 40, 1400)
