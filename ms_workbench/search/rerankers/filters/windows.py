"""What the coarse filters share: a page's lines in narrow columns, and windows made of those."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ms_workbench.imaging.pixels import Image, grey
from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Line
from ms_workbench.model.query import Spot
from ms_workbench.search.rerankers.features.texture import COLUMN
from ms_workbench.search.rerankers.features.word_graph import Floats
from ms_workbench.search.rerankers.word_image import WordImage, word_image_of
from ms_workbench.search.vectors import Arrays, Rows

_MOST_PIXELS = 2_000_000
_MOST_OVERLAP = 0.4  # of a window's width


class Windows(NamedTuple):
    """Those of one page."""

    starts: Rows
    stops: Rows
    """Columns of the page's lines, laid end to end."""
    distances: Floats


def line_images(image: Image, lines: Sequence[Line], x_height: float) -> list[WordImage]:
    page = grey(image)
    return [word_image_of(page, line.boundary, x_height, _MOST_PIXELS) for line in lines]


def width_of(word_image: WordImage) -> int:
    """In columns."""
    return -(-word_image.darkness.shape[1] // COLUMN)


def columns_of(word_images: Sequence[WordImage]) -> Arrays:
    """For each column its line, and the box of its ink on the page: no height where it has none."""
    boxes = []
    for word_image in word_images:
        left = np.arange(width_of(word_image)) * COLUMN
        ink = np.logical_or.reduceat(word_image.ink, left, axis=1)
        top, bottom = np.where(ink.any(0), (ink.argmax(0), len(ink) - ink[::-1].argmax(0)), np.nan)
        corners = np.c_[left, top], np.c_[left + COLUMN, bottom]
        boxes.append(np.hstack([word_image.on_page(corner) for corner in corners]))
    return {
        "lines": np.repeat(np.arange(len(boxes), dtype=np.int32), list(map(len, boxes))),
        "boxes": np.concatenate(boxes, dtype=np.float32),
    }


def inked(page: Arrays) -> Rows:
    """The columns with ink."""
    return np.flatnonzero(~np.isnan(page["boxes"][:, 1]))


def line_ends(page: Arrays, columns: Rows) -> Rows:
    """For each column, the first one of the next line."""
    return np.searchsorted(page["lines"], page["lines"][columns], "right")


def nearest_first(windows: Mapping[str, Windows]) -> Iterable[tuple[str, int, int, float]]:
    names = np.repeat(list(windows), [len(some.starts) for some in windows.values()])
    starts, stops, distances = map(np.concatenate, zip(*windows.values(), strict=True))
    for n in np.argsort(distances, kind="stable"):
        yield str(names[n]), int(starts[n]), int(stops[n]), float(distances[n])


def regions(
    pages: Mapping[str, Arrays], windows: Mapping[str, Windows], count: int
) -> list[tuple[Spot, float]]:
    """The nearest windows, but for those that a nearer one covers. Each begins with ink."""
    taken = {name: np.zeros(len(page["lines"]), bool) for name, page in pages.items()}
    found: list[tuple[Spot, float]] = []
    for name, start, stop, distance in nearest_first(windows):
        if len(found) == count:
            break
        if np.count_nonzero(taken[name][start:stop]) <= _MOST_OVERLAP * (stop - start):
            taken[name][start:stop] = True
            boxes = pages[name]["boxes"][start:stop]
            boxes = boxes[~np.isnan(boxes[:, 1])]
            corners = np.r_[np.floor(boxes[:, :2].min(0)), np.ceil(boxes[:, 2:].max(0))]
            found.append((Spot(name, Box(*corners.clip(0).tolist())), distance))
    return found
