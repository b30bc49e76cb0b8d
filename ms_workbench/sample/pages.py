"""The pages of a small ruled manuscript, and the truth about each."""

from collections import deque
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

import numpy as np
import PIL.Image

from ms_workbench.files import replacing
from ms_workbench.imaging.pixels import Image
from ms_workbench.model.geometry import Box, Points, as_points
from ms_workbench.model.page import Line, Origin, Page, Region, RulingLine, Word
from ms_workbench.sample import materials
from ms_workbench.sample.materials import Field, Hand
from ms_workbench.sample.text import RUBRIC, VERSES

WIDTH, HEIGHT = 1200, 1600
HANDS = (
    Hand("fondamento-latin-400-normal.woff2", 42, (52, 33, 22)),
    Hand("marck-script-latin-400-normal.woff2", 47, (66, 42, 24)),
)
"""They take the leaves in turn."""

_BASELINES = range(200, 1400, 62)
_MEASURE = 890
_INNER_MARGIN = 130
_SPACE, _WIDEST_SPACE = 22, 36
_RED, _PLUMMET = (168, 44, 28), (128, 104, 78)


class _Token(NamedTuple):
    text: str
    red: bool = False


def render_page(number: int, seed: int = 0) -> tuple[Image, Page]:
    """Page 0 is f1r and page 1 is f1v. The seed changes everything but the text and its layout."""
    rng = np.random.default_rng([seed, number])
    verso = number % 2
    left = WIDTH - _INNER_MARGIN - _MEASURE if verso else _INNER_MARGIN
    sheet = materials.parchment(rng, WIDTH, HEIGHT)
    ruling = _rule(rng, sheet, left)
    lines = tuple(
        _write_line(rng, sheet, _hand(number), tokens, left, y, f"l{row + 1}")
        for row, (tokens, y) in enumerate(zip(_page_text(number), _BASELINES, strict=True))
    )
    block = Box.around(point for line in lines for point in line.boundary)
    region = Region(
        id="r1", boundary=_corners(block), lines=lines, type="paragraph", origin=Origin.IMPORTED
    )
    name = f"f{number // 2 + 1}{'rv'[verso]}"
    page = Page(name=name, width=WIDTH, height=HEIGHT, regions=(region,), ruling=ruling)
    return sheet.clip(0, 255).astype(np.uint8), page


def write_sample(folder: Path, count: int = 4) -> list[Path]:
    """Bare images, as a user's scans would be."""
    paths = []
    for number in range(count):
        image, page = render_page(number)
        paths.append(folder / f"{page.name}.jpg")
        with replacing(paths[-1]) as temporary:
            PIL.Image.fromarray(image).save(temporary, quality=90)
    return paths


def _hand(number: int) -> Hand:
    return HANDS[number // 2 % len(HANDS)]


def _corners(box: Box) -> Points:
    return as_points(box.corners)


def _page_text(number: int) -> list[list[_Token]]:
    """The words of each line. The text runs on from page to page, and starts again at its end."""
    verses = cycle(VERSES)
    waiting: deque[_Token] = deque()

    def fill(hand: Hand) -> Iterator[_Token]:
        font, room = fonts[hand], float(_MEASURE)
        while True:
            if not waiting:
                first, *rest = next(verses).split()
                waiting.extend([_Token(first, red=True), *map(_Token, rest)])
            room -= materials.advance(font, waiting[0].text) + _SPACE
            if room < -2 * _SPACE:
                return
            yield waiting.popleft()

    fonts = {hand: hand.font() for hand in HANDS}
    rows = len(_BASELINES)
    lines = [[_Token(word, red=True) for word in RUBRIC.split()]]
    lines += [list(fill(_hand(row // rows))) for row in range(1, (number + 1) * rows)]
    return lines[-rows:]


def _rule(rng: np.random.Generator, sheet: Field, left: int) -> tuple[RulingLine, ...]:
    x0, x1 = left - 12, left + _MEASURE + 12
    rules = [(x0, y + 2, x1, y + 2) for y in _BASELINES]
    rules += [(x, 40, x, HEIGHT - 40) for x in (x0, x1)]
    for x0, y0, x1, y1 in rules:
        wear = materials.noise(rng, (y1 - y0 + 2, x1 - x0 + 2), 60)
        materials.lay(sheet, 0.22 + 0.04 * wear, x0 - 1, y0 - 1, _PLUMMET)
    return tuple(
        RulingLine(id=f"rule{n + 1}", boundary=as_points(ends), origin=Origin.IMPORTED)
        for n, ends in enumerate(rules)
    )


def _write_line(
    rng: np.random.Generator,
    sheet: Field,
    hand: Hand,
    tokens: list[_Token],
    left: int,
    y: int,
    line_id: str,
) -> Line:
    font = hand.font()
    written = [materials.write(rng, font, token.text) for token in tokens]
    spare = _MEASURE - sum(word.cover.shape[1] for word in written)
    space = np.clip(spare / (len(tokens) - 1), _SPACE - 2, _WIDEST_SPACE)
    x, dip = left, int(rng.integers(5))
    words = []
    for n, (token, (cover, baseline)) in enumerate(zip(tokens, written, strict=True)):
        height, width = cover.shape
        top = y - baseline + int(rng.integers(-1, 2))
        # The ink pales from word to word until the pen is dipped again.
        flow = 0.97 - 0.045 * ((n + dip) % 5) + 0.05 * materials.noise(rng, cover.shape, 7)
        materials.lay(sheet, cover * flow.clip(0, 1), x, top, _RED if token.red else hand.ink)
        box = Box(x, top, x + width, top + height).grown(2, 2)
        words.append(
            Word(
                id=f"{line_id}w{n + 1}",
                boundary=_corners(box),
                text=token.text,
                origin=Origin.IMPORTED,
            )
        )
        x += width + round(space + rng.uniform(-2, 2))
    box = Box.around(point for word in words for point in word.boundary)
    return Line(
        id=line_id,
        boundary=_corners(box),
        baseline=as_points([(box.x0, y), (box.x1, y)]),
        words=tuple(words),
        text=" ".join(token.text for token in tokens),
        origin=Origin.IMPORTED,
    )
