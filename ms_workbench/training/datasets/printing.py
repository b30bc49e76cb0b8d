"""Text set in a font and printed on the paper of a real page, worn as old print and scans are."""

from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image as Picture
from PIL import ImageDraw, ImageFont

from ms_workbench.errors import InputError
from ms_workbench.imaging.pixels import Image, scaled

_SIZE = 48


def fonts_in(folder: Path) -> list[Path]:
    fonts = sorted(path for path in folder.glob("*") if path.suffix in (".ttf", ".otf", ".woff2"))
    if not fonts:
        raise InputError(f"{folder} holds no fonts.")
    return fonts


def bare_paper(image: Image, pitch: float, random: np.random.Generator) -> NDArray[np.float32]:
    """The page's shading without its writing, and with new grain."""
    small = scaled(image, 8 / pitch)
    shading = cv2.blur(cv2.morphologyEx(small, cv2.MORPH_CLOSE, np.ones((9, 9), np.uint8)), (5, 5))
    grain = cv2.GaussianBlur(random.standard_normal(image.shape, np.float32), (0, 0), 0.8)
    return cv2.resize(shading, image.shape[::-1]) + grain * np.float32(random.uniform(2, 12))


def impression(
    words: Sequence[str], font: Path, size: float, width: int, random: np.random.Generator
) -> tuple[NDArray[np.float32], NDArray]:
    """How much ink covers each pixel of one line, and the boxes of the words that fit into it."""
    face, factor = ImageFont.truetype(font, _SIZE), size / _SIZE
    strip = Picture.new("L", (round(width / factor), round(1.4 * _SIZE)))
    pen, x, boxes = ImageDraw.Draw(strip), 4.0, []
    capitals, gap = random.random() < 0.15, _SIZE * random.uniform(0.25, 0.7)
    for word in (word.upper() if capitals else word for word in words):
        box = pen.textbbox((x, _SIZE), word, face, "ls")
        if box[2] > strip.width - 4:
            break
        pen.text((x, _SIZE), word, 255, face, "ls")
        boxes.append(np.add(box, [-3, -3, 3, 3]))
        x = box[2] + gap
    # Blurred, roughened and cut at some level, the letters swell or break as type does.
    cover = cv2.GaussianBlur(np.asarray(strip, np.float32) / 255, (0, 0), random.uniform(0.4, 1.2))
    grain = random.standard_normal((strip.height // 3, strip.width // 3), np.float32)
    cover *= 1 + np.float32(random.uniform(0, 0.25)) * cv2.resize(grain, strip.size)
    cover = np.clip((cover - np.float32(random.uniform(0.2, 0.5))) * 3 + 0.5, 0, 1) * (cover > 0.05)
    shape = width, round(strip.height * factor)
    cover = cv2.resize(cover, shape, interpolation=cv2.INTER_AREA)
    cover = cv2.GaussianBlur(cover, (0, 0), random.uniform(0.2, 0.9))
    return np.asarray(cover, np.float32), np.reshape(boxes, (-1, 4)) * factor


def printed(
    paper: NDArray[np.float32],
    text: Sequence[str],
    fonts: Sequence[Path],
    pitch: float,
    random: np.random.Generator,
) -> tuple[Image, list[NDArray]]:
    """The paper filled with paragraphs, each in one of the fonts; and each line's word boxes."""
    page, lines = paper.copy(), []
    margin, y = paper.shape[1] // 8, round(pitch / 2)
    width, black = paper.shape[1] - 2 * margin, random.uniform(0.45, 0.95)
    while y + 2 * pitch < len(page):
        font, size = fonts[int(random.integers(len(fonts)))], pitch * random.uniform(0.5, 1)
        step, strength = round(size * random.uniform(1.1, 1.9)), black * random.uniform(0.7, 1)
        for _ in range(random.integers(1, 6)):
            start = int(random.integers(len(text)))
            cover, boxes = impression(text[start : start + 30], font, size, width, random)
            if y + len(cover) < len(page):
                page[y : y + len(cover), margin : margin + width] *= 1 - strength * cover
                lines.append(boxes + np.array([margin, y, margin, y]))
            y += step
        y += round(pitch * random.uniform(0, 0.5))
    return page.clip(0, 255).astype(np.uint8), [line for line in lines if len(line)]
