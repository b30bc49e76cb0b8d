r"""Reads the letter skeletons in `skeletons/`.

A row has three columns between tabs: where the form may stand, its weight among the forms that
fit there, and its strokes. The first column holds regular expressions, parted by `/`, which are
matched in a word without its accents. Each begins with a plain letter, after any `^`, and one
that matches several letters is a ligature. An accent is named by its code, as in `\u0301`.

Strokes are parted by `|`, and a spline runs through each stroke's points `x,y`. The writing is
upright, with the baseline at 0, the x-height at 10, ascenders near 25 and descenders near -15.
`!` after a point makes it a corner. `>` before a stroke lets the letter before join it, and `>`
after a stroke lets it run on into the next letter. `~` marks a dot or bar that is added later.
"""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Stroke:
    """What the pen draws without lifting."""

    points: NDArray[np.float64]
    """Rows of x, y and 1 for a corner, in x-heights."""
    joins_previous: bool
    joins_next: bool
    added_later: bool


@dataclass(frozen=True, eq=False)
class Allograph:
    """One way to write a letter or a ligature."""

    pattern: re.Pattern[str]
    weight: float
    strokes: tuple[Stroke, ...]


@cache
def load_alphabet(*parts: tuple[str, float]) -> dict[str, list[Allograph]]:
    """The forms by their first letter, from files given by name and a factor for their weights."""
    forms = defaultdict(list)
    for name, factor in parts:
        rows = (files(__package__) / "skeletons" / f"{name}.txt").read_text("utf-8").splitlines()
        for patterns, weight, drawing in (row.split("\t") for row in rows if row[0] != "#"):
            strokes = tuple(_stroke(stroke.strip()) for stroke in drawing.split("|"))
            for pattern in patterns.split("/"):
                first = chr(int(pattern[2:], 16)) if r"\u" in pattern else pattern.lstrip("^\\")[0]
                forms[first].append(Allograph(re.compile(pattern), float(weight) * factor, strokes))
    return dict(forms)


def _stroke(notation: str) -> Stroke:
    found = re.findall(r"(-?\d+),(-?\d+)(!?)", notation)
    points = np.array([(int(x) / 10, int(y) / 10, bool(corner)) for x, y, corner in found])
    return Stroke(points, notation[0] == ">", notation[-1] == ">", notation[0] == "~")
