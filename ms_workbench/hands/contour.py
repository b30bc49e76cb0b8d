"""Contour and run-length descriptors of a hand (Omayio, 2023), and Bulacu and Schomaker's hinge."""

from collections.abc import Iterator

import cv2
import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.compiled import compiled

Mask = NDArray[np.bool_]
Vector = NDArray[np.float32]

SIZES = {
    "orientation": 24,
    "displacement": 24,
    "runs across": 12,
    "runs down": 12,
    "zoned runs across": 48,
    "zoned runs down": 48,
    "hinge": 300,
    "modified hinge": 288,
}
"""The histograms in their order. The source calls them f1, f2, f3h, f3v, f4h, f4v, f5 and f6."""
_ENDS = dict(zip(SIZES, np.cumsum(list(SIZES.values())).tolist(), strict=True))
_BINS, _FRAGLET, _SHORTEST = 24, 6, 13


def counts(ink: Mask, space: int) -> Vector:
    """Every histogram of one line, side by side. Words are parted by `space` blank columns."""
    outlines = Outlines(ink)
    across, down = np.zeros((2, 3, 4, 4))
    for word in _words(ink, space):
        across += _runs(np.ascontiguousarray(word))
        down += _runs(np.ascontiguousarray(word.T))
    runs = (across.sum(2), down.sum(2), across, down)
    parts = *_fraglets(outlines), *runs, hinge(outlines, _FRAGLET - 1), _modified_hinge(outlines)
    return np.concatenate([part.ravel() for part in parts], dtype=np.float32)


def shares(counted: Vector, *names: str) -> Vector:
    """The named histograms, or all, each summing to 1. Works along the last axis."""
    parts = (counted[..., _ENDS[name] - SIZES[name] : _ENDS[name]] for name in names or SIZES)
    return np.concatenate([p / p.sum(-1, keepdims=True).clip(1e-9) for p in parts], axis=-1)


def chi_squared(one: Vector, others: Vector) -> Vector:
    return ((others - one) ** 2 / (others + one + 1e-9)).sum(-1)


class Outlines:
    """The points of every contour of some ink, inner ones too, in one array."""

    def __init__(self, ink: Mask) -> None:
        found, _ = cv2.findContours(ink.astype(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)
        loops = [loop[:, 0] for loop in found if len(loop) >= _SHORTEST]
        sizes = np.array([len(loop) for loop in loops], int)
        self.points = np.concatenate([np.zeros((0, 2), np.int32), *loops])
        self._sizes, self._starts = sizes.repeat(sizes), (sizes.cumsum() - sizes).repeat(sizes)

    def step(self, by: int) -> NDArray[np.int32]:
        """From each point to the one so many further round its contour."""
        places = (np.arange(len(self.points)) - self._starts + by) % self._sizes
        return self.points[self._starts + places] - self.points


def hinge(outlines: Outlines, leg: int) -> NDArray:
    first, second = np.sort([_bin(_angle(outlines.step(by))) for by in (-leg, leg)], axis=0)
    joint = np.bincount(first * _BINS + second, minlength=_BINS**2).reshape(_BINS, _BINS)
    return joint[np.triu_indices(_BINS)]


def _angle(steps: NDArray) -> NDArray:
    return np.degrees(np.arctan2(-steps[..., 1], steps[..., 0])) % 360


def _bin(degrees: NDArray) -> NDArray[np.intp]:
    return (degrees / (360 / _BINS) + 1e-6).astype(int) % _BINS


def _fraglets(outlines: Outlines) -> tuple[NDArray, NDArray]:
    pixels = np.array([outlines.step(by) for by in range(_FRAGLET)], np.float32)
    pixels = (pixels - (pixels.min(0) + pixels.max(0)) / 2).reshape(-1, 2)
    bins, distances = _bin(_angle(pixels)), np.hypot(*pixels.T)
    return np.bincount(bins, distances > 0, _BINS), np.bincount(bins, distances, _BINS)


def _modified_hinge(outlines: Outlines) -> NDArray:
    first, second = (_angle(outlines.step(by)) for by in (1 - _FRAGLET, _FRAGLET - 1))
    apart = np.abs(first - second)
    opening = _bin(np.minimum(apart, 360 - apart)).clip(max=_BINS // 2 - 1) * _BINS
    bisector = (first + second) / 2 + 180 * (apart > 180)
    # A straight hinge has no concave side, so each of its normals gets half the vote.
    other = bisector + 180 * np.isclose(apart, 180)
    votes = np.concatenate([opening + _bin(bisector), opening + _bin(other)])
    return np.bincount(votes, minlength=SIZES["modified hinge"]) / 2


def _words(ink: Mask, space: int) -> Iterator[Mask]:
    columns = np.flatnonzero(ink.any(0))
    for run in np.split(columns, np.flatnonzero(np.diff(columns) > space) + 1):
        if len(run) > space:
            word = ink[:, run[0] : run[-1] + 1]
            rows = np.flatnonzero(word.any(1))
            yield word[rows[0] : rows[-1] + 1]


@compiled
def _runs(word: Mask) -> NDArray[np.float64]:
    """The blank runs of the rows: by leading, middle or trailing, relative length, and zone."""
    height, width = word.shape
    found = np.zeros((3, 4, 4))
    lengths, kinds = np.zeros(width + 2), np.zeros(width + 2, np.int64)
    for y in range(height):
        count, run = 0, 0
        for x in range(width + 1):
            if x < width and not word[y, x]:
                run += 1
            elif run:
                if run < width:
                    count += 1
                    lengths[count], kinds[count] = run, 0 if run == x else 2 if x == width else 1
                run = 0
        lengths[count + 1] = 0
        for n in range(1, count + 1):
            whole = width if count == 1 else lengths[n - 1] + lengths[n] + lengths[n + 1]
            found[kinds[n], min(int(4 * lengths[n] / whole), 3), 4 * y // height] += 1
    return found
