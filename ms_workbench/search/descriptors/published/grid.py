"""Cells that hold equal amounts of a word's ink: it is cut in four at its centroid, and again."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.pixels import Image
from ms_workbench.search.vectors import Vectors, unit


class Cell(NamedTuple):
    """A part of a word's picture, as slices of it."""

    rows: slice
    columns: slice


def centroid(ink: NDArray) -> tuple[float, float]:
    """Down and across, from 0 to 1. The middle, where there is no ink."""
    if not (total := float(ink.sum())):
        return 0.5, 0.5
    down, across = (
        (np.arange(len(profile)) + 0.5) @ profile / total / len(profile)
        for profile in (ink.sum(1), ink.sum(0))
    )
    return float(down), float(across)


def cells(ink: Image) -> list[Cell]:
    """The four of the first level, then the sixteen of the second. Some may be empty."""
    first = _quarters(ink, Cell(slice(0, ink.shape[0]), slice(0, ink.shape[1])))
    return first + [quarter for cell in first for quarter in _quarters(ink, cell)]


def _quarters(ink: Image, cell: Cell) -> list[Cell]:
    rows, columns = (
        (slice(side.start, cut), slice(cut, side.stop))
        for side, share in zip(cell, centroid(ink[cell]), strict=True)
        for cut in [side.start + round(share * (side.stop - side.start))]
    )
    return [Cell(row, column) for row in rows for column in columns]


def pooled(ink: Image, bins: NDArray[np.intp], weights: NDArray, count: int) -> Vectors:
    """A histogram for each cell, as the roots of its shares."""
    histograms = np.array(
        [np.bincount(bins[cell].ravel(), weights[cell].ravel(), count) for cell in cells(ink)]
    )
    return unit(np.sqrt(histograms / histograms.sum(1, keepdims=True).clip(1e-9)).ravel())
