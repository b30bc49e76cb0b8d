"""Framed lines with their texts, and the files that keep them between runs."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.files import replacing

STORED_HEIGHT = 52
"""More rows than the recogniser sees, so that a distorted line still fills its frame."""
_LEVELS = 100


class TrainingLine(NamedTuple):
    """A line as `LineInk.framed` gives it, in one byte a pixel, and its transcription."""

    pixels: NDArray[np.uint8]
    """Rows x columns. The lowest bit is 1 inside the line's outline; the rest is darkness."""
    text: str
    manuscript: str

    @classmethod
    def of(cls, darkness: NDArray, inside: NDArray, text: str, manuscript: str) -> "TrainingLine":
        levels = (darkness * _LEVELS).round().clip(0, 127).astype(np.uint8)
        return cls(levels << 1 | (inside > 0.5), text, manuscript)

    def ink(self, outlined: bool = True) -> NDArray[np.float32]:
        """Ink is about 1. Unless `outlined`, parts of the neighbouring lines show too."""
        levels = self.pixels >> 1
        return (levels * (self.pixels & 1) if outlined else levels) * np.float32(1 / _LEVELS)


class LineSet(NamedTuple):
    """The lines of one source: a repository of the corpus, or one kind of rendered writing."""

    name: str
    lines: list[TrainingLine]
    language: str
    expanded: bool
    """Whether the transcribers wrote abbreviations out."""


def save_lines(
    path: Path, lines: Sequence[TrainingLine], language: str, expanded: bool = False
) -> None:
    pixels, texts, manuscripts = zip(*lines, strict=True)
    with replacing(path) as partial, partial.open("wb") as file:
        np.savez(
            file,
            pixels=np.concatenate([line.ravel() for line in pixels]),
            widths=[line.shape[1] for line in pixels],
            texts=texts,
            manuscripts=manuscripts,
            language=language,
            expanded=expanded,
        )


def load_lines(path: Path) -> LineSet:
    with np.load(path) as kept:
        ends = np.cumsum(kept["widths"]) * STORED_HEIGHT
        pixels = [flat.reshape(STORED_HEIGHT, -1) for flat in np.split(kept["pixels"], ends[:-1])]
        lines = map(TrainingLine, pixels, kept["texts"].tolist(), kept["manuscripts"].tolist())
        return LineSet(path.stem, list(lines), str(kept["language"]), bool(kept["expanded"]))
