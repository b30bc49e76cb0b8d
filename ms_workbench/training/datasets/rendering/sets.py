"""The kinds of rendered writing: a hand, a language and a spelling each."""

import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ms_workbench.errors import InputError
from ms_workbench.imaging.pixels import Image
from ms_workbench.training.datasets.line_store import TrainingLine
from ms_workbench.training.datasets.rendering import line_texts as spelling
from ms_workbench.training.datasets.rendering.font_hand import FontHand
from ms_workbench.training.datasets.rendering.ink import Writer
from ms_workbench.training.datasets.rendering.line_texts import Spelling, cut_line
from ms_workbench.training.datasets.rendering.paper import written_page, written_word
from ms_workbench.training.datasets.rendering.stroke_hand import (
    GREEK_CURSIVE,
    KURRENT,
    MINUSCULE,
    ROUND_HAND,
    StrokeHand,
    Style,
)

_LINES_PER_WRITER = 5


class RenderedSet(NamedTuple):
    """How to make one file of rendered lines."""

    hand: Callable[[Path, Generator], Writer]
    """Draws a new writer, given the folder of materials."""
    languages: tuple[str, ...]
    """The texts to draw on. The first names the set's language."""
    spelling: Spelling
    lines: int


def _font(script: str) -> Callable[[Path, Generator], Writer]:
    return lambda materials, rng: FontHand(materials, script, rng)


def _strokes(style: Style) -> Callable[[Path, Generator], Writer]:
    return lambda materials, rng: StrokeHand(style, rng)


SETS = {
    "kurrent": RenderedSet(_strokes(KURRENT), ("deu",), spelling.as_in_letters, 12000),
    "german-round": RenderedSet(_strokes(ROUND_HAND), ("deu",), spelling.as_in_letters, 2000),
    "english-round": RenderedSet(_strokes(ROUND_HAND), ("eng",), spelling.as_in_letters, 4000),
    "greek-minuscule": RenderedSet(_strokes(MINUSCULE), ("grc",), spelling.byzantine, 6500),
    "greek-cursive": RenderedSet(_strokes(GREEK_CURSIVE), ("grc", "ell"), spelling.greek, 4000),
    "english-fonts": RenderedSet(_font("english"), ("eng",), spelling.as_in_letters, 6000),
    "greek-fonts": RenderedSet(_font("greek"), ("grc", "ell"), spelling.greek, 3000),
    "arabic": RenderedSet(_font("arabic"), ("ara",), spelling.arabic, 8500),
    "persian": RenderedSet(_font("persian"), ("fas",), spelling.arabic, 3500),
    "hebrew": RenderedSet(_font("hebrew"), ("heb",), spelling.as_printed, 2500),
    "syriac": RenderedSet(_font("syriac"), ("syc",), spelling.as_printed, 2500),
    "cyrillic": RenderedSet(_font("cyrillic"), ("rus",), spelling.as_in_letters, 2500),
    "armenian": RenderedSet(_font("armenian"), ("hye",), spelling.as_printed, 2500),
}


def read_text(materials: Path, language: str) -> str:
    path = materials / "texts" / f"{language}.txt"
    if not path.is_file():
        raise InputError(f"{path} is missing. Run `gather` first.")
    return path.read_text("utf-8")


def rendered_lines(materials: Path, name: str, seed: int = 0) -> Iterator[TrainingLine]:
    """Lines of one of SETS without end: the same lines for the same seed and materials."""
    kind = SETS[name]
    rng = np.random.default_rng([zlib.crc32(name.encode()), seed])
    texts = [read_text(materials, language) for language in kind.languages]
    while True:
        text = texts[rng.integers(len(texts))]
        lines = [kind.spelling(cut_line(text, rng), rng) for _ in range(_LINES_PER_WRITER)]
        yield from written_page(kind.hand(materials, rng), lines, f"rendered-{name}", rng)


def rendered_words(materials: Path, name: str, seed: int = 0) -> Iterator[tuple[Image, str]]:
    """Grey pictures of single words without end, each by another writer, with their texts."""
    kind = SETS[name]
    rng = np.random.default_rng(seed)
    texts = [read_text(materials, language) for language in kind.languages]
    while True:
        line = kind.spelling(cut_line(texts[rng.integers(len(texts))], rng), rng)
        # Running text is mostly short words, so the longer of two is taken.
        word = max(rng.choice(line.split(), 2).tolist(), key=len)
        if word[0].isalpha():
            yield written_word(kind.hand(materials, rng), word, rng)
