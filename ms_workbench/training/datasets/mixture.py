"""Which lines the recogniser trains on, how often, and which are kept to validate it."""

import zlib
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.recognition.codec import decomposed
from ms_workbench.text.graphemes import graphemes
from ms_workbench.training.datasets.line_store import LineSet, TrainingLine, load_lines
from ms_workbench.training.datasets.targets import target_text

_SHARES = {
    "medieval": 34,
    "fra": 27,
    "deu": 10,
    "eng": 2,
    "rendered deu": 5,
    "rendered eng": 4,
    "rendered Greek": 7,
    "rendered Arabic": 10,
}
"""Of the lines drawn, by kind. The corpus is mostly French, and the hands that users bring not."""
_OTHER_SHARE = 0.9
_RENDERED_AS = {"grc": "Greek", "ell": "Greek", "ara": "Arabic", "fas": "Arabic"}
_LEVELLING = 0.4  # a manuscript with ten times the lines is drawn four times as often
_WIDEST = 2000


class Example(NamedTuple):
    """A line with the text that the network should give, in the order of the page."""

    line: TrainingLine
    target: str
    kind: str
    expanded: bool
    is_held_out: bool


def is_held_out(manuscript: str, language: str) -> bool:
    """One manuscript in thirty is held out, but none of the few in German and English."""
    is_real = "/" in manuscript
    return (
        is_real
        and language not in ("deu", "eng")
        and zlib.crc32(manuscript.encode()) % 60 in (0, 20)
    )


def load_examples(folder: Path) -> list[Example]:
    found = []
    for path in sorted(folder.glob("[!.]*.npz")):
        lines = load_lines(path)
        for line in lines.lines:
            text = target_text(line.text, lines.language)
            if _fits(line, text):
                held_out = is_held_out(line.manuscript, lines.language)
                found.append(
                    Example(line, decomposed(text), _kind(lines), lines.expanded, held_out)
                )
    return found


def drawing_weights(examples: list[Example]) -> NDArray[np.float64]:
    """They sum to 1."""
    sizes = Counter(example.line.manuscript for example in examples)
    kinds = np.array([example.kind for example in examples])
    weights = np.array([max(sizes[e.line.manuscript], 150) ** -_LEVELLING for e in examples])
    for kind in np.unique(kinds):
        own = kinds == kind
        weights[own] *= _SHARES.get(kind, _OTHER_SHARE) / weights[own].sum()
    return weights / weights.sum()


def _kind(lines: LineSet) -> str:
    if lines.name.startswith("rendered"):
        return f"rendered {_RENDERED_AS.get(lines.language, lines.language)}"
    return lines.language if lines.language in _SHARES else "medieval"


def _fits(line: TrainingLine, text: str) -> bool:
    letters, width = len(graphemes(text)), line.pixels.shape[1]
    return letters > 0 and 3.5 * letters < width < min(28 * letters + 60, _WIDEST)
